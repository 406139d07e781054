id: shaping_qam_mapper_bc
label: QAM Mapper
category: '[Probabilistic Shaping]/With Error Correction'
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: '"automatic"'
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
- ${ shaping.blocks.grc.check(this_block) }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.qam_mapper_bc(${code_of(link)}, ${start_tag})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_link(${live(code_of(link))}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'start_tag', ${live(start_tag)})

documentation: |-
  Maps each code word, one bit a byte, to Gray-labelled QAM that has unit mean power under the link's distribution.

  Link: "automatic" takes the flowgraph's Shaping Link; if there are several, type the ID of one. Both ends need the same. It may change while running: the change travels with the stream, so all blocks switch at the same frame.

  Start Tag: if named, it marks the first symbol of each frame.

file_format: 1
