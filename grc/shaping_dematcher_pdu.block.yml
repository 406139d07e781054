id: shaping_dematcher_pdu
label: PDU Dematcher
category: '[Probabilistic Shaping]'
flags: [python]

parameters:
- id: design
  label: Design
  dtype: raw
  default: shaping.B2B([0.8, 0.2], n=1024, overflow="steer")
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
- ${ isinstance(design, shaping.Design) }
- ${ not fit or pad and getattr(design, 'overflow', '') == 'steer' }

templates:
  imports: from gnuradio import shaping
  make: shaping.dematcher_pdu(${design}, ${packed}, ${pad}, ${fit})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_design(${live(design)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'packed, pad and fit', ${live(packed)}, ${live(pad)}, ${live(fit)})

documentation: |-
  Turns a PDU of whole blocks of symbols back into a PDU of data. Metadata passes through.

  Design: the ID of a Shaping Design block. Both ends need the same one. If it changes while running, they switch at the same block.

  Pad to Whole Blocks: takes off what the PDU Matcher added; set both alike.

  Fit to the Packet: a steered design gives each packet just the symbols that it needs at the design's rate. Both ends need the same setting.

  A bad PDU has shaping_error in its metadata. A message that cannot be used at all goes to the status port.

file_format: 1
