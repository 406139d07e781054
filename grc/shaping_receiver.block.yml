id: shaping_receiver
label: Shaping Receiver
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
- id: threads
  label: Threads
  dtype: int
  default: '0'
  hide: part
- id: modes
  label: Own Modes
  dtype: raw
  default: '[]'
  hide: ${ 'none' if modes else 'part' }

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
- ${ 1.5 <= sps <= 1024 }
- ${ abs(offset) <= sps / 2 }
- ${ 0 <= threads <= 64 }

templates:
  imports: from gnuradio import shaping
  make: shaping.receiver(${sps}, ${offset}, ${threads}, ${modes})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'modes, sps, offset and threads', ${live(modes)}, ${live(sps)}, ${live(offset)}, ${live(threads)})

documentation: |-
  Finds the Shaping Transmitter's frames, in any mode, and gives their packets as PDUs. It needs no AGC, filter or synchroniser before it, and follows carrier offsets up to a tenth of the symbol rate.

  status: for each frame, a dictionary with ok, mode, snr_db, carrier_offset, clipped, inverted, and the counts good, bad and missed. A Function Probe on report gives the same; shaping.describe_report() makes a line of it.

  symbols: each frame's equalised symbols, for a QT GUI Constellation Sink of the type Complex Message.

  Samples per Symbol: any number from 1.5 to 1024. Offset: where the signal's centre lies. Swapped I and Q are recognised.

  Own Modes: a list of the IDs of Shaping Mode blocks, as at the transmitter.

  Threads: how many decode frames; 0 takes one for each core, up to 8. The output is the same.

file_format: 1
