id: variable_shaping_link
label: Shaping Link (no CRC)
# Without a category GRC opens this block, and does not offer it. A field for the CRC that is on by
# default would change saved flowgraphs, so that is in variable_shaping_coded_link.
flags: [show_id, python]

parameters:
- id: qam
  label: QAM
  dtype: int
  default: '64'
  options: ['4', '16', '64', '256', '1024']
  option_labels: [QPSK, 16-QAM, 64-QAM, 256-QAM, 1024-QAM]
- id: bits_per_symbol
  label: Bits per Symbol
  dtype: real
  default: '4.0'
  hide: ${ 'all' if matcher == 'design' else 'none' }
- id: matcher
  label: Matcher
  dtype: string
  default: b2b
  options: [b2b, ccdm, ess, uniform, design]
  option_labels: [Block-to-block, CCDM, ESS, None (uniform), A Shaping Design]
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

value: ${ shaping.grc_link(qam, bits_per_symbol, matcher, design, frame, code, decoder, max_iterations) }

templates:
  imports: from gnuradio import shaping
  var_make: self.${id} = ${id} = shaping.grc_link(${qam}, ${bits_per_symbol}, ${matcher}, ${design}, ${frame}, ${code}, ${decoder}, ${max_iterations})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.set_${id}(shaping.grc_link(${live(qam)}, ${live(bits_per_symbol)}, ${live(matcher)}, ${live(design)}, ${live(frame)}, ${live(code)}, ${live(decoder)}, ${live(max_iterations)})))

documentation: |-
  The Shaping Link of older flowgraphs. Its frames have no CRC, so one with wrong data can pass as good. The Shaping Link in the list of blocks has the same fields, their help, and a CRC.

file_format: 1
