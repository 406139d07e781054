id: shaping_matcher_vbb
label: Vector Matcher
category: '[Probabilistic Shaping]'
flags: [python]

parameters:
- id: design
  label: Design
  dtype: raw
  default: shaping.B2B([0.8, 0.2], n=1024, overflow="steer")

inputs:
- label: bits
  domain: stream
  dtype: byte
  vlen: ${ getattr(design, 'm', 1) }

outputs:
- label: symbols
  domain: stream
  dtype: byte
  vlen: ${ getattr(design, 'n', 1) }
- id: status
  domain: message
  optional: true

asserts:
- ${ isinstance(design, shaping.Design) }
- ${ not isinstance(design, shaping.Design) or shaping.matcher_vbb(design) is not None }

templates:
  imports: from gnuradio import shaping
  make: shaping.matcher_vbb(${design})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_design(${live(design)}))

documentation: |-
  Turns each vector of m bits, one a byte, into a vector of n symbols of the target distribution.

  Design: the ID of a Shaping Design block. Both ends need the same one. If it changes while running, they switch at the same block.

  A bad block gets the tag shaping_error and a message on the status port. Buffers for some sizes would pass 512 MB; use the stream block then.

file_format: 1
