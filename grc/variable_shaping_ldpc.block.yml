id: variable_shaping_ldpc
label: Shaping LDPC Code
category: '[Probabilistic Shaping]/With Error Correction'
flags: [show_id, python]

parameters:
- id: family
  label: Code
  dtype: string
  default: dvb-s2
  options: [dvb-s2, nr, matrix, file]
  option_labels: [DVB-S2, 5G NR, A parity-check matrix, A matrix in a file]
- id: rate
  label: Code Rate
  dtype: string
  default: 5/6
  options: [1/4, 1/3, 2/5, 1/2, 3/5, 2/3, 3/4, 4/5, 5/6, 8/9, 9/10]
  hide: ${ 'none' if family == 'dvb-s2' else 'all' }
- id: frame
  label: Frame
  dtype: string
  default: normal
  options: [normal, short]
  option_labels: [Normal (64800 bits), Short (16200 bits)]
  hide: ${ 'none' if family == 'dvb-s2' else 'all' }
- id: k
  label: Data Bits k
  dtype: int
  default: '1056'
  hide: ${ 'none' if family == 'nr' else 'all' }
- id: n
  label: Word Bits n
  dtype: int
  default: '1440'
  hide: ${ 'none' if family == 'nr' else 'all' }
- id: base_graph
  label: Base Graph
  dtype: int
  default: '0'
  options: ['0', '1', '2']
  option_labels: [As the standard picks, '1', '2']
  hide: ${ 'all' if family != 'nr' else 'none' if base_graph else 'part' }
- id: interleaver
  label: Interleaver Bits (0 for none)
  dtype: int
  default: '0'
  hide: ${ 'all' if family != 'nr' else 'none' if interleaver else 'part' }
- id: matrix
  label: Matrix
  dtype: raw
  default: '[[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]'
  hide: ${ 'none' if family == 'matrix' else 'all' }
- id: path
  label: File
  dtype: file_open
  hide: ${ 'none' if family == 'file' else 'all' }
- id: lifting
  label: Lifting Size (0 for none)
  dtype: int
  default: '0'
  hide: ${ 'all' if family not in ('matrix', 'file') else 'none' if lifting else 'part' }
- id: decoder
  label: Decoder
  dtype: string
  default: fast
  options: [fast, sum-product, ordered-statistics]
  option_labels: [Fast, Sum-product (reference), Ordered statistics (short codes)]
  hide: part
- id: max_iterations
  label: Most Iterations
  dtype: int
  default: '50'
  hide: part

value: ${ shaping.grc_code(family, rate, frame, k, n, base_graph, interleaver, matrix, path, lifting, decoder, max_iterations) }

templates:
  imports: from gnuradio import shaping
  var_make: self.${id} = ${id} = shaping.grc_code(${family}, ${rate}, ${frame}, ${k}, ${n}, ${base_graph}, ${interleaver}, (${matrix}), ${path}, ${lifting}, ${decoder}, ${max_iterations})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.set_${id}(shaping.grc_code(${live(family)}, ${live(rate)}, ${live(frame)}, ${live(k)}, ${live(n)}, ${live(base_graph)}, ${live(interleaver)}, (${live(matrix)}), ${live(path)}, ${live(lifting)}, ${live(decoder)}, ${live(max_iterations)})))

documentation: |-
  A code for an LDPC Encoder and an LDPC Decoder, for gr-fec's definitions, or as the Own Code of a Shaping Link. With the ID code, its sizes are code.k and code.n.

  DVB-S2: one of its 21 codes. Short frames have no rate 9/10.

  5G NR: one code block of TS 38.212, with k up to 8448 and any larger n. Interleaver Bits applies the standard's bit interleaver for so many bits a symbol, such as 6 for 64-QAM. Leave it at 0 for a Shaping Link, which places the bits itself.

  A parity-check matrix: zeros and ones with a row for each check, and up to 65536 columns. Rows may be dependent. A file may be alist, .mat, .npy, .npz, CSV or text.

  Lifting Size: above 0, the matrix is a table of shifts, with -1 for a block of zeros.

  A Shaping Link already holds its code, as link.fec.

file_format: 1
