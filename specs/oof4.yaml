# yaml-language-server: $schema=rateplot.schema.json
# Fig. 6. Both ends share one sometimes wrong guess of the state. The K = 1 GMI saturates, and
# the K = 2 GMI has a kink where the "off" guess starts to get power. The inset shows how
# little quadratic waterfilling gains over the conventional kind.
# A value marked [ours] is not stated in the paper. The axes' windows are ours too.
version: 1
title: On-off fading with a noisy CSIR that is fed back
params:
  eps: 0.1       # probability that the shared state is wrong
  exponent: 0.4  # the K = 2 receiver listens above |Y|^2 = P^exponent
defaults:
  fading: on-off
  csir: {kind: flipped, error: eps}
  csit: csir
snr_db: {from: -60, to: 30}
axes:
  x: {range: [-6, 16]}
  y: {range: [0, 4]}
inset: {x: [9, 13], curves: [gmi-k1, c-waterfill]}  # for eps = 0.1, the two differ most in this range
curves:
  - id: best-csir
    label: 'Best CSIR, $\epsilon={{eps}}$'
    csir: effective
    csit: {kind: quantized, step: 1, error: eps}
    rate: capacity
    source: Kramer (2023), Sec. VII-B, (249)
  - id: mi
    label: '$I(X;Y\,|\,S_R)$'
    rate: mi
    power: best-csir
    source: Kramer (2023), Sec. VII-D, (230), (250)
  - id: gmi-k2
    label: 'GMI, $K=2$'
    rate: {kind: gmi-k2, threshold: P^exponent}
    power: best-csir
    source: Kramer (2023), Sec. VII-D, (265)
  - id: gmi-k1
    label: 'GMI, $K=1$'
    rate: gmi
    power: optimal
    source: Kramer (2023), Sec. VII-D, (263), (245)
  - id: c-waterfill
    label: 'GMI, c-waterfill'
    rate: gmi
    power: waterfilling
    source: Kramer (2023), Sec. VII-D, (263), (181)
