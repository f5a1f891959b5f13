# yaml-language-server: $schema=rateplot.schema.json
# Fig. 13. Both ends know an estimate of H whose error has the variance eps. The error limits
# the rate at high SNR; quadratic (q) and conventional (c) waterfilling hardly differ.
# A value marked [ours] is not stated in the paper. The axes' windows are ours too.
version: 1
title: Rayleigh fading with an estimated CSIR that is fed back
params:
  eps: [0.1, 0.2, 0.5]  # 0.2 is the paper's; 0.1 and 0.5 are [ours]
  zoom: middle(eps)     # the one that the inset shows
defaults:
  fading: rayleigh
  csir: {kind: estimate, error: eps}
  csit: csir
  rate: gmi
snr_db: {from: -48, to: 24}
axes:
  x: {range: [-8, 16]}
  y: {range: [0, 4]}
inset: {x: [4.7, 5.3], curves: ['q-{{zoom}}', 'c-{{zoom}}']}
curves:
  - id: full-csir
    label: Full CSIR
    csir: full
    csit: full
    rate: capacity
    source: Kramer (2023), Sec. VIII-B, (270)
  - id: q-{{eps}}
    for: {eps: eps}
    label: 'q-waterfill, $\epsilon={{eps}}$'
    power: optimal
    source: Kramer (2023), Sec. VIII-E, (319), (245)
  - id: c-{{eps}}
    for: {eps: eps}
    label: 'c-waterfill, $\epsilon={{eps}}$'
    power: waterfilling
    source: Kramer (2023), Sec. VIII-E, (319), (181)
