axes: {x: {quantity: snr_db}}
snr_db: {from: -10, to: 20}
defaults: {fading: rayleigh, csir: full, rate: capacity}
curves:
  - {id: awgn, label: AWGN, fading: none}
  - {id: csir-only, label: CSIR only}
  - {id: waterfilling, label: Waterfilling, csit: full}
