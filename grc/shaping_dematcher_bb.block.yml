id: shaping_dematcher_bb
label: Dematcher (old)
# For saved flowgraphs: without a category GRC opens this block, and lists it only in a search.
# The block tree has shaping_dematcher, which pads the stream.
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
- ${ shaping.blocks.grc.check(this_block, mistakes_are_errors=False) }
- ${ isinstance(design, shaping.Design) }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: shaping.dematcher_bb(${design}, ${packed}, ${start_tag}, ${length_tag}, ${packed_symbols})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_design(${live(design)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'packed, start_tag, length_tag and packed_symbols', ${live(packed)}, ${live(start_tag)}, ${live(length_tag)}, ${live(packed_symbols)})

documentation: |-
  Turns each n symbols back into m data bits. One wrong symbol can spoil its whole block, but no other.

  Design: the ID of a Shaping Design block. Both ends need the same one. A change while running travels with the stream, so they switch at the same block.

  Data: packed bytes hold 8 bits with the first highest.

  Symbols: packed bytes hold the bits of one symbol after the other, as the Matcher packs them.

  Start Tag: if named, decoding waits for this tag, and each one starts a block. Otherwise the first symbol starts a block.

  Length Tag: the packets that went into the Matcher get their tags back. Other tags move to the start of their block.

  A bad block gets the tag shaping_error and a message on the status port. It still gives m bits.

  This is the block of saved flowgraphs. The one in the block tree has more settings and checks, and works with this one when both are set alike.

file_format: 1
