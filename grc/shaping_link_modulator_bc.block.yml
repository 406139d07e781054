id: shaping_link_modulator_bc
label: Link Modulator (old)
# For saved flowgraphs: without a category GRC opens this block, and lists it only in a search.
# The block tree has shaping_link_modulator, which pads the stream.
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: shaping.Link(64, 4.0, "steered", crc=True)
- id: packed
  label: Data
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [Packed bytes, One bit a byte]
- id: start_tag
  label: Start Tag
  dtype: string
  default: ''
  hide: ${ 'none' if start_tag else 'part' }

inputs:
- label: data
  domain: stream
  dtype: byte

outputs:
- label: symbols
  domain: stream
  dtype: complex
- id: status
  domain: message
  optional: true

asserts:
- ${ isinstance(link, shaping.Link) }
- ${ not packed or link.payload_bits % 8 == 0 }

templates:
  imports: from gnuradio import shaping
  make: shaping.link_modulator_bc(${link}, ${packed}, ${start_tag})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_link(${live(link)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'packed and start_tag', ${live(packed)}, ${live(start_tag)})

documentation: |-
  Turns each frame of data into shaped, coded QAM symbols of unit mean power. It equals Link Matcher, LDPC Encoder and QAM Mapper in a row.

  Link: the ID of a Shaping Link block. Both ends need the same one. A change while running travels with the stream, so they switch at the same frame.

  Data: packed bytes hold 8 bits with the first highest.

  Start Tag: if named, it marks the first symbol of each frame.

  This is the block of saved flowgraphs. The one in the block tree has more settings and checks, and works with this one when both are set alike.

file_format: 1
