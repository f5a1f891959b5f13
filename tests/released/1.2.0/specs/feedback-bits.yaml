# How many bits of feedback are worth having under shadowing? The quantizer's step is tuned at each SNR.
version: 1
title: Feedback bits for lognormal shadowing
params:
  sigma: 6  # dB
  B: [1, 2, 4]
defaults:
  fading: {kind: lognormal, sigma_db: sigma}
  csir: full
  rate: capacity
snr_db: {from: -32, to: 12}
axes:
  x: {range: [-10, 4]}
  y: {range: [0, 1.6]}
inset: {x: [-2.2, -1.8], y: [0.47, 0.55]}
curves:
  - {id: no-csit, label: No CSIT}
  - {id: full-csit, label: Full CSIT, csit: full}
  - id: bits-{{B}}
    for: {B: B}
    label: '$B={{B}}$'
    csit: {kind: quantized, bits: B, step: optimal}
