id: shaping_link_demodulator_cb
label: Link Demodulator (old)
# For saved flowgraphs: without a category GRC opens this block, and lists it only in a search.
# The block tree has shaping_link_demodulator, which pads the stream.
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: shaping.Link(64, 4.0, "steered", crc=True)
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
- ${ shaping.blocks.grc.check(this_block, mistakes_are_errors=False) }
- ${ isinstance(link, shaping.Link) }
- ${ noise_variance >= 0 }
- ${ not packed or link.payload_bits % 8 == 0 }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: shaping.link_demodulator_cb(${link}, ${noise_variance}, ${packed}, ${start_tag})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_noise_variance(${live(noise_variance)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_link(${live(link)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'packed and start_tag', ${live(packed)}, ${live(start_tag)})

documentation: |-
  Turns each frame of symbols back into data. It equals Soft Demapper, LDPC Decoder and Link Dematcher in a row. Level, phase and timing must be right: for a radio, use the Shaping Receiver.

  Stock filters and the stock Channel Model shift the stream. Put Add Marker before them and Find Marker after them.

  Link: the ID of a Shaping Link block. Both ends need the same one. A change while running travels with the stream, so they switch at the same frame.

  Noise Variance: of a complex symbol, which is 10**(-snr/10) for an Es/N0 of snr dB. It can change while running. If the input variance is connected, it gives one for each symbol instead, as after fading has been divided out.

  Data: packed bytes hold 8 bits with the first highest.

  Start Tag: if named, each such tag starts a frame. Otherwise the first symbol does.

  A frame that fails gets the tag shaping_error and a message on the status port, and still gives its bits. A Function Probe on frame_error_rate gives the share of such frames among the last 100.

  This is the block of saved flowgraphs. The one in the block tree has more settings and checks, and works with this one when both are set alike.

file_format: 1
