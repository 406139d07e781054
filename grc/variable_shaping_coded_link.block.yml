id: variable_shaping_coded_link
label: Shaping Link
category: '[Probabilistic Shaping]/With Error Correction'
flags: [show_id, python]

parameters:
- id: qam
  label: QAM
  dtype: int
  default: '64'
  options: ['4', '16', '64', '256', '1024', '0']
  option_labels: [QPSK, 16-QAM, 64-QAM, 256-QAM, 1024-QAM, A Quadrant]
- id: quadrant
  label: Quadrant
  dtype: raw
  default: None
  hide: ${ 'all' if qam else 'none' }
- id: bits_per_symbol
  label: Bits per Symbol
  dtype: real
  default: '4.0'
  hide: ${ 'all' if matcher == 'design' else 'none' }
- id: matcher
  label: Matcher
  dtype: string
  default: steered
  options: [steered, b2b, ccdm, ess, uniform, design]
  option_labels: [Steered block-to-block, Guarded block-to-block, CCDM, ESS, None (uniform), A Shaping Design]
- id: design
  label: Design
  dtype: raw
  default: None
  hide: ${ 'none' if matcher == 'design' else 'all' }
- id: frame
  label: Frame
  dtype: string
  default: normal
  options: [normal, short]
  option_labels: [Normal (64800 bits), Short (16200 bits)]
- id: code
  label: Code Rate
  dtype: string
  default: best
  options: [best, 1/4, 1/3, 2/5, 1/2, 3/5, 2/3, 3/4, 4/5, 5/6, 8/9, 9/10]
  option_labels: [Best, 1/4, 1/3, 2/5, 1/2, 3/5, 2/3, 3/4, 4/5, 5/6, 8/9, 9/10]
  hide: ${ 'part' if code == 'best' else 'none' }
- id: decoder
  label: Decoder
  dtype: string
  default: fast
  options: [fast, sum-product]
  option_labels: [Fast, Sum-product (reference)]
  hide: part
- id: max_iterations
  label: Most Iterations
  dtype: int
  default: '50'
  hide: part
- id: crc
  label: CRC
  dtype: bool
  default: 'True'
- id: limit
  label: Limit
  dtype: string
  default: mean
  options: [mean, peak]
  option_labels: [Mean power, Peak power]
  hide: ${ 'part' if limit == 'mean' else 'none' }

value: ${ shaping.grc_link(qam, bits_per_symbol, matcher, design, frame, code, decoder, max_iterations, crc, limit, quadrant) }

templates:
  imports: from gnuradio import shaping
  var_make: self.${id} = ${id} = shaping.grc_link(${qam}, ${bits_per_symbol}, ${matcher}, ${design}, ${frame}, ${code}, ${decoder}, ${max_iterations}, ${crc}, ${limit}, ${quadrant})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.set_${id}(shaping.grc_link(${live(qam)}, ${live(bits_per_symbol)}, ${live(matcher)}, ${live(design)}, ${live(frame)}, ${live(code)}, ${live(decoder)}, ${live(max_iterations)}, ${live(crc)}, ${live(limit)}, ${live(quadrant)})))

documentation: |-
  Probabilistic amplitude shaping: a matcher, a DVB-S2 LDPC code and QAM of unit mean power. Link Modulator and Link Demodulator find it by themselves; if there are several, enter its ID as their Link. A frame has link.payload_bits bits in link.symbols symbols.

  Bits per Symbol: a shaped link meets any rate. A uniform one takes the next code rate up.

  Matcher: None gives plain QAM with the same decoder, to compare with.

  Design: the ID of a Shaping Design on 2, 4, 8 or 16 amplitudes, for 16, 64, 256 or 1024-QAM, or on a quadrant's points.

  Quadrant: the ID of a Constellation Quadrant, for APSK, cross QAM or your own points.

  Limit: Peak power makes the constellation round, for use with peak reduction.

  CRC: takes 32 bits of each frame. Without it, a frame with wrong data can pass as good.

  A slider may drive any field. The changed link travels with the stream, so all blocks switch at the same frame, in whatever order they are told.

file_format: 1
