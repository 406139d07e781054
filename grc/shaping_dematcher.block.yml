id: shaping_dematcher
label: Dematcher
category: '[Probabilistic Shaping]'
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
- id: start_tag
  label: Start Tag
  dtype: string
  default: ''
  hide: ${ 'none' if start_tag else 'part' }
- id: length_tag
  label: Length Tag
  dtype: string
  default: packet_len
  hide: part
- id: packed_symbols
  label: Symbols
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [One a byte, Packed bytes]
- id: pad
  label: Pad
  dtype: bool
  default: 'True'

inputs:
- label: symbols
  domain: stream
  dtype: byte

outputs:
- label: data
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
    shaping.dematcher_bb(${code_of(design)}, ${packed}, ${start_tag}, ${length_tag}, ${packed_symbols}, pad=${pad})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_design(${live(code_of(design))}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'packed, start_tag, length_tag, packed_symbols and pad', ${live(packed)}, ${live(start_tag)}, ${live(length_tag)}, ${live(packed_symbols)}, ${live(pad)})

documentation: |-
  Turns each n symbols back into m data bits. One wrong symbol can spoil its whole block, but no other.

  Design: "automatic" takes the flowgraph's Shaping Design; if there are several, type the ID of one. Both ends need the same. It may change while running: the change travels with the stream, so all blocks switch at the same place.

  Data: packed bytes hold 8 bits with the first highest.

  Pad: takes off what the sender added to fill its last block. Both ends need the same setting.

  Symbols: packed bytes hold the bits of one symbol after the other, as the Matcher packs them.

  Start Tag: if named, decoding waits for this tag, and each one starts a block. Otherwise the first symbol starts a block.

  Length Tag: the packets that went into the Matcher get their tags back. Other tags move to the start of their block.

  A bad block gets the tag shaping_error and a message on the status port. It still gives m bits.

file_format: 1
