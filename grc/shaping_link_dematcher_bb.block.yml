id: shaping_link_dematcher_bb
label: Link Dematcher (old)
# For saved flowgraphs: without a category GRC opens this block, and lists it only in a search.
# The block tree has shaping_link_dematcher, which pads the stream.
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

inputs:
- label: bits
  domain: stream
  dtype: byte

outputs:
- label: data
  domain: stream
  dtype: byte
- id: status
  domain: message
  optional: true

asserts:
- ${ isinstance(link, shaping.Link) }
- ${ not packed or link.payload_bits % 8 == 0 }

templates:
  imports: from gnuradio import shaping
  make: shaping.link_dematcher_bb(${link}, ${packed})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_link(${live(link)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'packed', ${live(packed)})

documentation: |-
  Turns the LDPC Decoder's output back into a frame of data.

  Link: the ID of a Shaping Link block. Both ends need the same one. A change while running travels with the stream, so they switch at the same frame.

  Data: packed bytes hold 8 bits with the first highest.

  A frame that fails gets the tag shaping_error and a message on the status port, and still gives its bits. A Function Probe on frame_error_rate gives the share of such frames among the last 100.

  This is the block of saved flowgraphs. The one in the block tree has more settings and checks, and works with this one when both are set alike.

file_format: 1
