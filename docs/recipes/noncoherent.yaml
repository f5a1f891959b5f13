axes: {x: {quantity: snr_db}}
snr_db: {from: -10, to: 20, step: 2}
defaults: {fading: rayleigh, csir: none}
curves:
  - {id: capacity, label: Capacity, rate: capacity}
  - {id: gaussian, label: Gaussian input, rate: mi}
