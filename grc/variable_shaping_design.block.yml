id: variable_shaping_design
label: Shaping Design
category: '[Probabilistic Shaping]'
flags: [show_id, python]

parameters:
- id: matcher
  label: Matcher
  dtype: string
  default: b2b
  options: [b2b, ccdm, ess, one-to-one, typical-set, file]
  option_labels: [Block-to-block, CCDM, ESS, One-to-one, Typical set, From a design file]
- id: path
  label: Design File
  dtype: file_open
  hide: ${ 'none' if matcher == 'file' else 'all' }
- id: target
  label: Target
  dtype: raw
  default: '"0.8, 0.2"'
  hide: ${ 'all' if matcher == 'file' else 'none' }
- id: n
  label: Symbols n
  dtype: int
  default: '1024'
  hide: ${ 'all' if matcher == 'file' else 'none' }
- id: m
  label: Bits m (0 picks)
  dtype: int
  default: '0'
  hide: ${ 'all' if matcher == 'file' else 'none' if m else 'part' }
- id: j
  label: Word Bits j (0 picks)
  dtype: int
  default: '0'
  hide: ${ 'all' if matcher != 'b2b' else 'none' if j else 'all' if overflow == 'steer' else 'part' }
- id: overflow
  label: Overflow
  dtype: string
  default: steer
  options: [steer, guard, error]
  option_labels: [Steer (least loss), Guard, Error (as in the paper)]
  hide: ${ 'part' if matcher == 'b2b' else 'all' }
- id: max_error
  label: Overflow Probability
  dtype: real
  default: '1e-9'
  hide: ${ 'none' if matcher == 'b2b' and overflow == 'error' and not m else 'all' }
- id: epsilon
  label: Epsilon
  dtype: real
  default: '0.1'
  hide: ${ 'none' if matcher == 'typical-set' else 'all' }
- id: scramble
  label: Scramble
  dtype: bool
  default: 'True'
  hide: ${ 'all' if matcher == 'file' else 'part' }
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: ${ 'all' if matcher == 'file' else 'part' }

value: ${ shaping.grc_design(matcher, target, n, m, j, overflow, max_error, epsilon, scramble, seed, path) }

templates:
  imports: from gnuradio import shaping
  var_make: self.${id} = ${id} = shaping.grc_design(${matcher}, (${target}), ${n}, ${m}, ${j}, ${overflow}, ${max_error}, ${epsilon}, ${scramble}, ${seed}, ${path})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.set_${id}(shaping.grc_design(${live(matcher)}, (${live(target)}), ${live(n)}, ${live(m)}, ${live(j)}, ${live(overflow)}, ${live(max_error)}, ${live(epsilon)}, ${live(scramble)}, ${live(seed)}, ${live(path)})))

documentation: |-
  A mapping between blocks of m bits and blocks of n symbols. Matcher, Dematcher and the other blocks find it by themselves; if there are several, enter its ID as their Design. With the ID design, its sizes are design.m and design.n.

  Matcher: block-to-block with steering is the fastest, and loses about as little as any. CCDM (constant composition) gives every block the same mix of symbols, and ESS (enumerative sphere shaping) bounds its energy. The field also takes a variable.

  Target: probabilities such as [0.8, 0.2], or in quotes a text such as "80%, 20%" or a file name. For a Shaped Constellation Object it is over points: shaping.point_target(shaping.constellation_points("qam", 16), 3.4). For the Shaped Mapper or a Shaping Link it is over amplitudes: shaping.maxwell_boltzmann(4, entropy=1.5). ESS uses only its size and entropy.

  Overflow: Steer and Guard lose no data. Error cuts a block short if its words do not fit.

  Word Bits j: 1 to 62, without steering. With two symbols, j=10 is several times faster than the longer words that are picked otherwise.

  Scramble: lets any data, even zeros, give the target distribution. Turn it off for ESS to agree with other implementations.

  Design File: written by gr_shaping design --save.

  A slider may drive any field. The changed design travels with the stream, so all blocks switch at the same block of data, in whatever order they are told.

  GRC's C++ output is not supported: leave Output Language at Python in the Options block.

file_format: 1
