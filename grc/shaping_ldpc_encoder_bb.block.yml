id: shaping_ldpc_encoder_bb
label: LDPC Encoder
category: '[Probabilistic Shaping]/With Error Correction'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: '"automatic"'

inputs:
- label: bits
  domain: stream
  dtype: byte

outputs:
- label: word
  domain: stream
  dtype: byte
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
    shaping.ldpc_encoder_bb(${code_of(code)})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_code(${live(code_of(code))}))

documentation: |-
  Appends parity bits to each k bits, one bit a byte, as DVB-S2 does.

  Code: "automatic" takes the flowgraph's Shaping LDPC Code, or the code of its Shaping Link. If there are several, type a code's ID, or link.fec for a link with the ID link.

file_format: 1
