id: shaping_detector
label: Shaped Detector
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
- id: noise_variance
  label: Noise Variance
  dtype: real
  default: '0'

inputs:
- label: in
  domain: stream
  dtype: ${ modulation.sample }

outputs:
- label: symbols
  domain: stream
  dtype: byte
- label: signs
  domain: stream
  dtype: byte
  optional: true
  hide: ${ modulation in ('ook', 'own') }

asserts:
- ${ shaping.blocks.grc.check(this_block) }
- ${ noise_variance >= 0 }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.detector(${code_of(design)}, ${'shaping.Constellation((%s))' % points if modulation == 'own' else "'%s'" % modulation}, ${noise_variance})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_design(${live(code_of(design))}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_noise_variance(${live(noise_variance)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'the levels', ${live(points)})

documentation: |-
  Decides which symbol each of the Shaped Mapper's samples was. It expects their level, phase and timing unchanged.

  Design: "automatic" takes the flowgraph's Shaping Design; if there are several, type the ID of one. Both ends need the same. It may change while running: the change travels with the stream, so all blocks switch at the same place.

  Modulation and Levels: as in the Shaped Mapper.

  Noise Variance: of one sample. Above 0, decisions favour the more probable symbols.

file_format: 1
