id: shaping_add_marker
label: Add Marker
category: '[Probabilistic Shaping]/With Stock Blocks'
flags: [python]

parameters:
- id: length
  label: Length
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
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: complex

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
    shaping.add_marker_cc(${code_of(length)}, ${lead}, ${pilots})
    self._${id}_settings = (${code_of(length)}, ${lead}, ${pilots})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    if (${live(code_of(length))}, ${live(lead)}, ${live(pilots)}) != self._${id}_settings: shaping.grc_fixed(self.${id}, '${id}', 'length, lead and pilots')

documentation: |-
  Puts 64 known symbols of power 1 before each block, so that Find Marker can align the blocks after filters and a channel.

  Length: symbols from one marker to the next. "automatic" takes link.symbols from the flowgraph's Shaping Link, or else one block of its Shaping Design. Both ends need the same.

  Lead: symbols sent before the first marker and after the last block. They give a clock synchroniser time to settle, and push the last block out of the filters.

  Pilots: one known symbol follows each so many symbols, and lets Find Marker follow level and phase between markers. 0 sends none. Both ends need the same.

file_format: 1
