# yaml-language-server: $schema=rateplot.schema.json
# Fig. 1. Nobody knows whether the channel is on. One AWGN model (K = 1) stalls at 1 bit,
# while a receiver that reads the state from |Y|^2 comes close to one that is told it.
# A value marked [ours] is not stated in the paper. The axes' windows are ours too.
version: 1
title: On-off fading without CSIR or CSIT
params:
  duty: 0.05     # share of the symbols that flash signalling sends
  exponent: 0.4  # the K = 2 receiver listens above |Y|^2 = P^exponent + offset
  offset: 3
defaults: {fading: on-off, csir: none}
snr_db: {from: -60, to: 30}
axes:
  x: {range: [-2, 14]}
  y: {range: [0, 3]}
curves:
  - id: no-fading  # [ours]
    label: No fading
    fading: none
    csir: full
    rate: capacity
    source: Kramer (2023), Sec. II-H, (36)
  - id: full-csir
    label: Full CSIR
    csir: full
    rate: capacity
    source: Kramer (2023), Sec. III-C, (73)
  - id: mi
    label: '$I(X;Y)$, Gauss'
    rate: mi
    source: Kramer (2023), Sec. III-C, (75)-(77)
  - id: flash
    label: '$I(X;Y)$, flash'
    rate: mi
    input: {kind: flash, duty: duty}
    source: Kramer (2023), Sec. III-C, (39)
  - id: rgmi
    label: rGMI
    rate: rgmi
    source: Kramer (2023), Sec. III-C, (69)
  - id: gmi-k1
    label: 'GMI, $K=1$'
    rate: gmi
    source: Kramer (2023), Sec. III-C, (78)
  - id: gmi-k2
    label: 'GMI, $K=2$'
    rate: {kind: gmi-k2, threshold: P^exponent + offset}
    source: Kramer (2023), Sec. III-C, (80)
  - id: gmi-kinf
    label: 'GMI, $K=\infty$'
    rate: gmi-kinf
    source: Kramer (2023), Sec. III-C, (70)
