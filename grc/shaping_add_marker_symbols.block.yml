id: shaping_add_marker_symbols
label: Add Marker (Symbols)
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
- id: lead
  label: Lead
  dtype: int
  default: '2000'
- id: pilots
  label: Pilots
  dtype: int
  default: '32'

inputs:
- label: in
  domain: stream
  dtype: byte

outputs:
- label: out
  domain: stream
  dtype: byte
- id: status
  domain: message
  optional: true

asserts:
- ${ shaping.blocks.grc.check(this_block) }
- ${ lead >= 0 }
- ${ pilots >= 0 }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.add_marker_bb(${code_of(length)}, ${code_of(constellation)}, ${lead}, ${pilots})
    self._${id}_settings = (${code_of(length)}, ${code_of(constellation)}, ${lead}, ${pilots})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    if (${live(code_of(length))}, ${live(code_of(constellation))}, ${live(lead)}, ${live(pilots)}) != self._${id}_settings: shaping.grc_fixed(self.${id}, '${id}', 'length, constellation, lead and pilots')

documentation: |-
  Goes between a Matcher and the stock Constellation Modulator. It takes one symbol a byte, puts 64 known ones before each block, and gives packed bytes. Turn the modulator's Differential Encoding off.

  Length: symbols from one marker to the next. "automatic" takes design.n from the flowgraph's Shaping Design. Both ends need the same.

  Constellation: that of the modulator. "automatic" takes the flowgraph's Shaped Constellation Object.

  Lead: symbols sent before the first marker and after the last block. They give a clock synchroniser time to settle, and push the last block out of the filters.

  Pilots: one known symbol follows each so many symbols, and lets Find Marker follow level and phase between markers. 0 sends none. Both ends need the same.

  A byte that is no symbol of the constellation gets a message on the status port.

file_format: 1
