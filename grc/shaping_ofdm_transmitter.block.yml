id: shaping_ofdm_transmitter
label: Shaped OFDM Transmitter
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
- id: rolloff
  label: Rolloff Length
  dtype: int
  default: '0'
  hide: ${ 'none' if rolloff else 'part' }
- id: amplitude
  label: Amplitude (RMS)
  dtype: real
  default: '0.3'
  hide: part
- id: continuous
  label: Without Data
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: [Idle frames, Nothing (bursts)]
  hide: ${ 'none' if continuous else 'part' }
- id: padding
  label: Padding
  dtype: int
  default: '3145728'
- id: latency
  label: Latency (s)
  dtype: real
  default: '0.02'
  hide: ${ 'part' if data == 'stream' and not continuous else 'all' }

inputs:
- label: bytes
  domain: stream
  dtype: byte
  multiplicity: ${ 0 if data == 'pdus' else 1 }
- id: in
  domain: message
  optional: true
  hide: ${ data != 'pdus' }
- id: link
  domain: message
  optional: true

outputs:
- label: samples
  domain: stream
  dtype: complex
- id: status
  domain: message
  optional: true

asserts:
- ${ shaping.blocks.grc.check(this_block) }
- ${ 0 <= rolloff < cp_len }
- ${ 1e-6 <= amplitude <= 1 }
- ${ 0 <= padding <= 2**30 }
- ${ 0 <= latency <= 3600 }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: |-
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.ofdm_transmitter(${code_of(link)}, ${fft_len}, ${cp_len}, ${packet_length_tag_key if data == 'tagged' else repr('')}, ${occupied_carriers}, ${pilot_carriers}, ${pilot_symbols}, ${sync_word1}, ${sync_word2}, ${rolloff}, pdus=${data == 'pdus'}, amplitude=${amplitude}, continuous=${continuous}, padding=${padding}${', latency=%s' % latency if data == 'stream' and str(continuous) == 'False' else ''})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    <%! from gnuradio.shaping.blocks.grc import code_of %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_link(${live(code_of(link))}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'all but the link', ${live(fft_len)}, ${live(cp_len)}, ${live(occupied_carriers)}, ${live(pilot_carriers)}, ${live(pilot_symbols)}, ${live(sync_word1)}, ${live(sync_word2)}, ${live(rolloff)}, ${live(amplitude)}, ${live(continuous)}, ${live(padding)}, ${live(latency)}, ${live(packet_length_tag_key)})

documentation: |-
  Sends a file, a tagged stream or PDUs as OFDM, on any link. It is built from the stock carrier allocator, FFT and cyclic prefixer. The Shaped OFDM Receiver gives the data back.

  Link: "automatic" takes the flowgraph's Shaping Link or Loaded Link; if there are several, type the ID of one. A loaded link needs an SNR for each occupied carrier. A slider, or a Loader's message on the port link, changes it from the next frame.

  The carriers, pilots and sync words are as for the stock OFDM blocks, with the same carriers in each OFDM symbol. Left empty, they are the stock ones at an FFT length of 64, with 48 occupied carriers, and alike at other lengths. Both ends need the same.

  Without Data: idle frames keep the receiver's SNRs fresh.

  Padding: zero samples after a burst and at the end; new data cuts them short. The default is enough for a HackRF. A simulation needs none.

  Latency: the longest that a byte waits for others to fill its code word.

file_format: 1
