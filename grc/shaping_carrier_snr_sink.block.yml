id: shaping_carrier_snr_sink
label: Carrier SNR Sink
category: '[Probabilistic Shaping]/With OFDM'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_save
  default: snr.csv
- id: frames
  label: Frames Averaged
  dtype: int
  default: '32'
  hide: part

inputs:
- id: snr
  domain: message

asserts:
- ${ 1 <= frames <= 10000 }

templates:
  imports: from gnuradio import shaping
  make: shaping.carrier_snr_sink(${path}, ${frames})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'the file and the frames', ${live(path)}, ${live(frames)})

documentation: |-
  Saves each carrier's SNR as CSV, from the port snr of a Shaped OFDM Receiver or a Soft OFDM Equaliser. Copy the file to the transmitter, and give it to a Loaded Link at both ends.

  The file holds the mean of the last frames. It is written after the first frames, now and then, and when the flowgraph stops. If no frame arrives, an older file stays as it is.

file_format: 1
