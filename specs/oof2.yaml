# yaml-language-server: $schema=rateplot.schema.json
# Fig. 4. The receiver knows H, and the transmitter's copy is sometimes wrong. Unless the
# receiver also learns the power that was sent (best CSIR), it pays for that doubt.
# A value marked [ours] is not stated in the paper. The axes' windows are ours too.
version: 1
title: On-off fading with full CSIR and noisy CSIT
params:
  eps: 0.1   # probability that the CSIT is wrong
  # The power levels over P, for I(A;Y|H) and the rGMI. These two suit only eps = 0.1. To let the
  # levels follow eps, write `power: optimal` in the curves mi and rgmi, and delete low and high.
  low: 0.1
  high: 1.9
defaults:
  fading: on-off
  csir: full
  csit: {kind: quantized, step: 1, error: eps}
  rate: capacity
snr_db: {from: -60, to: 30}
axes:
  x: {range: [-6, 14]}
  y: {range: [0, 3.5]}
inset: {curves: [best-csir, mi, rgmi, gmi-k1]}  # where they start
curves:
  - id: no-fading
    label: No fading
    fading: none
    csit: none
    source: Kramer (2023), Sec. II-H, (36)
  - id: no-csit
    label: No CSIT
    csit: none
    source: Kramer (2023), Sec. VII-A, (73)
  - id: full-csit
    label: Full CSIT
    csit: full
    source: Kramer (2023), Sec. VII-A, (247)
  - id: best-csir
    label: 'Best CSIR, $\epsilon={{eps}}$'
    csir: effective
    source: Kramer (2023), Sec. VII-B, (249), (250)
  - id: mi
    label: '$I(A;Y\,|\,H)$'
    rate: mi
    power: {kind: levels, ratios: [low, high]}
    source: Kramer (2023), Sec. VII-B, (190)
  - id: rgmi
    label: rGMI
    rate: rgmi
    power: {kind: levels, ratios: [low, high]}
    source: Kramer (2023), Sec. VII-B, (139)
  - id: gmi-k1
    label: 'GMI, $K=1$'
    rate: gmi
    power: optimal
    source: Kramer (2023), Sec. VII-B, (195), (254)
