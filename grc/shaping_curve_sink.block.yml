id: shaping_curve_sink
label: Curve Sink
category: '[Probabilistic Shaping]/Test and Measurement'
flags: [python]

parameters:
- id: labels
  label: Curves
  dtype: raw
  default: '["link"]'
- id: swept
  label: Swept Variable
  dtype: real
  default: '0'
- id: axis
  label: Its Name
  dtype: string
  default: Es/N0 (dB)
  hide: part
- id: steps
  label: Steps
  dtype: raw
  default: '[]'
- id: frames
  label: Frames a Step
  dtype: int
  default: '200'
  hide: part
- id: errors
  label: Enough Errors
  dtype: int
  default: '100'
  hide: part
- id: path
  label: CSV File
  dtype: file_save
  default: ''
  hide: ${ 'none' if path else 'part' }
- id: rate
  label: Plot
  dtype: enum
  default: fer
  options: [fer, ber, none]
  option_labels: [Frame error rate, Bit error rate, Nothing]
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
- id: in0
  domain: message
- id: in1
  domain: message
  hide: ${ len(labels) <= 1 }
- id: in2
  domain: message
  hide: ${ len(labels) <= 2 }
- id: in3
  domain: message
  hide: ${ len(labels) <= 3 }
- id: in4
  domain: message
  hide: ${ len(labels) <= 4 }
- id: in5
  domain: message
  hide: ${ len(labels) <= 5 }

outputs:
- id: next
  domain: message
  optional: ${ len(steps) == 0 }

asserts:
- ${ isinstance(labels, (list, tuple)) and 1 <= len(set(labels)) == len(labels) <= 6 }
- ${ frames >= 1 and errors >= 1 }

templates:
  imports: from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import has_window %>\
    <% win = 'self._%s_win' % id %>\
    shaping.curve_sink(${labels}, ${swept}, ${axis}, ${path}, ${steps}, ${frames}, ${errors})
    % if rate != 'none' and has_window(id):
    ${win} = self.${id}.widget(${title}, '${rate}')
    ${gui_hint() % win}
    % endif
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_value(${live(swept)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'the curves, the steps and the file', ${live(labels)}, ${live(steps)}, ${live(frames)}, ${live(errors)}, ${live(path)})

documentation: |-
  Plots error rates against a variable that you sweep, with 95 % intervals and the number of frames at each point. A point without errors is drawn as a triangle at its upper bound. Buttons save the curves as CSV, PDF, SVG or PNG.

  Curves: a label for each, such as ["shaped", "uniform"]. Connect the port counts of an Error Counter to each input.

  Swept Variable: the ID of the variable that sets your channel, such as snr. Whenever it changes, counting moves to another point. Frames that were on their way then count for neither.

  Steps: left empty, you move the variable yourself, as with a slider. Otherwise they are the values to go through, round after round: connect the port next to a Message Pair to Var that sets the variable.

  Frames a Step: that every curve counts before the next step. Enough Errors: a step at which every curve has so many frame errors is passed over, while other steps lack them.

  CSV File: if named, it is written at each change of the variable and when the flowgraph stops. It needs no window.

file_format: 1
