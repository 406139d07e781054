id: variable_shaping_ldpc_encoder_def
label: DVB-S2 LDPC Encoder Definition
category: '[Probabilistic Shaping]/Coded Link'
flags: [show_id, python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: shaping.Ldpc("3/4", "short")
- id: ndim
  label: Parallelism
  dtype: enum
  options: ['0', '1', '2']
- id: dim1
  label: Dimension 1
  dtype: int
  default: '1'
  hide: ${ 'none' if int(ndim) >= 1 else 'all' }
- id: dim2
  label: Dimension 2
  dtype: int
  default: '1'
  hide: ${ 'none' if int(ndim) >= 2 else 'all' }

value: ${ code.encoder_object() }

asserts:
- ${ isinstance(code, shaping.Ldpc) }

templates:
  imports: from gnuradio import shaping
  var_make: self.${id} = ${id} = shaping.grc_copies((${code}).encoder_object, [${dim1}, ${dim2}][:${ndim}])
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'code', ${live(code)})

documentation: |-
  A DVB-S2 LDPC code for the stock FEC Extended Encoder, its async and tagged kin, and BER Curve Gen. Enter this block's ID as their Encoder Object. Each of them needs a definition of its own.

  Code: the ID of a DVB-S2 LDPC Code block, or a link's, as link.fec.

  Parallelism: 1 gives a list of Dimension 1 objects, for threads or for the points of BER Curve Gen. 2 gives a list of such lists.

  A packet must be whole frames. Give the async and tagged blocks an MTU of more than code.k / 8 bytes, and the tagged ones buffers of twice code.n items.

file_format: 1
