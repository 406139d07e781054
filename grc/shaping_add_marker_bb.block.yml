id: shaping_add_marker_bb
label: Add Marker (Symbols, old)
# For saved flowgraphs: without a category GRC opens this block, and lists it only in a search.
# The block tree has shaping_add_marker_symbols, which adds a lead and pilots.
flags: [python]

parameters:
- id: length
  label: Length
  dtype: int
  default: '10800'
- id: constellation
  label: Constellation
  dtype: raw
  default: shaping.constellation(shaping.B2B([0.1, 0.4, 0.4, 0.1], n=1024, overflow="steer"), "ask")

inputs:
- label: in
  domain: stream
  dtype: byte

outputs:
- label: out
  domain: stream
  dtype: byte

asserts:
- ${ shaping.blocks.grc.check(this_block, mistakes_are_errors=False) }
- ${ 1 <= length <= 2**24 }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: shaping.add_marker_bb(${length}, ${constellation})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'length and constellation', ${live(length)}, ${live(constellation)})

documentation: |-
  Goes between a Matcher and the stock Constellation Modulator. It takes one symbol a byte, puts 64 known ones before each block, and gives packed bytes.

  Length: symbols from one marker to the next, such as link.symbols or design.n. Both ends need the same.

  Constellation: that of the modulator. Give Find Marker the same.

  This is the block of saved flowgraphs. The one in the block tree has more settings and checks, and works with this one when both are set alike.

file_format: 1
