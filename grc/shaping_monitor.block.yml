id: shaping_monitor
label: QT GUI Distribution Monitor
category: '[Probabilistic Shaping]/Symbols and Levels'
flags: [python]

parameters:
- id: design
  label: Design
  dtype: raw
  default: '"automatic"'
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
- ${ shaping.blocks.grc.check(this_block) }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    <% win = 'self._%s_win' % id %>\
    shaping.monitor(${code_of(design)})
    ${win} = self.${id}.widget(${title})
    ${gui_hint() % win}
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_design(${live(code_of(design))}))

documentation: |-
  Shows the measured distribution of symbols beside the design's target. Click the chart to start counting again.

  Design: "automatic" takes the flowgraph's Shaping Design; if there are several, type the ID of one. Both ends need the same. It may change while running: the change travels with the stream, so all blocks switch at the same place.

file_format: 1
