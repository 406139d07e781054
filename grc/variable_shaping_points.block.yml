id: variable_shaping_points
label: Shaped Constellation Object
category: '[Probabilistic Shaping]/With Stock Blocks'
flags: [show_id, python]

parameters:
- id: design
  label: Design
  dtype: raw
  default: '"automatic"'
- id: points
  label: Points
  dtype: raw
  default: '"qam"'
  options: ['"ask"', '"qam"', '"cross"', '"apsk"']
  option_labels: [ASK, Square QAM, Cross QAM, APSK]

value: ${ shaping.constellation(shaping.blocks.grc.value(this_block, 'design'), points) }

asserts:
- ${ shaping.blocks.grc.check(this_block) }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  # GRC renders this as it opens a flowgraph, also where it cannot import the module.
  var_make: |-
    <%!
    try:
        from gnuradio.shaping.blocks.grc import code_of
    except ImportError:
        code_of = str
    %>\
    self.${id} = ${id} = shaping.constellation(${code_of(design)}, ${points})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_fixed(self.${id}, '${id}', 'the constellation', ${live(code_of(design))}, ${live(points)})

documentation: |-
  A stock constellation object whose point i is the design's symbol i, with mean power 1 under the design. Enter this block's ID as the Constellation of a Constellation Modulator, Encoder or Decoder.

  Design: "automatic" takes the flowgraph's Shaping Design; if there are several, type the ID of one. Its target needs a probability for each point: shaping.point_target(shaping.constellation_points("qam", 16), 3.4) is one of 3.4 bit for 16-QAM. A target over amplitudes, as from shaping.maxwell_boltzmann, belongs with the Shaped Mapper.

  Points: one of the list, the ID of a Shaping Constellation, or your own, such as [1, 1j, -1, -1j].

  Constellation Modulator takes packed bytes: put Add Marker (Symbols) after the Matcher, or else set the Matcher's Symbols to that. Turn its Differential Encoding off, which would undo the shaping.

file_format: 1
