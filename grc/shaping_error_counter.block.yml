id: shaping_error_counter
label: Error Counter
category: '[Probabilistic Shaping]/Test and Measurement'
flags: [python]

parameters:
- id: source
  label: Frames Of
  dtype: enum
  default: link
  options: [link, length]
  option_labels: [A Shaping Link, Any length]
- id: link
  label: Link
  dtype: raw
  default: '"automatic"'
  hide: ${ 'none' if source == 'link' else 'all' }
- id: frame_items
  label: Frame Length
  dtype: int
  default: '1000'
  hide: ${ 'none' if source == 'length' else 'all' }
- id: packed
  label: Data
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [Packed bytes, One bit a byte]
- id: max_delay
  label: Max Delay
  dtype: int
  default: '1000000'
  hide: part
- id: wait
  label: Sent Comes From
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [This transmitter, A source of its own]
  hide: part

inputs:
- label: sent
  domain: stream
  dtype: byte
- label: received
  domain: stream
  dtype: byte

outputs:
- id: counts
  domain: message
  optional: true

asserts:
- ${ source != 'link' or shaping.blocks.grc.check(this_block) }
- ${ source == 'link' or frame_items >= (8 if packed else 64) }
- ${ 0 <= max_delay <= 2**27 }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.error_counter(${code_of(link) if source == 'link' else frame_items}, ${packed}, ${max_delay}, ${wait})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_fixed(self.${id}, '${id}', 'the frame length, packed and max_delay', ${live(code_of(link) if source == 'link' else frame_items)}, ${live(packed)}, ${live(max_delay)})

documentation: |-
  Counts wrong bits, wrong frames and lost frames. Connect sent straight to the source of the data, and received to the end of your receiver. It finds each sent frame by its data, through any delay, so send random data and not a constant.

  A frame that never comes is a frame error, and half of its bits count as wrong. That holds at the end of the stream too, so put a Head before the two paths part.

  Link: "automatic" takes the flowgraph's Shaping Link, whose payload is then a frame; if there are several, type the ID of one.

  Frame Length: in items, of at least 64 bits. Frames are cut from the start of the sent stream. For a plain bit error rate any length will do.

  Max Delay: between the inputs, in items and of either sign. It may be far more than a buffer holds. Until one frame has been recognised, counts come this much late.

  Sent Comes From: with a source of its own, such as a file, the sent stream waits for the received one however long that takes. Otherwise it waits for a second, once it is Max Delay and at least a million items ahead, and then its oldest frames count as lost.

  Connect the port counts to a Curve Sink. A Function Probe can read frame_error_rate and bit_error_rate.

file_format: 1
