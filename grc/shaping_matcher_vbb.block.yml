id: shaping_matcher_vbb
label: Vector Matcher
category: '[Probabilistic Shaping]/Vectors and PDUs'
flags: [python]

parameters:
- id: design
  label: Design
  dtype: raw
  default: '"automatic"'

inputs:
- label: bits
  domain: stream
  dtype: byte
  vlen: ${ getattr(shaping.blocks.grc.value(this_block, 'design'), 'm', 1) }

outputs:
- label: symbols
  domain: stream
  dtype: byte
  vlen: ${ getattr(shaping.blocks.grc.value(this_block, 'design'), 'n', 1) }
- id: status
  domain: message
  optional: true

asserts:
- ${ shaping.blocks.grc.check(this_block) }
- ${ not isinstance(chosen := shaping.blocks.grc.value(this_block, 'design'), shaping.Design) or shaping.matcher_vbb(chosen) is not None }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.matcher_vbb(${code_of(design)})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_design(${live(code_of(design))}))

documentation: |-
  Turns each vector of m bits, one a byte, into a vector of n symbols of the target distribution.

  Design: "automatic" takes the flowgraph's Shaping Design; if there are several, type the ID of one. Both ends need the same. It may change while running: the change travels with the stream, so all blocks switch at the same place.

  A bad block gets the tag shaping_error and a message on the status port. Buffers for some sizes would pass 512 MB; use the stream block then.

file_format: 1
