# The numbers that Kramer (2023) quotes, and how to recompute each. `rateplot verify` reads this file.
#
# of       a figure and curve, which curves.yaml spells out; or a scenario
# measure  see `MEASURES` in verify.py; `other`, `at` and `parameter` are its arguments
# paper    the value as printed: ours must round to it, or lie `within` a stated distance
# known    a difference that is understood: its kind, and what ours must round to instead
- {claim: 'AWGN: least Eb/N0 [dB]', of: oof1/no-fading, measure: ebn0_limit_db, paper: '-1.59'}
- {claim: 'AWGN: wideband slope', of: oof1/no-fading, measure: slope, paper: '2', within: 1.0e-4}
- {claim: 'oof1 full-csir: least Eb/N0 [dB]', of: oof1/full-csir, measure: ebn0_limit_db, paper: '-1.59'}
- {claim: 'oof1 full-csir: wideband slope', of: oof1/full-csir, measure: slope, paper: '1', within: 1.0e-4}
- {claim: 'oof1 gmi-k1: least Eb/N0 [dB]', of: oof1/gmi-k1, measure: ebn0_limit_db, paper: '1.42'}
- {claim: 'oof1 gmi-k1: wideband slope', of: oof1/gmi-k1, measure: slope, paper: 2/3, within: 1.0e-4}
- {claim: 'oof1 gmi-k1: high-SNR limit [bit]', of: oof1/gmi-k1, measure: rate_limit_bits, paper: '1', within: 1.0e-6}
- {claim: 'oof2 full-csit: gain at low SNR [dB]', of: oof2/full-csit, other: oof2/no-csit, measure: low_snr_gain_db, paper: '3.01'}
- {claim: 'oof2 full-csit: wideband slope', of: oof2/full-csit, measure: slope, paper: '1', within: 1.0e-4}
- {claim: 'oof2 best-csir: least Eb/N0 [dB]', of: oof2/best-csir, measure: ebn0_limit_db, paper: '-4.14'}
- claim: 'oof2 best-csir: gain over no CSIT for P >= 2 [bit]'
  of: oof2/best-csir
  other: oof2/no-csit
  measure: rate_gain_bits
  at: [3.0103, 10, 20, 40]
  paper: '0.27'
- {claim: 'oof2 gmi-k1: least Eb/N0 [dB]', of: oof2/gmi-k1, measure: ebn0_limit_db, paper: '-3.74'}
- {claim: 'oof4 gmi-k1: least Eb/N0 [dB]', of: oof4/gmi-k1, measure: ebn0_limit_db, paper: '-3.69'}
- {claim: 'oof4 gmi-k1: high-SNR limit [bit]', of: oof4/gmi-k1, measure: rate_limit_bits, paper: '1.74'}
- claim: 'oof4 gmi-k2: Eb/N0 of the kink [dB]'
  of: oof4/gmi-k2
  measure: onset_ebn0_db
  parameter: power_level_0
  at: [0, 10]
  paper: '2.5'
  known: {kind: loose rounding, ours: '2.39'}
- claim: 'oof4 gmi-k2: P(0) = 0 is better up to Eb/N0 [dB]'
  of: oof4/gmi-k2
  other:
    fading: on-off
    csir: {kind: flipped, error: 0.1}
    csit: csir
    power: {kind: levels, ratios: [0, 2]}
    rate: {kind: gmi-k2, threshold: P^0.4}
  measure: crossing_ebn0_db
  at: [10, 25]
  paper: '12'
- claim: 'Rayleigh, no CSI, Gaussian input: least Eb/N0 [dB]'
  of: {fading: rayleigh, csir: none, rate: mi}
  measure: least_ebn0_db
  paper: '9.2'
  known: {kind: loose rounding, ours: '9.26'}
- {claim: 'rf1 delta-1: gain at low SNR [dB]', of: rf1/delta-1, other: rf1/no-csit, measure: low_snr_gain_db, paper: '3', within: 0.05}
- {claim: 'rf1 delta-2: gain at low SNR [dB]', of: rf1/delta-2, other: rf1/no-csit, measure: low_snr_gain_db, paper: '4.8'}
- {claim: 'rf1 delta-0.5: gain at low SNR [dB]', of: rf1/delta-0.5, other: rf1/no-csit, measure: low_snr_gain_db, paper: '1.8'}
- {claim: 'rf2 eps-0.1: least Eb/N0 [dB]', of: rf2/eps-0.1, measure: ebn0_limit_db, paper: '-4.01'}
- {claim: 'rf4 tcp: best t at low SNR', of: rf4/tcp, measure: parameter, parameter: power_threshold, at: [-80], paper: '0.283'}
- {claim: 'rf4 tcp: least Eb/N0 [dB]', of: rf4/tcp, measure: ebn0_limit_db, paper: '-0.90'}
- {claim: 'rf4 tcp: high-SNR limit [bit]', of: rf4/tcp, measure: rate_limit_bits, paper: '2.22'}
- {claim: 'rf4 tmf: least Eb/N0 [dB]', of: rf4/tmf, measure: ebn0_limit_db, paper: '-1.59'}
- {claim: 'rf4 tmf: high-SNR limit [bit]', of: rf4/tmf, measure: rate_limit_bits, paper: '1', within: 1.0e-6}
- {claim: 'rf4 tci: best t at low SNR', of: rf4/tci, measure: parameter, parameter: power_threshold, at: [-80], paper: '0.61'}
- {claim: 'rf4 tci: least Eb/N0 [dB]', of: rf4/tci, measure: ebn0_limit_db, paper: '0.194'}
- {claim: 'rf5 tci-k2: rate at Eb/N0 = -2 dB [bit]', of: rf5/tci-k2, measure: bits_at_ebn0, at: [-2], paper: '6e-7'}
- {claim: 'rf5 tci-rgmi: rate at Eb/N0 = -2 dB [bit]', of: rf5/tci-rgmi, measure: bits_at_ebn0, at: [-2], paper: '8e-6'}
- {claim: 'rf5 tci-mi: rate at Eb/N0 = -2 dB [bit]', of: rf5/tci-mi, measure: bits_at_ebn0, at: [-2], paper: '3e-4'}
- {claim: 'rf6 tcp: best t at high SNR', of: rf6/tcp, measure: parameter, parameter: power_threshold, at: [80], paper: '0.163'}
- {claim: 'rf6 tcp: high-SNR limit [bit]', of: rf6/tcp, measure: rate_limit_bits, paper: '2.35'}
- claim: 'rf6 tmf: best t at high SNR'
  of: rf6/tmf
  measure: parameter
  parameter: power_threshold
  at: [80]
  paper: '0'
  within: 1.0e-3
  known: {kind: error in the paper, ours: '0.280'}
- claim: 'rf6 tmf: high-SNR limit, with that t [bit]'
  of: rf6/tmf
  measure: rate_limit_bits
  paper: '1'
  within: 1.0e-3
  known: {kind: error in the paper, ours: '1.058'}
- claim: "rf6: TCI's best t over TMMSE's, -20 to 30 dB"
  of: rf6/tci
  other: rf6/tmmse
  measure: parameter_ratio
  parameter: power_threshold
  at: [-20, -15, -10, -5, 0, 5, 10, 15, 20, 25, 30]
  paper: '1.1'
  within: 0.1
- claim: 'rf8 l-3: only the last symbol is used below Eb/N0 [dB]'
  of: rf8/l-3
  measure: onset_ebn0_db
  parameter: power_early
  at: [-30, 0]
  paper: '-2.97'
- {claim: 'rf9 l-10: turns back (ours: by how many dB)', of: rf9/l-10, measure: turn_back_db, paper: 'yes'}
- {claim: 'rf9 l-20: turns back (ours: by how many dB)', of: rf9/l-20, measure: turn_back_db, paper: 'yes'}
- {claim: 'rf9 l-100: turns back (ours: by how many dB)', of: rf9/l-100, measure: turn_back_db, paper: 'yes'}
