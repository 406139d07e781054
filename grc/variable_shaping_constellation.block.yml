id: variable_shaping_constellation
label: Shaped Constellation Object (old)
# For saved flowgraphs: without a category GRC opens this block, and lists it only in a search.
# The block tree has variable_shaping_points, which refuses a target over amplitudes.
flags: [show_id, python]

parameters:
- id: design
  label: Design
  dtype: raw
  default: shaping.B2B([0.1, 0.4, 0.4, 0.1], n=1024, overflow="steer")
- id: points
  label: Points
  dtype: raw
  default: '"ask"'
  options: ['"ask"', '"qam"', '"cross"', '"apsk"']
  option_labels: [ASK, Square QAM, Cross QAM, APSK]

value: ${ shaping.constellation(design, points) }

asserts:
- ${ shaping.blocks.grc.check(this_block, mistakes_are_errors=False) }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  var_make: self.${id} = ${id} = shaping.constellation(${design}, ${points})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'the constellation', ${live(design)}, ${live(points)})

documentation: |-
  A stock constellation object whose point i is the design's symbol i, with mean power 1 under the design. Enter this block's ID as the Constellation of a Constellation Modulator, Encoder or Decoder.

  Design: the ID of a Shaping Design with a probability for each point. shaping.point_target(shaping.constellation_points("qam", 16), 3.5) is a target of 3.5 bit for 16-QAM.

  Points: one of the list, or your own, such as [1, 1j, -1, -1j].

  Constellation Modulator takes packed bytes: set the Matcher's Symbols to that, or put Add Marker (Symbols) between them. Turn its Differential Encoding off, which would undo the shaping.

  This is the block of saved flowgraphs. The one in the block tree has more settings and checks, and works with this one when both are set alike.

file_format: 1
