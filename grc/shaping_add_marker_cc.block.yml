id: shaping_add_marker_cc
label: Add Marker
category: '[Probabilistic Shaping]/With Stock Blocks'
flags: [python]

parameters:
- id: length
  label: Length
  dtype: int
  default: '10800'

inputs:
- label: in
  domain: stream
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: complex

asserts:
- ${ 1 <= length <= 2**24 }

templates:
  imports: from gnuradio import shaping
  make: shaping.add_marker_cc(${length})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'length', ${live(length)})

documentation: |-
  Puts 64 known symbols of power 1 before each block, so that Find Marker can align the blocks after filters and a channel.

  Length: symbols from one marker to the next, such as link.symbols or design.n. Both ends need the same.

file_format: 1
