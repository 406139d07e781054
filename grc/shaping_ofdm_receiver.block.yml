id: shaping_ofdm_receiver
label: Shaped OFDM Receiver
category: '[Probabilistic Shaping]/With OFDM'
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: '"automatic"'
- id: data
  label: Data
  dtype: enum
  default: stream
  options: [stream, tagged, pdus]
  option_labels: [A stream of bytes, A tagged stream, PDUs]
- id: packet_length_tag_key
  label: Length Tag
  dtype: string
  default: packet_len
  hide: ${ 'none' if data == 'tagged' else 'all' }
- id: fft_len
  label: FFT Length
  dtype: int
  default: '64'
- id: cp_len
  label: Cyclic Prefix Length
  dtype: int
  default: '16'
- id: occupied_carriers
  label: Occupied Carriers
  dtype: raw
  default: ()
  hide: ${ 'none' if len(occupied_carriers) else 'part' }
- id: pilot_carriers
  label: Pilot Carriers
  dtype: raw
  default: ()
  hide: ${ 'none' if len(pilot_carriers) else 'part' }
- id: pilot_symbols
  label: Pilot Symbols
  dtype: raw
  default: ()
  hide: ${ 'none' if len(pilot_symbols) else 'part' }
- id: sync_word1
  label: Sync Word 1
  dtype: raw
  default: ()
  hide: ${ 'none' if len(sync_word1) else 'part' }
- id: sync_word2
  label: Sync Word 2
  dtype: raw
  default: ()
  hide: ${ 'none' if len(sync_word2) else 'part' }
- id: other_links
  label: Other Links
  dtype: raw
  default: '[]'
  hide: ${ 'none' if other_links else 'part' }
- id: end_with_stream
  label: End
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [With the samples, After the sender's last byte]
  hide: ${ 'all' if data != 'stream' else 'none' if end_with_stream else 'part' }

inputs:
- label: samples
  domain: stream
  dtype: complex
- id: link
  domain: message
  optional: true

outputs:
- label: bytes
  domain: stream
  dtype: byte
  multiplicity: ${ 0 if data == 'pdus' else 1 }
- id: out
  domain: message
  optional: true
  hide: ${ data != 'pdus' }
- id: snr
  domain: message
  optional: true
- id: status
  domain: message
  optional: true
- id: accepted
  domain: message
  optional: true
- id: symbols
  domain: message
  optional: true
- id: gap
  domain: message
  optional: true
  hide: ${ data != 'stream' }

asserts:
- ${ shaping.blocks.grc.check(this_block) }
- ${ isinstance(other_links, (list, tuple)) }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.ofdm_receiver([${code_of(link)}, *${other_links}], ${fft_len}, ${cp_len}, ${packet_length_tag_key if data == 'tagged' else repr('')}, ${occupied_carriers}, ${pilot_carriers}, ${pilot_symbols}, ${sync_word1}, ${sync_word2}, pdus=${data == 'pdus'}, end_with_stream=${end_with_stream if data == 'stream' else False})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_link([${live(code_of(link))}, *${live(other_links)}]))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'all but the links', ${live(fft_len)}, ${live(cp_len)}, ${live(occupied_carriers)}, ${live(pilot_carriers)}, ${live(pilot_symbols)}, ${live(sync_word1)}, ${live(sync_word2)}, ${live(end_with_stream)}, ${live(packet_length_tag_key)})

documentation: |-
  Gives back what a Shaped OFDM Transmitter took. It is built from the stock Schmidl and Cox synchroniser and FFT, and the Soft OFDM Equaliser. It needs no AGC or filter before it.

  Link: as at the transmitter. Other Links is a list of further ones. Each frame names its link, and one that the receiver lacks is reported in the log and on status.

  The carriers, pilots and sync words are as for the stock OFDM blocks, with the same carriers in each OFDM symbol. Left empty, they are the stock ones at an FFT length of 64, with 48 occupied carriers, and alike at other lengths. Both ends need the same.

  snr gives each occupied carrier's SNR for each frame, in any link. Connect it to a Carrier SNR Sink or to a Loader.

  link takes a Loader's message, which then goes on from accepted. Connect that to the transmitter's link.

  End: a radio's samples never end, so choose the second to receive one file. Lost bytes are left out; the first byte after a gap has the tag shaping_gap.

file_format: 1
