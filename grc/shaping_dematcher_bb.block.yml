id: shaping_dematcher_bb
label: Dematcher
category: '[Probabilistic Shaping]'
flags: [python]

parameters:
- id: design
  label: Design
  dtype: raw
  default: shaping.B2B([0.8, 0.2], n=1024)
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
- ${ isinstance(design, shaping.Design) }

templates:
  imports: from gnuradio import shaping
  make: shaping.dematcher_bb(${design}, ${packed}, ${start_tag}, ${length_tag})

documentation: |-
  Turns each n symbols back into m data bits. One wrong symbol can spoil its whole block, but no other.

  Design: the ID of a Shaping Design block. Both ends need the same one.

  Data: packed bytes hold 8 bits with the first highest.

  Start Tag: if named, decoding waits for this tag, and each one starts a block. Otherwise the first symbol starts a block.

  Length Tag: its value is scaled to the output if it is whole blocks. Other tags move to the start of their block.

  A bad block gets the tag shaping_error and a message on the status port. It still gives m bits.

file_format: 1
