id: variable_shaping_ldpc
label: DVB-S2 LDPC Code
category: '[Probabilistic Shaping]/With Error Correction'
flags: [show_id, python]

parameters:
- id: rate
  label: Code Rate
  dtype: string
  default: 5/6
  options: [1/4, 1/3, 2/5, 1/2, 3/5, 2/3, 3/4, 4/5, 5/6, 8/9, 9/10]
- id: frame
  label: Frame
  dtype: string
  default: normal
  options: [normal, short]
  option_labels: [Normal (64800 bits), Short (16200 bits)]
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

value: ${ shaping.Ldpc(rate, frame, decoder=decoder, max_iterations=max_iterations) }

templates:
  imports: from gnuradio import shaping
  var_make: self.${id} = ${id} = shaping.Ldpc(${rate}, ${frame}, decoder=${decoder}, max_iterations=${max_iterations})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.set_${id}(shaping.Ldpc(${live(rate)}, ${live(frame)}, **{'decoder': ${live(decoder)}, 'max_iterations': ${live(max_iterations)}})))

documentation: |-
  One of the 21 LDPC codes of DVB-S2, for an LDPC Encoder and an LDPC Decoder on their own. Its sizes are code.k and code.n. Short frames have no rate 9/10.

  A Shaping Link already holds its code, as link.fec.

file_format: 1
