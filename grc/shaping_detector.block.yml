id: shaping_detector
label: Shaped Detector
category: '[Probabilistic Shaping]'
flags: [python]

parameters:
- id: design
  label: Design
  dtype: raw
  default: shaping.B2B([0.8, 0.2], n=1024, overflow="steer")
- id: modulation
  label: Modulation
  dtype: enum
  default: ook
  options: [ook, ask, qam]
  option_labels: [OOK, ASK, QAM]
  option_attributes:
    sample: [float, float, complex]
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
  hide: ${ modulation == 'ook' }

asserts:
- ${ isinstance(design, shaping.Design) }
- ${ noise_variance >= 0 }

templates:
  imports: from gnuradio import shaping
  make: shaping.detector(${design}, '${modulation}', ${noise_variance})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_design(${live(design)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_noise_variance(${live(noise_variance)}))

documentation: |-
  Decides which symbol each of the Shaped Mapper's samples was. It expects their level, phase and timing unchanged.

  Design: the ID of a Shaping Design block. Both ends need the same one. If it changes while running, they switch at the same block.

  Noise Variance: of one sample. Above 0, decisions favour the more probable symbols.

file_format: 1
