id: shaping_loading_display
label: QT GUI Loading Display
category: '[Probabilistic Shaping]/With OFDM'
flags: [python]

parameters:
- id: labels
  label: Labels
  dtype: raw
  default: '["link"]'
- id: title
  label: Title
  dtype: string
  default: ''
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- id: in
  domain: message
  multiplicity: ${ len(labels) }

asserts:
- ${ isinstance(labels, (list, tuple)) and 1 <= len(set(labels)) == len(labels) <= 6 }

templates:
  imports: from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import has_window %>\
    <% win = 'self._%s_win' % id %>\
    shaping.loading_display(${labels})
    % if has_window(id):
    ${win} = self.${id}.widget(${title})
    ${gui_hint() % win}
    % endif
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'the labels and the title', ${live(labels)}, ${live(title)})

documentation: |-
  Draws each carrier's SNR and entropy, and the throughput, for one Shaped OFDM Receiver or several. There is an input for each label; connect a receiver's status and its accepted to it.

  The throughput counts the code words that arrived, over the last 32 frames, in bit for each data symbol. The entropy is shown for links that came as messages.

file_format: 1
