id: shaping_find_marker
label: Find Marker
category: '[Probabilistic Shaping]/With Stock Blocks'
flags: [python]

parameters:
- id: length
  label: Length
  dtype: raw
  default: '"automatic"'
- id: constellation
  label: Constellation
  dtype: raw
  default: '"automatic"'
- id: pilots
  label: Pilots
  dtype: int
  default: '32'

inputs:
- label: in
  domain: stream
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: complex
- label: variance
  domain: stream
  dtype: float
  optional: true
- id: status
  domain: message
  optional: true

asserts:
- ${ shaping.blocks.grc.check(this_block) }
- ${ pilots >= 0 }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.find_marker_cc(${code_of(length)}, ${code_of(constellation)}, ${pilots})
    self._${id}_settings = (${code_of(length)}, ${code_of(constellation)}, ${pilots})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    if (${live(code_of(length))}, ${live(code_of(constellation))}, ${live(pilots)}) != self._${id}_settings: shaping.grc_fixed(self.${id}, '${id}', 'length, constellation and pilots')

documentation: |-
  Gives the symbols after each marker, with their level and phase put right. It takes one sample a symbol, as from a clock synchroniser, at any delay, and with a frequency offset of up to 0.002 of the symbol rate.

  Length: symbols from one marker to the next. Both ends need the same.

  Constellation: None after Add Marker; that of the modulator after Add Marker (Symbols).

  "automatic" takes these two from the Add Marker that is connected. In a flowgraph that only receives, it takes the Shaped Constellation Object with design.n, if there is one, and otherwise what Add Marker would take.

  Pilots: the same as in Add Marker.

  The output variance gives each symbol's noise variance. Connect it to the input variance of a Link Demodulator or Soft Demapper, whose own Noise Variance is then not used.

  A block in which symbols were lost or added gets the tag shaping_error and a message on the status port. The next block is right again.

file_format: 1
