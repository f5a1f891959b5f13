# yaml-language-server: $schema=rateplot.schema.json
# Fig. 9. As rf2, beside a receiver that knows H but not whether the feedback bit arrived
# intact. Its GMI, with the best two power levels, keeps only part of the feedback's gain.
# A value marked [ours] is not stated in the paper. The axes' windows are ours too.
version: 1
title: Rayleigh fading with noisy feedback, with and without the best CSIR
params:
  delta: 1         # the quantizer's threshold
  eps: [0.1, 0.2]  # [ours] probabilities that the bit flips
defaults:
  fading: rayleigh
  csir: effective
  csit: {kind: quantized, step: delta, error: e}
  rate: capacity
snr_db: {from: -60, to: 20}
axes:
  x: {range: [-6, 4]}
  y: {range: [0, 2]}
curves:
  - id: no-csit
    label: No CSIT
    csit: none
    source: Kramer (2023), Sec. VIII-B, (269)
  - id: best-{{e}}
    for: {e: [0, eps]}  # the 0 is [ours]
    label: 'Best CSIR, $\epsilon={{e}}$'
    source: Kramer (2023), Sec. VIII-C, (277)
  - id: gmi-{{e}}
    for: {e: eps}
    label: 'GMI, $\epsilon={{e}}$'
    csir: full
    rate: gmi
    power: optimal
    source: Kramer (2023), Sec. VIII-C, (285)
