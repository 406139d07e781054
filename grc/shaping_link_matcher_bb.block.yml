id: shaping_link_matcher_bb
label: Link Matcher
category: '[Probabilistic Shaping]/Coded Link'
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: shaping.Link(64, 4.0)
- id: packed
  label: Data
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [Packed bytes, One bit a byte]

inputs:
- label: data
  domain: stream
  dtype: byte

outputs:
- label: bits
  domain: stream
  dtype: byte
- id: status
  domain: message
  optional: true

asserts:
- ${ isinstance(link, shaping.Link) }
- ${ not packed or link.payload_bits % 8 == 0 }

templates:
  imports: from gnuradio import shaping
  make: shaping.link_matcher_bb(${link}, ${packed})

documentation: |-
  Turns a frame of data into the LDPC Encoder's input, one bit a byte: the labels of the shaped amplitudes, then data for the signs.

  Link: the ID of a Shaping Link block. Both ends need the same one.

  Data: packed bytes hold 8 bits with the first highest.

file_format: 1
