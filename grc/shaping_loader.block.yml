id: shaping_loader
label: Loader
category: '[Probabilistic Shaping]/With OFDM'
flags: [python]

parameters:
- id: matcher
  label: Loads
  dtype: string
  default: steered
  options: [steered, uniform]
  option_labels: [Entropy and power, Bits and power]
- id: margin_db
  label: Margin (dB)
  dtype: real
  default: '1.0'
- id: frames
  label: Frames Averaged
  dtype: int
  default: '8'
  hide: part

inputs:
- id: snr
  domain: message

outputs:
- id: link
  domain: message

asserts:
- ${ -10 <= margin_db <= 60 }
- ${ 1 <= frames <= 10000 }

templates:
  imports: from gnuradio import shaping
  make: shaping.loader(${matcher}, ${margin_db}, ${frames})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_margin_db(${live(margin_db)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'the matcher and the frames', ${live(matcher)}, ${live(frames)})

documentation: |-
  Plans a new loaded link whenever the carriers' SNR has changed, at the highest rate that they bear with the margin.

  Connect a Shaped OFDM Receiver's snr to it, its link to the receiver's link, and the receiver's accepted to the transmitter's link. The message holds the whole link, so the last hop may be ZMQ.

file_format: 1
