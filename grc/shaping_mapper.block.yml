id: shaping_mapper
label: Shaped Mapper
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

inputs:
- label: symbols
  domain: stream
  dtype: byte
- label: signs
  domain: stream
  dtype: byte
  optional: true
  hide: ${ modulation == 'ook' }

outputs:
- label: out
  domain: stream
  dtype: ${ modulation.sample }

asserts:
- ${ isinstance(design, shaping.Design) }

templates:
  imports: from gnuradio import shaping
  make: shaping.mapper(${design}, '${modulation}')
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_design(${live(design)}))

documentation: |-
  Turns a matcher's symbols into samples of unit mean power under the shaped distribution.

  Design: the ID of a Shaping Design block. Both ends need the same one. If it changes while running, they switch at the same block.

  Modulation: OOK sends the levels 0, 1, 2, ... ASK sends the amplitudes 1, 3, 5, ... with a sign, and QAM two of those in a complex sample.

  Signs: one bit a symbol, 1 for negative. Left open, they are pseudo-random.

file_format: 1
