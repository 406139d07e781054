id: shaping_ldpc_encoder_bb
label: LDPC Encoder
category: '[Probabilistic Shaping]/Coded Link'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: shaping.Ldpc("5/6")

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
- ${ isinstance(code, shaping.Ldpc) }

templates:
  imports: from gnuradio import shaping
  make: shaping.ldpc_encoder_bb(${code})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_code(${live(code)}))

documentation: |-
  Appends parity bits to each k bits, one bit a byte, as DVB-S2 does.

  Code: link.fec for a Shaping Link with the ID link, or the ID of a DVB-S2 LDPC Code block.

file_format: 1
