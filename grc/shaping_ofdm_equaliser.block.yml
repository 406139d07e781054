id: shaping_ofdm_equaliser
label: Soft OFDM Equaliser
category: '[Probabilistic Shaping]/With OFDM'
flags: [python]

parameters:
- id: fft_len
  label: FFT Length
  dtype: int
  default: '64'
- id: cp_len
  label: Cyclic Prefix Length
  dtype: int
  default: '16'
- id: frame_length_tag_key
  label: Length Tag
  dtype: string
  default: frame_len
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
- id: sync_words
  label: Sync Words
  dtype: raw
  default: None
  hide: ${ 'part' if sync_words is None else 'none' }

inputs:
- label: in
  domain: stream
  dtype: complex
  vlen: ${ fft_len }

outputs:
- label: symbols
  domain: stream
  dtype: complex
- label: variances
  domain: stream
  dtype: float
  optional: true
- id: snr
  domain: message
  optional: true

asserts:
- ${ shaping.blocks.grc.check(this_block) }
- ${ len(frame_length_tag_key) > 0 }

templates:
  imports: |-
    <% block = id._param.parent_block; block.block_namespace['this_block'] = block %>\
    from gnuradio import shaping
  make: shaping.ofdm_equaliser(${fft_len}, ${cp_len}, ${frame_length_tag_key}, ${occupied_carriers}, ${pilot_carriers}, ${pilot_symbols}, ${sync_words})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'its fields', ${live(fft_len)}, ${live(cp_len)}, ${live(occupied_carriers)}, ${live(pilot_carriers)}, ${live(pilot_symbols)}, ${live(sync_words)}, ${live(frame_length_tag_key)})

documentation: |-
  Takes the place of the stock OFDM Channel Estimation, Frame Equalizer and Serializer, for any constellation. It makes no decisions. It smooths the channel's estimate, and follows phase and clock on the pilots.

  Its input is a tagged stream after an FFT with Shift. Each frame begins with its Sync Words, and a carrier offset of whole carriers must be out. Each further sync word that has all carriers improves the estimate.

  variances has each symbol's noise variance, for a Link Demodulator or Soft Demapper. snr gives each occupied carrier's SNR for each frame.

  The carriers, pilots and sync words are as for the stock OFDM blocks, with the same carriers in each OFDM symbol. Left empty, they are the stock ones at an FFT length of 64, with 48 occupied carriers, and alike at other lengths. Both ends need the same.

file_format: 1
