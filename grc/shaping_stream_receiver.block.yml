id: shaping_stream_receiver
label: Stream Receiver
category: '[Probabilistic Shaping]/Modem'
flags: [python]

parameters:
- id: sps
  label: Samples per Symbol
  dtype: int
  default: '2'
- id: end_with_stream
  label: End
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [With the samples, After the sender's last byte]

inputs:
- label: samples
  domain: stream
  dtype: complex

outputs:
- label: bytes
  domain: stream
  dtype: byte
- id: status
  domain: message
  optional: true
- id: symbols
  domain: message
  optional: true
- id: gap
  domain: message
  optional: true

asserts:
- ${ 2 <= sps <= 16 }

templates:
  imports: from gnuradio import shaping
  make: shaping.stream_receiver(${sps}, end_with_stream=${end_with_stream})

documentation: |-
  Gives back the bytes that a Stream Transmitter took, in any mode. It needs no AGC, filter or synchroniser before it. The ports status and symbols are those of the Shaping Receiver.

  End: a radio's samples never end, so choose the second to receive one file.

  Lost bytes are left out. The first byte after a gap has the tag shaping_gap, and the port gap gets a message; both hold the number of bytes lost. gaps() and lost() count them.

file_format: 1
