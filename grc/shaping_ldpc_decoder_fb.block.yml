id: shaping_ldpc_decoder_fb
label: LDPC Decoder
category: '[Probabilistic Shaping]/Coded Link'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: shaping.Ldpc("5/6")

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
- ${ isinstance(code, shaping.Ldpc) }

templates:
  imports: from gnuradio import shaping
  make: shaping.ldpc_decoder_fb(${code})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_code(${live(code)}))

documentation: |-
  Decodes n log-likelihood ratios, positive for 1, to k bits, one a byte. Give log(P(1) / P(0)): smaller values lose frames, and larger ones time.

  Code: link.fec for a Shaping Link with the ID link, or the ID of a DVB-S2 LDPC Code block.

  A frame that fails gets the tag shaping_error and a message on the status port, and still gives its bits. A Function Probe on frame_error_rate gives the share of such frames among the last 100.

file_format: 1
