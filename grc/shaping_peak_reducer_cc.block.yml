id: shaping_peak_reducer_cc
label: Peak Reducer
category: '[Probabilistic Shaping]/With Stock Blocks'
flags: [python]

parameters:
- id: level
  label: Level
  dtype: real
  default: '1.4'
- id: sps
  label: Samples per Symbol
  dtype: real
  default: '4'

inputs:
- label: in
  domain: stream
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: complex

asserts:
- ${ level > 0 }
- ${ 1.5 <= sps <= 64 }

templates:
  imports: from gnuradio import shaping
  make: shaping.peak_reducer_cc(${level}, ${sps})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_level(${live(level)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'sps', ${live(sps)})

documentation: |-
  Holds the envelope of a signal at baseband to a level, between the samples too. It adds nothing beyond 0.7 symbol rates from the centre. The Shaping Transmitter's -peak modes do this themselves.

  Level: 1.15, 1.4 and 1.55 times the signal's RMS suit coded 16, 64 and 256-QAM. A lower one distorts more.

  It delays the signal and its tags by 75 to 190 symbols. As with a filter, that much stays behind when the stream ends.

file_format: 1
