axes: {x: {quantity: snr_db}}
snr_db: {from: -30, to: 10}
defaults:
  fading: {kind: discrete, gains: [0.8333, 83.33, 333.33], probabilities: [0.1, 0.5, 0.4]}
  gain_db: 10 * log10(0.1 * 0.8333 + 0.5 * 83.33 + 0.4 * 333.33)
  csir: full
  csit: full
  rate: mi
curves:
  - {id: csir-only, label: CSIR only, csit: none}
  - {id: waterfilling, label: Waterfilling, power: waterfilling}
  - {id: inversion, label: Inversion, power: {kind: tci, threshold: 0}}
  - {id: truncated, label: Truncated inversion, power: {kind: tci, threshold: optimal}}
