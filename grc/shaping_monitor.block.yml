id: shaping_monitor
label: QT GUI Distribution Monitor
category: '[Probabilistic Shaping]'
flags: [python]

parameters:
- id: design
  label: Design
  dtype: raw
  default: shaping.B2B([0.8, 0.2], n=1024, overflow="steer")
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
- label: symbols
  domain: stream
  dtype: byte

asserts:
- ${ isinstance(design, shaping.Design) }

templates:
  imports: from gnuradio import shaping
  make: |-
    <% win = 'self._%s_win' % id %>\
    shaping.monitor(${design})
    ${win} = self.${id}.widget(${title})
    ${gui_hint() % win}
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_design(${live(design)}))

documentation: |-
  Shows the measured distribution of symbols beside the design's target. Click the chart to start counting again.

  Design: the ID of a Shaping Design block. Both ends need the same one. If it changes while running, they switch at the same block.

file_format: 1
