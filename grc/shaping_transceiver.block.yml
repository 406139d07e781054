id: shaping_transceiver
label: Shaping Transceiver
category: '[Probabilistic Shaping]/Whole Modem'
flags: [python]

parameters:
- id: sps
  label: Samples per Symbol
  dtype: real
  default: '2'
- id: peak
  label: Peak (0 for none)
  dtype: real
  default: '0'
  hide: ${ 'none' if peak else 'part' }
- id: modes
  label: Ladder
  dtype: raw
  default: None
  hide: ${ 'none' if modes else 'part' }
- id: queue_bytes
  label: Queue (bytes)
  dtype: int
  default: '1048576'
  hide: part
- id: threads
  label: Threads
  dtype: int
  default: '1'
  hide: part

inputs:
- label: received
  domain: stream
  dtype: complex
- id: in
  domain: message
  optional: true

outputs:
- label: to send
  domain: stream
  dtype: complex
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
- ${ 0 <= peak <= 1 }
- ${ 1 <= queue_bytes <= 2**30 }
- ${ 0 <= threads <= 64 }

templates:
  imports: from gnuradio import shaping
  make: shaping.transceiver(${sps}, ${peak} or None, ${modes}, ${queue_bytes}, ${threads})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'its settings', ${live(sps)}, ${live(peak)}, ${live(modes)}, ${live(queue_bytes)}, ${live(threads)})

documentation: |-
  One end of a two-way link, in full duplex on two frequencies. PDUs on the port in come out of the other end's port out, once and in order, or are counted as dropped. Each direction takes the fastest mode that its SNR bears. Nothing is encrypted or authenticated.

  Peak: for a radio whose peaks are the limit, their size, up to 1. With 0 the samples have the RMS 0.3. Both ends need the same kind.

  Ladder: a list of modes' names to pick among, or None for all.

  Queue: a PDU that finds it full goes to the port status. For IP, a quarter of a second of data keeps the delay low.

  A Function Probe on report gives the state, the mode, both SNRs and the counts. The port symbols is for a QT GUI Constellation Sink of the type Complex Message.

file_format: 1
