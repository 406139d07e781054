id: shaping_find_marker_cc
label: Find Marker (old)
# For saved flowgraphs: without a category GRC opens this block, and lists it only in a search.
# The block tree has shaping_find_marker, which expects pilots.
flags: [python]

parameters:
- id: length
  label: Length
  dtype: int
  default: '10800'
- id: constellation
  label: Constellation
  dtype: raw
  default: None

inputs:
- label: in
  domain: stream
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: complex
- id: status
  domain: message
  optional: true

asserts:
- ${ 1 <= length <= 2**24 }

templates:
  imports: from gnuradio import shaping
  make: shaping.find_marker_cc(${length}, ${constellation})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'length and constellation', ${live(length)}, ${live(constellation)})

documentation: |-
  Gives the symbols after each marker, with their level and phase put right. It takes one sample a symbol, as from a clock synchroniser, at any delay, and with a frequency offset of up to 0.002 of the symbol rate.

  Length: symbols from one marker to the next, such as link.symbols or design.n. Both ends need the same.

  Constellation: None after Add Marker; that of the modulator after Add Marker (Symbols).

  A block in which symbols were lost or added gets the tag shaping_error and a message on the status port. The next block is right again.

  This is the block of saved flowgraphs. The one in the block tree has more settings and checks, and works with this one when both are set alike.

file_format: 1
