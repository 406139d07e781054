id: shaping_link_demodulator
label: Link Demodulator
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
- id: packed
  label: Data
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [Packed bytes, One bit a byte]
- id: start_tag
  label: Start Tag
  dtype: string
  default: ''
  hide: ${ 'none' if start_tag else 'part' }
- id: pad
  label: Pad
  dtype: bool
  default: 'True'

inputs:
- label: symbols
  domain: stream
  dtype: complex
- label: variance
  domain: stream
  dtype: float
  optional: true

outputs:
- label: data
  domain: stream
  dtype: byte
- id: status
  domain: message
  optional: true

asserts:
- ${ shaping.blocks.grc.check(this_block) }
- ${ noise_variance >= 0 }
- ${ not packed or getattr(shaping.blocks.grc.value(this_block, 'link'), 'payload_bits', 0) % 8 == 0 }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.link_demodulator_cb(${code_of(link)}, ${noise_variance}, ${packed}, ${start_tag}, pad=${pad})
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
    shaping.grc_fixed(self.${id}, '${id}', 'packed, start_tag and pad', ${live(packed)}, ${live(start_tag)}, ${live(pad)})

documentation: |-
  Turns each frame of symbols back into data. It equals Soft Demapper, LDPC Decoder and Link Dematcher in a row. Level, phase and timing must be right: for a radio, use the Shaping Receiver.

  Stock filters and the stock Channel Model shift the stream. Put Add Marker before them and Find Marker after them.

  Link: "automatic" takes the flowgraph's Shaping Link; if there are several, type the ID of one. Both ends need the same. It may change while running: the change travels with the stream, so all blocks switch at the same frame.

  Noise Variance: of a complex symbol, which is 10**(-snr/10) for an Es/N0 of snr dB. It can change while running. If the input variance is connected, it gives one for each symbol instead: connect the output variance of Find Marker to it.

  Data: packed bytes hold 8 bits with the first highest.

  Pad: takes off what the sender added to fill its last frame. Both ends need the same setting.

  Start Tag: if named, each such tag starts a frame. Otherwise the first symbol does.

  A frame that fails gets the tag shaping_error and a message on the status port, and still gives its bits. A Function Probe on frame_error_rate gives the share of such frames among the last 100.

file_format: 1
