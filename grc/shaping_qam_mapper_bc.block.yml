id: shaping_qam_mapper_bc
label: QAM Mapper
category: '[Probabilistic Shaping]/Coded Link'
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: shaping.Link(64, 4.0, "steered", crc=True)
- id: start_tag
  label: Start Tag
  dtype: string
  default: ''
  hide: ${ 'none' if start_tag else 'part' }

inputs:
- label: word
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

templates:
  imports: from gnuradio import shaping
  make: shaping.qam_mapper_bc(${link}, ${start_tag})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_link(${live(link)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'start_tag', ${live(start_tag)})

documentation: |-
  Maps each code word, one bit a byte, to Gray-labelled QAM that has unit mean power under the link's distribution.

  Link: the ID of a Shaping Link block. Both ends need the same one. If it changes while running, they switch at the same frame.

  Start Tag: if named, it marks the first symbol of each frame.

file_format: 1
