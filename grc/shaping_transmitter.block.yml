id: shaping_transmitter
label: Shaping Transmitter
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
  label: Between Packets
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [Idle frames, Nothing (bursts)]
- id: padding
  label: Padding
  dtype: int
  default: '131072'
  hide: ${ 'all' if continuous else 'none' }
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
- id: modes
  label: Own Modes
  dtype: raw
  default: '[]'
  hide: ${ 'none' if modes else 'part' }

inputs:
- id: in
  domain: message
  optional: true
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

templates:
  imports: from gnuradio import shaping
  make: shaping.transmitter(${mode}, ${sps}, 0.3 if ${peak} else ${amplitude}, ${continuous}, ${padding}, ${offset}, ${peak} or None, ${modes}, ${fit})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_mode(${live(mode)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'sps, amplitude, peak, modes, fit, continuous, padding and offset', ${live(sps)}, ${live(amplitude)}, ${live(peak)}, ${live(modes)}, ${live(fit)}, ${live(continuous)}, ${live(padding)}, ${live(offset)})

documentation: |-
  Turns PDUs of 1 byte to 1 MiB into shaped, coded frames with preamble and pilots, ready for a radio. The signal is 1.25 symbol rates wide.

  Mode: gr_shaping modes lists the SNR that each needs. It can change while running, also by a name sent to the mode port; the receiver follows.

  Amplitude: I and Q are clipped at 1, which 0.3 almost never reaches.

  Between Packets: idle frames keep a radio or a simulation running. Bursts have the tags tx_sob and tx_eob.

  Peak: sets the level by the peaks, up to 1, in place of the RMS. On a radio whose peaks are the limit, use it with a -peak mode.

  Own Modes: a list of the IDs of Shaping Mode blocks. Type one's name as the Mode.

  Frame Length: a fitted frame that is not full is only as long as its data. It needs 0.5 dB more than the mode's threshold.

  Padding: zero samples after a burst. A HackRF holds a burst back unless 131072 follow.

  Offset: moves the signal away from a radio's DC spike. Unlike a Rotator, it keeps I and Q within 1.

  Packets that come faster than the mode carries them queue up. That is reported from 16 MiB on, and at 256 MiB they are refused. For a file or any other stream, use the Stream Transmitter.

file_format: 1
