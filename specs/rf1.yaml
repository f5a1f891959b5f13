# yaml-language-server: $schema=rateplot.schema.json
# Fig. 7. One exact bit tells the transmitter whether G is at least Delta. That bit lowers
# the least Eb/N0 by the factor 1 + Delta, and a good Delta is nearly as good as full CSIT.
# A value marked [ours] is not stated in the paper. The axes' windows are ours too.
version: 1
title: Rayleigh fading with one bit of feedback
params:
  delta: [0.5, 1, 2]  # the quantizer's thresholds
defaults: {fading: rayleigh, csir: full, rate: capacity}
snr_db: {from: -60, to: 20}
axes:
  x: {range: [-8, 6]}
  y: {range: [0, 3]}
curves:
  - id: no-fading  # [ours]
    label: No fading
    fading: none
    source: Kramer (2023), Sec. II-H, (36)
  - id: no-csit
    label: No CSIT
    source: Kramer (2023), Sec. VIII-B, (269)
  - id: full-csit
    label: Full CSIT
    csit: full
    source: Kramer (2023), Sec. VIII-B, (270)
  - id: delta-{{delta}}
    for: {delta: delta}
    label: '$\Delta={{delta}}$'
    csit: {kind: quantized, step: delta}
    source: Kramer (2023), Sec. VIII-B, (178), (183), (184)
