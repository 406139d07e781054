id: shaping_meter
label: Meter
category: '[Probabilistic Shaping]/Test and Measurement'
flags: [python]

parameters:
- id: source
  label: Symbols Of
  dtype: enum
  default: link
  options: [link, points]
  option_labels: [A Shaping Link, Any constellation]
- id: link
  label: Link
  dtype: raw
  default: '"automatic"'
  hide: ${ 'none' if source == 'link' else 'all' }
- id: points
  label: Constellation
  dtype: raw
  default: '"qam64"'
  hide: ${ 'none' if source == 'points' else 'all' }
- id: type
  label: Type
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [Complex, Float]
  hide: part
- id: window
  label: Window
  dtype: int
  default: '20000'
- id: max_delay
  label: Max Delay
  dtype: int
  default: '1000000'
  hide: part
- id: carriers
  label: Carriers
  dtype: int
  default: '1'
  hide: ${ 'part' if carriers == 1 else 'none' }
- id: variances
  label: Variance Input
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: wait
  label: Sent Comes From
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [This transmitter, A source of its own]
  hide: part
- id: panel
  label: Qt Panel
  dtype: enum
  default: 'True'
  options: ['True', 'False']
  option_labels: [If there is a window, 'No']
  hide: part
- id: title
  label: Title
  dtype: string
  default: ''
  hide: ${ 'none' if title else 'part' }
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- label: sent
  domain: stream
  dtype: ${ type }
- label: received
  domain: stream
  dtype: ${ type }
- label: variance
  domain: stream
  dtype: float
  hide: ${ variances == 'False' }

outputs:
- id: figures
  domain: message
  optional: true

asserts:
- ${ source != 'link' or shaping.blocks.grc.check(this_block) }
- ${ carriers >= 1 }
- ${ window >= max(256, 65 * carriers) }
- ${ 0 <= max_delay <= 2**27 }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of, has_window %>\
    <% win = 'self._%s_win' % id %>\
    shaping.meter(${code_of(link) if source == 'link' else points}, ${window}, ${max_delay}, ${carriers}, ${variances}, ${type == 'float'}, ${wait})
    % if panel == 'True' and has_window(id):
    ${win} = self.${id}.widget(${title})
    ${gui_hint() % win}
    % endif
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_constellation(${live(code_of(link) if source == 'link' else points)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'window, max_delay and carriers', ${live(window)}, ${live(max_delay)}, ${live(carriers)})

documentation: |-
  Measures SNR, EVM, mutual information, GMI, NGMI and the error rates before decoding. Give it the symbols that go into your channel and those that come out, at one sample a symbol. It finds the delay, gain and phase, and finds them again after lost symbols.

  Link: "automatic" takes the flowgraph's Shaping Link; if there are several, type the ID of one. With a link it also shows the margin: how many dB it is above the point where one frame in ten fails.

  Constellation: a QAM size, a name such as "8psk", a list of points, or the ID of a Shaping Constellation. The distribution is counted from the sent symbols, which must hold no markers or pilots.

  Window: symbols for each gain, phase and message. Shorten it if the channel moves. 20000 give a GMI to about 0.03 bit.

  Max Delay: between the inputs, in symbols and of either sign. It may be far more than a buffer holds.

  Carriers: for OFDM. Sent symbol i is on carrier i % Carriers, and each gets its own gain and noise.

  Variance Input: each received symbol's noise variance, as Find Marker gives in fading.

  Sent Comes From: with a source of its own, such as a file, the sent stream waits for the received one however long that takes. Otherwise it waits for a second, once it is Max Delay and at least a million items ahead, so that a receiver which gives nothing cannot stop the transmitter.

  The port figures gives a dictionary for each window, with snr_db, gmi, ngmi and the rest, and intervals such as gmi_low and gmi_high. If the streams do not belong together, it has only the key error, which says why.

file_format: 1
