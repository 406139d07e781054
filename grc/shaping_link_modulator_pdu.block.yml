id: shaping_link_modulator_pdu
label: PDU Link Modulator
category: '[Probabilistic Shaping]/Vectors and PDUs'
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: '"automatic"'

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

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.link_modulator_pdu(${code_of(link)})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_link(${live(code_of(link))}))

documentation: |-
  Turns a PDU of bytes into one coded frame of complex symbols, as long as the packet needs and at least 32. Metadata passes through.

  Link: "automatic" takes the flowgraph's Shaping Link; if there are several, type the ID of one. Its Code must be 5G NR, and its matcher steered or none. Both ends need the same. It gives the constellation, the target and the rate, and may change while running.

  A message that cannot be used goes to the status port.

file_format: 1
