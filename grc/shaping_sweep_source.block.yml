id: shaping_sweep_source
label: Sweep Source
category: '[Probabilistic Shaping]/Whole Modem'
flags: [python]

parameters:
- id: mode
  label: Mode
  dtype: string
  default: qam64-4.0
  options: [qam16-2.0, qam16-2.4, qam16-3.0, qam64-3.6, qam64-4.0, qam64-4.5, qam64-5.0,
    qam256-6.0, qam256-6.4, qam1024-7.5, qam1024-8.0, qam16-2.4-short, qam64-4.0-short,
    qam16-2.4-peak, qam64-4.0-peak, qam256-6.0-peak]
- id: span
  label: Span (dB)
  dtype: real
  default: '8'
- id: step
  label: Step (dB)
  dtype: real
  default: '0.1'
  hide: part
- id: frames
  label: Frames (0 picks)
  dtype: int
  default: '0'
  hide: ${ 'none' if frames else 'part' }
- id: amplitude
  label: Amplitude (0 picks)
  dtype: real
  default: '0'
  hide: ${ 'none' if amplitude else 'part' }
- id: peak
  label: Peak (0 picks)
  dtype: real
  default: '0'
  hide: ${ 'none' if peak else 'part' }
- id: sps
  label: Samples per Symbol
  dtype: real
  default: '2'
- id: offset
  label: Offset (symbol rates)
  dtype: real
  default: '0'
  hide: ${ 'none' if offset else 'part' }
- id: padding
  label: Padding
  dtype: int
  default: '3145728'
  hide: part

outputs:
- label: samples
  domain: stream
  dtype: complex

asserts:
- ${ mode + '-uniform' in shaping.modes() }
- ${ 0.5 <= span <= 60 }
- ${ 0.01 <= step <= min(span, 10) }
- ${ frames >= 0 }
- ${ 0 <= amplitude <= 1 }
- ${ 0 <= peak <= 1 }
- ${ not (amplitude and (peak or mode.endswith('-peak'))) }
- ${ 1.5 <= sps <= 1024 }
- ${ abs(offset) <= sps / 2 - 0.625 }
- ${ 0 <= padding <= 2**30 }

templates:
  imports: from gnuradio import shaping
  make: shaping.sweep_source(${mode}, ${span}, ${step}, ${frames} or None, ${amplitude} or None, ${peak} or None, ${sps}, ${offset}, ${padding})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'mode, span, step, frames, amplitude, peak, sps, offset and padding', ${live(mode)}, ${live(span)}, ${live(step)}, ${live(frames)}, ${live(amplitude)}, ${live(peak)}, ${live(sps)}, ${live(offset)}, ${live(padding)})

documentation: |-
  Sends frames of known data in a shaped mode and its uniform twin, taking turns, while the level steps down. Then it ends. A Sweep Sink, or gr_shaping sweep receive, finds the gain of shaping from them.

  Span, Step: by how much the level falls in all, and at a time. The SNR at the top should be about half the span above the mode's threshold in gr_shaping modes.

  Frames: of each mode at each level. With 0 the sweep takes 15 to 25 s at 5 Msymbol/s.

  Amplitude: the RMS at the top; 0 gives 0.3. Peak, in its place, gives all modes the same peak. A -peak mode always goes by its peak, where 0 gives 0.9.

  Padding: zero samples at the end, which push the last frames out of a radio's driver.

file_format: 1
