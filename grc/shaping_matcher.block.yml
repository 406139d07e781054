id: shaping_matcher
label: Matcher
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
- label: data
  domain: stream
  dtype: byte

outputs:
- label: symbols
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
    shaping.matcher_bb(${code_of(design)}, ${packed}, ${start_tag}, ${length_tag}, ${packed_symbols}, pad=${pad})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_design(${live(code_of(design))}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'packed, start_tag, length_tag, packed_symbols and pad', ${live(packed)}, ${live(start_tag)}, ${live(length_tag)}, ${live(packed_symbols)}, ${live(pad)})

documentation: |-
  Turns each m data bits into n symbols of the target distribution.

  Design: "automatic" takes the flowgraph's Shaping Design; if there are several, type the ID of one. Both ends need the same. It may change while running: the change travels with the stream, so all blocks switch at the same place.

  Data: packed bytes, as from a file, hold 8 bits with the first highest.

  Pad: fills up the last block, so that a stream of any length comes back exactly. Both ends need the same setting. Without it, an incomplete last block is dropped with a warning.

  Symbols: choose Packed bytes only if the stock Constellation Modulator comes next. All other blocks take one symbol a byte, Add Marker (Symbols) too.

  Start Tag: if named, marks the first symbol of each block, for the dematcher to align to.

  Length Tag: packets of any length pass, and the Dematcher restores their tags. Other tags move to the start of their block.

  A bad block gets the tag shaping_error and a message on the status port.

file_format: 1
