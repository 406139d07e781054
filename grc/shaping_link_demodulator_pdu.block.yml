id: shaping_link_demodulator_pdu
label: PDU Link Demodulator
category: '[Probabilistic Shaping]/Vectors and PDUs'
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: '"automatic"'
- id: noise_variance
  label: Noise Variance
  dtype: real
  default: '0.05'

inputs:
- id: in
  domain: message

outputs:
- id: out
  domain: message
- id: status
  domain: message
  optional: true

asserts:
- ${ shaping.blocks.grc.check(this_block) }
- ${ noise_variance >= 0 }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.link_demodulator_pdu(${code_of(link)}, ${noise_variance})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_link(${live(code_of(link))}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_noise_variance(${live(noise_variance)}))

documentation: |-
  Turns a PDU of symbols from the PDU Link Modulator back into the packet. Level, phase and the PDU's length must be right. Metadata passes through.

  Link: "automatic" takes the flowgraph's Shaping Link; if there are several, type the ID of one. Its Code must be 5G NR, and its matcher steered or none. Both ends need the same. It gives the constellation, the target and the rate, and may change while running.

  Noise Variance: of a complex symbol, which is 10**(-snr/10) for an Es/N0 of snr dB. The key noise_variance in a PDU's metadata replaces it, with one number or one for each symbol.

  A bad packet has shaping_error in its metadata. Turn the link's CRC on, or a wrong one can pass. A message that cannot be used goes to the status port.

file_format: 1
