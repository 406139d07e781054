id: shaping_soft_demapper_cf
label: Soft Demapper
category: '[Probabilistic Shaping]/With Error Correction'
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: '"automatic"'
- id: noise_variance
  label: Noise Variance
  dtype: real
  default: '0.05'
- id: start_tag
  label: Start Tag
  dtype: string
  default: ''
  hide: ${ 'none' if start_tag else 'part' }

inputs:
- label: symbols
  domain: stream
  dtype: complex
- label: variance
  domain: stream
  dtype: float
  optional: true

outputs:
- label: llr
  domain: stream
  dtype: float
- id: status
  domain: message
  optional: true

asserts:
- ${ shaping.blocks.grc.check(this_block, mistakes_are_errors=False) }
- ${ noise_variance >= 0 }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.soft_demapper_cf(${code_of(link)}, ${noise_variance}, ${start_tag})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_noise_variance(${live(noise_variance)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_link(${live(code_of(link))}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'start_tag', ${live(start_tag)})

documentation: |-
  Turns each frame of symbols into log-likelihood ratios, positive for 1, in the code word's order. It weighs each point by its probability, which GNU Radio's own soft decoder cannot.

  Link: "automatic" takes the flowgraph's Shaping Link; if there are several, type the ID of one. Both ends need the same. It may change while running: the change travels with the stream, so all blocks switch at the same frame.

  Noise Variance: of a complex symbol, which is 10**(-snr/10) for an Es/N0 of snr dB. It can change while running. If the input variance is connected, it gives one for each symbol instead: connect the output variance of Find Marker to it.

  Start Tag: if named, each such tag starts a frame. Otherwise the first symbol does.

file_format: 1
