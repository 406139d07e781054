id: variable_shaping_quadrant
label: Constellation Quadrant
category: '[Probabilistic Shaping]/With Error Correction'
flags: [show_id, python]

parameters:
- id: points
  label: Points
  dtype: raw
  default: shaping.constellation_points("apsk", 16)
- id: labels
  label: Labels
  dtype: raw
  default: None
  hide: ${ 'part' if labels is None else 'none' }

value: ${ shaping.Quadrant(points, labels) }

templates:
  imports: from gnuradio import shaping
  var_make: self.${id} = ${id} = shaping.Quadrant((${points}), (${labels}))
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.set_${id}(shaping.Quadrant(${live(points)}, ${live(labels)})))

documentation: |-
  A constellation for a Shaping Link, given by its points with positive I and Q. The two signs mirror them.

  Points: complex numbers such as [1+1j, 3+1j, 1+3j, 2.4+2.4j], a whole symmetric constellation, or in quotes the name of a CSV, text or .npy file.

  Labels: a different whole number for each point of the quadrant. None finds labels that are close to Gray.

file_format: 1
