id: variable_shaping_ldpc_encoder_def
label: Shaping LDPC Encoder Definition
category: '[Probabilistic Shaping]/With Error Correction'
flags: [show_id, python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: '"automatic"'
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

value: ${ shaping.blocks.grc.value(this_block, 'code').encoder_object() }

asserts:
- ${ shaping.blocks.grc.check(this_block) }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  # GRC renders this as it opens a flowgraph, also where it cannot import the module.
  var_make: |-
    <%!
    try:
        from gnuradio.shaping.blocks.grc import code_of
    except ImportError:
        code_of = str
    %>\
    self.${id} = ${id} = shaping.grc_copies((${code_of(code)}).encoder_object, [${dim1}, ${dim2}][:${ndim}])
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_fixed(self.${id}, '${id}', 'code', ${live(code_of(code))})

documentation: |-
  A DVB-S2 code, a 5G code or that of any matrix, for the stock FEC Extended Encoder, its async and tagged kin, and BER Curve Gen. Enter this block's ID as their Encoder Object. Each of them needs a definition of its own.

  Code: "automatic" takes the flowgraph's Shaping LDPC Code, or the code of its Shaping Link. If there are several, type a code's ID, or link.fec for a link with the ID link.

  Parallelism: 1 gives a list of Dimension 1 objects, for threads or for the points of BER Curve Gen. 2 gives a list of such lists.

  A packet must be whole frames. Give the async and tagged blocks an MTU of more than code.k / 8 bytes, and the tagged ones buffers of twice code.n items.

file_format: 1
