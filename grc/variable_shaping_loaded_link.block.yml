id: variable_shaping_loaded_link
label: Loaded Link
category: '[Probabilistic Shaping]/With OFDM'
flags: [show_id, python]

parameters:
- id: source
  label: From
  dtype: string
  default: list
  options: [list, snr_file, link_file]
  option_labels: [A list of SNRs, A file of SNRs, A saved link]
- id: snr_db
  label: SNRs (dB)
  dtype: raw
  default: '[25 - 0.4 * carrier for carrier in range(48)]'
  hide: ${ 'none' if source == 'list' else 'all' }
- id: path
  label: File
  dtype: file_open
  default: ''
  hide: ${ 'all' if source == 'list' else 'none' }
- id: matcher
  label: Loads
  dtype: string
  default: steered
  options: [steered, uniform]
  option_labels: [Entropy and power, Bits and power]
  hide: ${ 'all' if source == 'link_file' else 'none' }
- id: bits_per_symbol
  label: Bits per Symbol (0 for most)
  dtype: real
  default: '0'
  hide: ${ 'all' if source == 'link_file' else 'none' }
- id: margin_db
  label: Margin (dB)
  dtype: real
  default: '1.0'
  hide: ${ 'all' if source == 'link_file' or bits_per_symbol else 'none' }
- id: code
  label: Code
  dtype: string
  default: normal
  options: [normal, short, nr]
  option_labels: [DVB-S2 (64800 bits), DVB-S2 (16200 bits), '5G NR, any length']
  hide: ${ 'all' if source == 'link_file' else 'part' }
- id: symbols
  label: Symbols
  dtype: int
  default: '1152'
  hide: ${ 'none' if source != 'link_file' and code == 'nr' else 'all' }
- id: crc
  label: CRC
  dtype: bool
  default: 'True'
  hide: ${ 'all' if source == 'link_file' else 'part' }

value: ${ shaping.grc_loaded_link(source, snr_db, path, bits_per_symbol, margin_db, matcher, code, symbols, crc) }

templates:
  imports: from gnuradio import shaping
  var_make: self.${id} = ${id} = shaping.grc_loaded_link(${source}, ${snr_db}, ${path}, ${bits_per_symbol}, ${margin_db}, ${matcher}, ${code}, ${symbols}, ${crc})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.set_${id}(shaping.grc_loaded_link(${live(source)}, ${live(snr_db)}, ${live(path)}, ${live(bits_per_symbol)}, ${live(margin_db)}, ${live(matcher)}, ${live(code)}, ${live(symbols)}, ${live(crc)})))

documentation: |-
  A link that gives each carrier a power, a square QAM and an entropy of its own, under one code word. Symbol i is on carrier i % len(SNRs). The Shaped OFDM blocks and the link's blocks find it by themselves, as they do a Shaping Link.

  SNRs: the Es/N0 of each of 2 to 4096 carriers when all have equal power. A Carrier SNR Sink writes such a file. The same SNRs and fields give the same link on any machine.

  Loads: bits and power alone is the baseline without shaping.

  Bits per Symbol: the mean over all carriers. With 0 it is the highest that the SNRs bear if they fall by the Margin.

  Symbols: in a frame; a multiple of the carriers.

file_format: 1
