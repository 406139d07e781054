id: shaping_link_matcher
label: Link Matcher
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
- label: data
  domain: stream
  dtype: byte

outputs:
- label: bits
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
    shaping.link_matcher_bb(${code_of(link)}, ${packed}, pad=${pad})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_link(${live(code_of(link))}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'packed and pad', ${live(packed)}, ${live(pad)})

documentation: |-
  Turns a frame of data into the LDPC Encoder's input, one bit a byte: the labels of the shaped amplitudes, then data for the signs.

  Link: "automatic" takes the flowgraph's Shaping Link; if there are several, type the ID of one. Both ends need the same. It may change while running: the change travels with the stream, so all blocks switch at the same frame.

  Data: packed bytes hold 8 bits with the first highest.

  Pad: fills up the last frame, so that a stream of any length comes back exactly. Both ends need the same setting. Without it, an incomplete last frame is dropped with a warning.

file_format: 1
