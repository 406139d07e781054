id: shaping_sweep_sink
label: Sweep Sink
category: '[Probabilistic Shaping]/Whole Modem'
flags: [python]

parameters:
- id: sps
  label: Samples per Symbol
  dtype: real
  default: '2'
- id: offset
  label: Offset (symbol rates)
  dtype: real
  default: '0'
  hide: ${ 'none' if offset else 'part' }
- id: end_with_sweep
  label: After a Sweep
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [End, Add further ones]

inputs:
- label: samples
  domain: stream
  dtype: complex

asserts:
- ${ 1.5 <= sps <= 1024 }
- ${ abs(offset) <= sps / 2 }

templates:
  imports: from gnuradio import shaping
  make: shaping.sweep_sink(${sps}, ${offset}, ${end_with_sweep})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'sps, offset and end_with_sweep', ${live(sps)}, ${live(offset)}, ${live(end_with_sweep)})

documentation: |-
  Receives what a Sweep Source, or gr_shaping sweep send, sent. It learns the mode and the span from the signal, and counts the frames that are lost at each level.

  To see the gain, add a Python Snippet for "Main - After Stop" with print(self.ID.result()), where ID is this block's. self.ID.result().plot("sweep.pdf") draws frame error rate and GMI against the measured SNR.

  Behind a radio, set the source's Min Output Buffer to 4194304.

file_format: 1
