id: shaping_stream_transmitter
label: Stream Transmitter
category: '[Probabilistic Shaping]/Whole Modem'
flags: [python]

parameters:
- id: mode
  label: Mode
  dtype: string
  default: qam64-4.0
  options: [qpsk-1.0, qpsk-1.5, qam16-2.0, qam16-2.0-uniform, qam16-2.4, qam16-2.4-uniform,
    qam16-3.0, qam16-3.0-uniform, qam64-3.6, qam64-3.6-uniform, qam64-4.0,
    qam64-4.0-uniform, qam64-4.5, qam64-4.5-uniform, qam64-5.0, qam64-5.0-uniform,
    qam256-6.0, qam256-6.0-uniform, qam256-6.4, qam256-6.4-uniform, qam1024-7.5,
    qam1024-7.5-uniform, qam1024-8.0, qam1024-8.0-uniform, qpsk-1.2-short, qam16-2.4-short,
    qam16-2.4-short-uniform, qam64-4.0-short, qam64-4.0-short-uniform,
    qam16-2.4-peak, qam16-2.4-peak-uniform, qam64-4.0-peak, qam64-4.0-peak-uniform,
    qam256-6.0-peak, qam256-6.0-peak-uniform]
- id: sps
  label: Samples per Symbol
  dtype: real
  default: '2'
- id: amplitude
  label: Amplitude (RMS)
  dtype: real
  default: '0.3'
  hide: ${ 'all' if peak else 'part' }
- id: peak
  label: Peak (0 for none)
  dtype: real
  default: '0'
  hide: ${ 'none' if peak else 'part' }
- id: continuous
  label: Without Data
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: [Idle frames, Nothing (bursts)]
- id: padding
  label: Padding
  dtype: int
  default: '3145728'
- id: fit
  label: Frame Length
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [The mode's, Fitted to the data]
  hide: ${ 'none' if fit else 'part' }
- id: offset
  label: Offset (symbol rates)
  dtype: real
  default: '0'
  hide: ${ 'none' if offset else 'part' }
- id: latency
  label: Latency (s)
  dtype: real
  default: '0.02'
  hide: ${ 'all' if continuous else 'part' }
- id: modes
  label: Own Modes
  dtype: raw
  default: '[]'
  hide: ${ 'none' if modes else 'part' }

inputs:
- label: bytes
  domain: stream
  dtype: byte
- id: mode
  domain: message
  optional: true

outputs:
- label: samples
  domain: stream
  dtype: complex
- id: status
  domain: message
  optional: true

asserts:
- ${ mode in shaping.modes() or mode in map(str, modes) }
- ${ 0 <= peak <= 1 }
- ${ 1.5 <= sps <= 1024 }
- ${ abs(offset) <= sps / 2 - 0.625 }
- ${ 1e-6 <= amplitude <= 1 }
- ${ 0 <= padding <= 2**30 }
- ${ 0 <= latency <= 3600 }

templates:
  imports: from gnuradio import shaping
  make: shaping.stream_transmitter(${mode}, ${sps}, 0.3 if ${peak} else ${amplitude}, ${continuous}, ${padding}, ${offset}, ${latency}, ${peak} or None, ${modes}, ${fit})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_mode(${live(mode)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'sps, amplitude, peak, modes, fit, continuous, padding, offset and latency', ${live(sps)}, ${live(amplitude)}, ${live(peak)}, ${live(modes)}, ${live(fit)}, ${live(continuous)}, ${live(padding)}, ${live(offset)}, ${live(latency)})

documentation: |-
  Turns a stream of bytes, such as a File Source's, into shaped, coded frames for a radio. It takes bytes only as fast as the samples leave, and ends after the last one. The Stream Receiver gives them back.

  Mode: gr_shaping modes lists the SNR that each needs. It can change while running.

  Without Data: what to send while a live source is silent.

  Peak: sets the level by the peaks, up to 1, in place of the RMS. On a radio whose peaks are the limit, use it with a -peak mode.

  Own Modes: a list of the IDs of Shaping Mode blocks. Type one's name as the Mode.

  Frame Length: a fitted frame that is not full is only as long as its data. It needs 0.5 dB more than the mode's threshold.

  Padding: zero samples after a burst and at the end; new data cuts them short. A driver drops what it holds when the flowgraph ends. The default is enough for a HackRF, and a LimeSDR needs 5242880. A simulation needs none.

  Offset: moves the signal away from a radio's DC spike.

  Latency: the longest that a byte waits for others to fill its frame.

file_format: 1
