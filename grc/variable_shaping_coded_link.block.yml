id: variable_shaping_coded_link
label: Shaping Link
category: '[Probabilistic Shaping]/With Error Correction'
flags: [show_id, python]

parameters:
- id: qam
  label: Modulation
  dtype: int
  default: '64'
  options: ['4', '16', '64', '256', '1024', '0']
  option_labels: [QPSK, 16-QAM, 64-QAM, 256-QAM, 1024-QAM, Other points]
- id: quadrant
  label: Constellation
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
  hide: ${ 'all' if code in ('nr', 'own') else 'none' }
- id: code
  label: Code
  dtype: string
  default: best
  options: [best, nr, own, 1/4, 1/3, 2/5, 1/2, 3/5, 2/3, 3/4, 4/5, 5/6, 8/9, 9/10]
  option_labels: [Best of DVB-S2, '5G NR, any length', A Shaping LDPC Code, 1/4, 1/3, 2/5, 1/2, 3/5, 2/3, 3/4, 4/5, 5/6, 8/9, 9/10]
  hide: ${ 'part' if code == 'best' else 'none' }
- id: symbols
  label: Symbols
  dtype: int
  default: '1024'
  hide: ${ 'none' if code == 'nr' else 'all' }
- id: own_code
  label: Own Code
  dtype: raw
  default: None
  hide: ${ 'none' if code == 'own' else 'all' }
- id: decoder
  label: Decoder
  dtype: string
  default: fast
  options: [fast, sum-product]
  option_labels: [Fast, Sum-product (reference)]
  hide: ${ 'all' if code in ('nr', 'own') else 'part' }
- id: nr_decoder
  label: Decoder
  dtype: string
  default: best
  options: [best, fast, ordered-statistics, sum-product]
  option_labels: [Best for the length, Fast, Ordered statistics, Sum-product (reference)]
  hide: ${ 'part' if code == 'nr' else 'all' }
- id: max_iterations
  label: Most Iterations
  dtype: int
  default: '50'
  hide: ${ 'all' if code == 'own' else 'part' }
- id: crc
  label: CRC
  dtype: bool
  default: 'True'
- id: limit
  label: Limit
  dtype: string
  default: mean
  options: [mean, peak, intensity]
  option_labels: [Mean power, Peak power, Mean intensity]
  hide: ${ 'part' if limit == 'mean' else 'none' }

value: ${ shaping.grc_link(qam, bits_per_symbol, matcher, design, frame, code, decoder, max_iterations, crc, limit, quadrant, symbols, own_code, nr_decoder) }

templates:
  imports: from gnuradio import shaping
  var_make: self.${id} = ${id} = shaping.grc_link(${qam}, ${bits_per_symbol}, ${matcher}, ${design}, ${frame}, ${code}, ${decoder}, ${max_iterations}, ${crc}, ${limit}, (${quadrant}), ${symbols}, ${own_code}, ${nr_decoder})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.set_${id}(shaping.grc_link(${live(qam)}, ${live(bits_per_symbol)}, ${live(matcher)}, ${live(design)}, ${live(frame)}, ${live(code)}, ${live(decoder)}, ${live(max_iterations)}, ${live(crc)}, ${live(limit)}, (${live(quadrant)}), ${live(symbols)}, ${live(own_code)}, ${live(nr_decoder)})))

documentation: |-
  Probabilistic amplitude shaping: a matcher, an LDPC code and a constellation of unit mean power. Link Modulator and Link Demodulator find it by themselves; if there are several, enter its ID as their Link. A frame has link.payload_bits bits in link.symbols symbols.

  Bits per Symbol: a shaped link meets any rate. A uniform one takes the next code rate up.

  Matcher: None gives plain QAM with the same decoder, to compare with.

  Design: the ID of a Shaping Design on 2, 4, 8 or 16 amplitudes, for 16, 64, 256 or 1024-QAM, or on the other points.

  Constellation: the ID of a Shaping Constellation, a list such as [0, 1], or in quotes a name such as "ook" or "32apsk-3/4".

  Code: DVB-S2's have the length of Frame. 5G NR makes frames of the number of Symbols that you give, from 32 up. Own Code is the ID of a Shaping LDPC Code, for any parity-check matrix.

  Limit: Peak power makes the constellation round, for use with peak reduction. Mean intensity saves the mean amplitude, which is the light of an LED or a laser; it is for points such as "ook" and "pam4".

  CRC: takes 32 bits of each frame. Without it, a frame with wrong data can pass as good.

  A slider may drive any field. The changed link travels with the stream, so all blocks switch at the same frame, in whatever order they are told.

file_format: 1
