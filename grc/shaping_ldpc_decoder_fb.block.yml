id: shaping_ldpc_decoder_fb
label: LDPC Decoder
category: '[Probabilistic Shaping]/With Error Correction'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: '"automatic"'

inputs:
- label: llr
  domain: stream
  dtype: float

outputs:
- label: bits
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
    shaping.ldpc_decoder_fb(${code_of(code)})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_code(${live(code_of(code))}))

documentation: |-
  Decodes n log-likelihood ratios, positive for 1, to k bits, one a byte. Give log(P(1) / P(0)): smaller values lose frames, and larger ones time.

  Code: "automatic" takes the flowgraph's Shaping LDPC Code, or the code of its Shaping Link. If there are several, type a code's ID, or link.fec for a link with the ID link.

  A frame that fails gets the tag shaping_error and a message on the status port, and still gives its bits. A Function Probe on frame_error_rate gives the share of such frames among the last 100.

file_format: 1
