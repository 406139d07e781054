id: shaping_receiver
label: Shaping Receiver
category: '[Probabilistic Shaping]/Modem'
flags: [python]

parameters:
- id: sps
  label: Samples per Symbol
  dtype: int
  default: '2'

inputs:
- label: samples
  domain: stream
  dtype: complex

outputs:
- id: out
  domain: message
  optional: true
- id: status
  domain: message
  optional: true
- id: symbols
  domain: message
  optional: true

asserts:
- ${ 2 <= sps <= 16 }

templates:
  imports: from gnuradio import shaping
  make: shaping.receiver(${sps})

documentation: |-
  Finds the Shaping Transmitter's frames, in any mode, and gives their packets as PDUs. It needs no AGC, filter or synchroniser before it, and follows carrier offsets up to a tenth of the symbol rate.

  status: for each frame, a dictionary with ok, mode, snr_db, carrier_offset, iterations, and the counts good, bad and missed. A Function Probe on report gives the same; shaping.describe_report() makes a line of it.

  symbols: each frame's equalised symbols, for a QT GUI Constellation Sink of the type Complex Message.

file_format: 1
