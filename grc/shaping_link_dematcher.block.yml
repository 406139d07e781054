id: shaping_link_dematcher
label: Link Dematcher
category: '[Probabilistic Shaping]/With Error Correction'
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: '"automatic"'
- id: packed
  label: Data
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [Packed bytes, One bit a byte]
- id: pad
  label: Pad
  dtype: bool
  default: 'True'

inputs:
- label: bits
  domain: stream
  dtype: byte

outputs:
- label: data
  domain: stream
  dtype: byte
- id: status
  domain: message
  optional: true

asserts:
- ${ shaping.blocks.grc.check(this_block) }
- ${ not packed or getattr(shaping.blocks.grc.value(this_block, 'link'), 'payload_bits', 0) % 8 == 0 }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.link_dematcher_bb(${code_of(link)}, ${packed}, pad=${pad})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_link(${live(code_of(link))}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'packed and pad', ${live(packed)}, ${live(pad)})

documentation: |-
  Turns the LDPC Decoder's output back into a frame of data.

  Link: "automatic" takes the flowgraph's Shaping Link; if there are several, type the ID of one. Both ends need the same. It may change while running: the change travels with the stream, so all blocks switch at the same frame.

  Data: packed bytes hold 8 bits with the first highest.

  Pad: takes off what the sender added to fill its last frame. Both ends need the same setting.

  A frame that fails gets the tag shaping_error and a message on the status port, and still gives its bits. A Function Probe on frame_error_rate gives the share of such frames among the last 100.

file_format: 1
