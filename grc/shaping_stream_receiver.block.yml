id: shaping_stream_receiver
label: Stream Receiver
category: '[Probabilistic Shaping]/Whole Modem'
flags: [python]

parameters:
- id: sps
  label: Samples per Symbol
  dtype: real
  default: '2'
- id: end_with_stream
  label: End
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [With the samples, After the sender's last byte]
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
- ${ 1.5 <= sps <= 1024 }
- ${ abs(offset) <= sps / 2 }
- ${ 0 <= threads <= 64 }

templates:
  imports: from gnuradio import shaping
  make: shaping.stream_receiver(${sps}, ${offset}, ${threads}, ${end_with_stream}, ${modes})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'modes, sps, offset, threads and end_with_stream', ${live(modes)}, ${live(sps)}, ${live(offset)}, ${live(threads)}, ${live(end_with_stream)})

documentation: |-
  Gives back the bytes that a Stream Transmitter took, in any mode. It needs no AGC, filter or synchroniser before it. The ports status and symbols are those of the Shaping Receiver.

  End: a radio's samples never end, so choose the second to receive one file.

  Lost bytes are left out. The first byte after a gap has the tag shaping_gap, and the port gap gets a message; both hold the number of bytes lost. gaps() and lost() count them.

  Samples per Symbol: any number from 1.5 to 1024. Offset: where the signal's centre lies. Swapped I and Q are recognised.

  Own Modes: a list of the IDs of Shaping Mode blocks, as at the transmitter.

  Threads: how many decode frames; 0 takes one for each core, up to 8. The output is the same.

file_format: 1
