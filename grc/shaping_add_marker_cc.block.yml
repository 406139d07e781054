id: shaping_add_marker_cc
label: Add Marker (old)
# For saved flowgraphs: without a category GRC opens this block, and lists it only in a search.
# The block tree has shaping_add_marker, which adds a lead and pilots.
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

  This is the block of saved flowgraphs. The one in the block tree has more settings and checks, and works with this one when both are set alike.

file_format: 1
