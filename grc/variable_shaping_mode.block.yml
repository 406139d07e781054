id: variable_shaping_mode
label: Shaping Mode
category: '[Probabilistic Shaping]/Whole Modem'
flags: [show_id, python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: shaping.Link(64, 4.2, "steered")
- id: number
  label: Number
  dtype: int
  default: '112'
- id: mode_name
  label: Name
  dtype: string
  default: mine
- id: peak_limit_db
  label: Peak Limit (dB)
  dtype: raw
  default: None

value: ${ shaping.Mode.of(link, number, mode_name, peak_limit_db) }

templates:
  imports: from gnuradio import shaping
  var_make: self.${id} = ${id} = shaping.Mode.of(${link}, ${number}, ${mode_name}, ${peak_limit_db})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'a mode', ${live(link)}, ${live(number)}, ${live(mode_name)}, ${live(peak_limit_db)})

documentation: |-
  Makes a mode of the modem from any link. List this block's ID under Own Modes at the transmitter and at the receiver, and type its Name as the transmitter's Mode.

  Link: the ID of a Shaping Link. The modem has a CRC of its own, so the link needs none.

  Number: from 112 to 127. A frame's header names the mode by it.

  Peak Limit: the level over the mean power to which the peaks are reduced, such as 3, or None.

file_format: 1
