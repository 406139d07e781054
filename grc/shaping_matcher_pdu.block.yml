id: shaping_matcher_pdu
label: PDU Matcher
category: '[Probabilistic Shaping]/Vectors and PDUs'
flags: [python]

parameters:
- id: design
  label: Design
  dtype: raw
  default: '"automatic"'
- id: packed
  label: Data
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [Packed bytes, One bit a byte]
- id: pad
  label: Pad to Whole Blocks
  dtype: bool
  default: 'True'
- id: fit
  label: Fit to the Packet
  dtype: bool
  default: 'False'
  hide: ${ 'none' if pad or fit else 'all' }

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
- ${ not fit or pad and getattr(shaping.blocks.grc.value(this_block, 'design'), 'overflow', '') == 'steer' }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.matcher_pdu(${code_of(design)}, ${packed}, ${pad}, ${fit})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_design(${live(code_of(design))}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'packed, pad and fit', ${live(packed)}, ${live(pad)}, ${live(fit)})

documentation: |-
  Turns a PDU of data into a PDU of symbols, one a byte. Metadata passes through.

  Design: "automatic" takes the flowgraph's Shaping Design; if there are several, type the ID of one. Both ends need the same. It may change while running: the change travels with the stream, so all blocks switch at the same place.

  Pad to Whole Blocks: takes any length, and adds a 1 and then zeros. Without it a PDU must be a multiple of m bits.

  Fit to the Packet: a steered design gives each packet just the symbols that it needs at the design's rate. Both ends need the same setting.

  A bad PDU has shaping_error in its metadata. A message that cannot be used at all goes to the status port.

file_format: 1
