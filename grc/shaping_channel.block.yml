id: shaping_channel
label: Radio Channel
category: '[Probabilistic Shaping]/Whole Modem'
flags: [python]

parameters:
- id: snr_db
  label: Es/N0 (dB)
  dtype: real
  default: '25'
- id: sps
  label: Samples per Symbol
  dtype: real
  default: '2'
- id: impairments
  label: Impairments
  dtype: string
  default: all
  options: [none, offsets, all]
  option_labels: [Noise only, Offsets, All]
- id: profile
  label: Delay Profile
  dtype: enum
  default: None
  options: [None, '"tdl-a30"', '"tdl-b100"', '"tdl-c300"', '"etu"']
  option_labels: [None, TDL-A30, TDL-B100, TDL-C300, ETU]
  hide: ${ 'part' if profile == 'None' else 'none' }
- id: symbol_rate
  label: Symbol Rate
  dtype: real
  default: '5e6'
  hide: ${ 'all' if profile == 'None' else 'none' }
- id: amplitude
  label: Input RMS
  dtype: real
  default: '0.3'
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
- id: doppler
  label: Doppler / Symbol Rate
  dtype: real
  default: '0'
  hide: ${ 'none' if doppler else 'part' }
- id: k_factor
  label: Rician K
  dtype: real
  default: '10'
  hide: ${ 'none' if doppler else 'all' }
- id: amplifier
  label: Amplifier
  dtype: bool
  default: 'False'
  hide: part
- id: drive_db
  label: Drive (dB)
  dtype: real
  default: '0'
  hide: ${ 'none' if amplifier else 'all' }

inputs:
- label: in
  domain: stream
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: complex

asserts:
- ${ -50 <= snr_db <= 100 }
- ${ 1 <= sps <= 1024 }
- ${ 0 <= doppler <= 0.01 }
- ${ 0 <= k_factor <= 1e6 }
- ${ 1e-6 <= amplitude <= 1 }
- ${ -60 <= drive_db <= 40 }
- ${ 1 <= symbol_rate <= 1e8 }
- ${ 0 <= seed <= 2**28 }

templates:
  imports: from gnuradio import shaping
  make: shaping.channel(${snr_db}, ${sps}, ${impairments}, ${amplitude}, ${seed}, ${doppler}, ${k_factor}, ${drive_db} if ${amplifier} else None, ${profile}, ${symbol_rate})
  callbacks:
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_drive_db(${live(drive_db)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_change('${id}', lambda: self.${id}.set_snr_db(${live(snr_db)}))
  - |-
    <%! from gnuradio.shaping import grc_live as live %>\
    shaping.grc_fixed(self.${id}, '${id}', 'sps, impairments, amplitude, seed, doppler, k_factor and symbol_rate', ${live(sps)}, ${live(impairments)}, ${live(amplitude)}, ${live(seed)}, ${live(doppler)}, ${live(k_factor)}, ${live(symbol_rate)})

documentation: |-
  Simulates the path between two cheap radios with GNU Radio's own models.

  Samples per Symbol: for OFDM, the FFT length over the carriers in use, such as 64 / 52. Es/N0 is then that of a carrier.

  Impairments: Offsets are a drifting carrier offset of 8 % of the symbol rate and a clock 50 ppm off. All adds echoes at -10 dB, phase noise, IQ imbalance, a DC spike and 8-bit samples.

  Delay Profile: 3GPP's echoes, in place of those of All. The seed draws their gains, which then hold still.

  Doppler: above 0, the level fades. At 2.45 GHz and 1 Msymbol/s, 40 km/h is 9e-5. Rician K is the direct power over the scattered power, not in dB; 0 gives Rayleigh fading.

  Amplifier: compresses the signal first, by Rapp's model. Drive is the level of a sample of size 1 over its saturation, and Es/N0 is then that of the saturated power.

  Input RMS: the transmitter's amplitude, from which the noise is scaled.

file_format: 1
