# yaml-language-server: $schema=rateplot.schema.json
# Fig. 8. The feedback bit is flipped with probability eps, and the receiver knows the power
# that was sent. Errors cost most at low SNR, where power control matters most.
# A value marked [ours] is not stated in the paper. The axes' windows are ours too.
version: 1
title: Rayleigh fading with one noisy bit of feedback
params:
  delta: 1                 # the quantizer's threshold
  eps: [0, 0.1, 0.2, 0.3]  # [ours] probabilities that the bit flips
defaults: {fading: rayleigh, csir: effective, rate: capacity}
snr_db: {from: -60, to: 20}
axes:
  x: {range: [-8, 4]}
  y: {range: [0, 2]}
curves:
  - id: no-csit
    label: No CSIT
    source: Kramer (2023), Sec. VIII-B, (269)
  - id: full-csit
    label: Full CSIT
    csit: full
    source: Kramer (2023), Sec. VIII-B, (270)
  - id: eps-{{eps}}
    for: {eps: eps}
    label: '$\epsilon={{eps}}$'
    csit: {kind: quantized, step: delta, error: eps}
    source: Kramer (2023), Sec. VIII-C, (277)
