# yaml-language-server: $schema=rateplot.schema.json
# Fig. 5. The transmitter knows when the channel is on, and sends only then; the receiver
# knows nothing. The bursts lift I(A;Y) above the unfaded channel at low SNR.
# A value marked [ours] is not stated in the paper. The axes' windows are ours too.
version: 1
title: On-off fading with full CSIT and no CSIR
params:
  exponent: 0.5  # the K = 2 receiver listens above |Y|^2 = P^exponent + offset
  offset: 3
defaults:
  fading: on-off
  csir: none
  csit: full
  power: {kind: levels, ratios: [0, 2]}
snr_db: {from: -60, to: 30}
axes:
  x: {range: [-6, 14]}
  y: {range: [0, 3.5]}
curves:
  - id: no-fading
    label: No fading
    fading: none
    csir: full
    csit: none
    power: optimal
    rate: capacity
    source: Kramer (2023), Sec. II-H, (36)
  - id: full-csir  # [ours]
    label: Full CSIR
    csir: full
    power: optimal
    rate: capacity
    source: Kramer (2023), Sec. VII-A, (247)
  - id: mi
    label: '$I(A;Y)$'
    rate: mi
    source: Kramer (2023), Sec. VII-C, (138)
  - id: rgmi
    label: rGMI
    rate: rgmi
    source: Kramer (2023), Sec. VII-C, (139)
  - id: gmi-k1
    label: 'GMI, $K=1$'
    rate: gmi
    source: Kramer (2023), Sec. VII-C, (258)
  - id: gmi-k2
    label: 'GMI, $K=2$'
    rate: {kind: gmi-k2, threshold: P^exponent + offset}
    source: Kramer (2023), Sec. VII-C, (259)
  - id: gmi-kinf
    label: 'GMI, $K=\infty$'
    rate: gmi-kinf
    source: Kramer (2023), Sec. VII-C, (70)
