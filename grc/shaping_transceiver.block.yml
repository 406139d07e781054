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
- id: queue_seconds
  label: Queue (s, 0 for TCP only)
  dtype: real
  default: '0'
  hide: ${ 'none' if queue_seconds else 'part' }
- id: sample_rate
  label: Sample Rate (0 to measure)
  dtype: real
  default: '0'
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
- ${ queue_seconds == 0 or 0.001 <= queue_seconds <= 3600 }
- ${ sample_rate == 0 or 1 <= sample_rate <= 1e10 }
- ${ 0 <= threads <= 64 }

templates:
  imports: from gnuradio import shaping
  make: shaping.transceiver(${sps}, ${peak} or None, ${modes}, ${queue_bytes}, ${threads}, ${queue_seconds} or None, ${sample_rate} or None)
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'its settings', ${live(sps)}, ${live(peak)}, ${live(modes)}, ${live(queue_bytes)}, ${live(threads)}, ${live(queue_seconds)}, ${live(sample_rate)})

documentation: |-
  One end of a two-way link, in full duplex on two frequencies. PDUs on the port in come out of the other end's port out, once and in order, or are counted as dropped. Each direction takes the fastest mode that its SNR bears. Nothing is encrypted or authenticated.

  Peak: for a radio whose peaks are the limit, their size, up to 1. With 0 the samples have the RMS 0.3. Both ends need the same kind.

  Ladder: a list of modes' names to pick among, or None for all.

  Queue: bounds the data that is not yet sent, in bytes and in seconds of waiting. A PDU that finds it full goes to the port status. With 0 s only TCP is bounded by time, at 0.15 s. Sample Rate serves only to count those seconds.

  Behind a HackRF or a LimeSDR, samples wait in the driver. Use the Soapy Custom Sink, whose stream arguments shorten that: buffers=2 for a HackRF, bufferLength=262144 for a LimeSDR.

  A Function Probe on report gives the state, the mode, both SNRs and the counts, and one on describe gives them as a line of text. The port symbols is for a QT GUI Constellation Sink of the type Complex Message.

file_format: 1
