# yaml-language-server: $schema=rateplot.schema.json
# Fig. 10. The transmitter knows H and the receiver does not. Constant power (TCP) and matched
# filtering (TMF) saturate; inverting the channel (TCI, TMMSE) does not.
# A value marked [ours] is not stated in the paper. The axes' windows are ours too.
version: 1
title: Rayleigh fading with full CSIT and no CSIR
params:
  decay: 0.4   # the last two curves are silent below G = P^-decay
  growth: 0.4  # the K = 2 receiver listens above |Y|^2 = P^growth, as in the paper's caption
defaults: {fading: rayleigh, csir: none, csit: full, rate: gmi}
snr_db: {from: -60, to: 32}
axes:
  x: {range: [-4, 16]}
  y: {range: [0, 6]}
curves:
  - id: full-csir
    label: Full CSIR
    csir: full
    rate: capacity
    source: Kramer (2023), Sec. VIII-B, (270)
  - id: tcp
    label: 'TCP, GMI, $K=1$'
    power: {kind: tcp, threshold: optimal}
    source: Kramer (2023), Sec. VIII-D, (289), (291)
  - id: tmf
    label: 'TMF, GMI, $K=1$'
    power: {kind: tmf, threshold: optimal}
    source: Kramer (2023), Sec. VIII-D, (289), (292)
  - id: tci
    label: 'TCI, GMI, $K=1$'
    power: {kind: tci, threshold: optimal}
    source: Kramer (2023), Sec. VIII-D, (293)
  - id: tmmse
    label: 'TMMSE, GMI, $K=1$'
    power: {kind: tmmse, threshold: 0, beta: optimal}
    source: Kramer (2023), Sec. VIII-D, (312)-(314)
  - id: tci-mi
    label: 'TCI, $I(A;Y)$'
    snr_db: {from: 0, to: 32}  # [ours] a design for high SNR, so it starts at 0 dB
    power: {kind: tci, threshold: P^-decay}
    rate: mi
    source: Kramer (2023), Sec. VIII-D, (138)
  - id: tci-k2
    label: 'TCI, GMI, $K=2$'
    snr_db: {from: 0, to: 32}  # [ours]
    power: {kind: tci, threshold: P^-decay}
    rate: {kind: gmi-k2, threshold: P^growth}
    source: Kramer (2023), Sec. VIII-D, (295), (296)
