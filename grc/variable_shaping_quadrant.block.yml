id: variable_shaping_quadrant
label: Shaping Constellation
category: '[Probabilistic Shaping]/With Error Correction'
flags: [show_id, python]

parameters:
# Saved flowgraphs lack this field, so its default must stay.
- id: source
  label: Given As
  dtype: string
  default: quadrant
  options: [quadrant, name, list, file]
  option_labels: ['A quadrant, mirrored', A name, A list, A file]
- id: points
  label: Points
  dtype: raw
  default: shaping.constellation_points("apsk", 16)
  hide: ${ 'none' if source in ('quadrant', 'list') else 'all' }
- id: points_name
  label: Name
  dtype: string
  default: 32apsk-3/4
  hide: ${ 'none' if source == 'name' else 'all' }
- id: path
  label: File
  dtype: file_open
  hide: ${ 'none' if source == 'file' else 'all' }
- id: labels
  label: Labels
  dtype: raw
  default: None
  hide: ${ 'part' if labels is None else 'none' }

value: ${ shaping.grc_points(source, points, points_name, path, labels) }

templates:
  imports: from gnuradio import shaping
  var_make: self.${id} = ${id} = shaping.grc_points(${source}, (${points}), ${points_name}, ${path}, (${labels}))
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.set_${id}(shaping.grc_points(${live(source)}, (${live(points)}), ${live(points_name)}, ${live(path)}, (${live(labels)}))))

documentation: |-
  Points and their labels. Enter this block's ID as the Constellation of a Shaping Link, or as the Points of a Shaped Constellation Object.

  A name: ook, pam4, ask8, 8psk, qam64, cross32 and other sizes, or the APSK of DVB-S2 and S2X with its code rate, such as 32apsk-3/4.

  A list: 2 to 4096 real or complex numbers at any scale, such as [0, 1, 2.2, 3.6].

  A file: CSV, text, .mat, .npy or .npz, with I and Q or radius and angle. It may also hold labels and probabilities. With the ID points, the probabilities are points.target.

  A quadrant, mirrored: the points with positive I and Q, such as [1+1j, 3+1j, 1+3j, 2.4+2.4j], or a whole symmetric constellation. Its labels are picked to be close to Gray, so use a list or a file for a constellation that comes with labels.

  Labels: a different whole number for each point, such as [0, 1, 3, 2]. None keeps those of the name or the file, and gives point i of a list the label i.

file_format: 1
