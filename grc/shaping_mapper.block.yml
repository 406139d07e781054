id: shaping_mapper
label: Shaped Mapper
category: '[Probabilistic Shaping]/Symbols and Levels'
flags: [python]

parameters:
- id: design
  label: Design
  dtype: raw
  default: '"automatic"'
- id: modulation
  label: Modulation
  dtype: enum
  default: ook
  options: [ook, ask, qam, own]
  option_labels: [OOK, ASK, QAM, Own levels]
  option_attributes:
    sample: [float, float, complex, float]
- id: points
  label: Levels
  dtype: raw
  default: '[0.1, 1]'
  hide: ${ 'none' if modulation == 'own' else 'all' }

inputs:
- label: symbols
  domain: stream
  dtype: byte
- label: signs
  domain: stream
  dtype: byte
  optional: true
  hide: ${ modulation in ('ook', 'own') }

outputs:
- label: out
  domain: stream
  dtype: ${ modulation.sample }

asserts:
- ${ shaping.blocks.grc.check(this_block) }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.mapper(${code_of(design)}, ${'shaping.Constellation((%s))' % points if modulation == 'own' else "'%s'" % modulation})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_design(${live(code_of(design))}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'the levels', ${live(points)})

documentation: |-
  Turns a matcher's symbols into samples of unit mean power under the shaped distribution.

  Design: "automatic" takes the flowgraph's Shaping Design; if there are several, type the ID of one. Both ends need the same. It may change while running: the change travels with the stream, so all blocks switch at the same place.

  Modulation: OOK sends the levels 0, 1, 2, ... ASK sends the amplitudes 1, 3, 5, ... with a sign, and QAM two of those in a complex sample. Own levels are rising real numbers at any scale, one for each symbol, or the ID of a Shaping Constellation that holds such.

  Signs: one bit a symbol, 1 for negative. Left open, they are pseudo-random.

file_format: 1
