axes: {x: {quantity: snr_db}}
snr_db: {from: -20, to: 5}
defaults: {fading: rayleigh, csir: effective, rate: capacity}
curves:
  - {id: full, label: Full CSIT, csit: full}
  - {id: one-bit, label: One bit, csit: {kind: quantized, step: optimal}}
  - {id: outdated, label: 'Outdated, $\rho=0.8$', csit: {kind: outdated, correlation: 0.8}}
  - {id: none, label: No CSIT}
