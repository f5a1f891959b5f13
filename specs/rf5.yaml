# yaml-language-server: $schema=rateplot.schema.json
# Fig. 11. The channel of rf4 at very low SNR. With rare, strong bursts, TCI passes -1.59 dB
# even without CSIR, but only at tiny rates. The TMF and TMMSE curves coincide.
# A value marked [ours] is not stated in the paper. The axes' windows are ours too.
version: 1
title: Rayleigh fading with full CSIT and no CSIR, at low SNR
params:
  # The last three curves are silent below G = -log(P/c), which needs P < c. The K = 2 GMI is positive
  # at low SNR only if c is above 1, and the window suits a c up to about 2.
  c: 1.4
defaults:
  fading: rayleigh
  csir: none
  csit: full
  power: {kind: tci, threshold: -log(P/c)}
  rate: gmi
snr_db: {from: -80, to: 4}
axes:
  x: {range: [-4, 2]}
  y: {range: [1.0e-7, 1], scale: log}
curves:
  - id: full-csir
    label: Full CSIR
    csir: full
    power: optimal
    rate: capacity
    source: Kramer (2023), Sec. VIII-B, (270)
  - id: tcp
    label: 'TCP, GMI, $K=1$'
    power: {kind: tcp, threshold: optimal}
    source: Kramer (2023), Sec. VIII-D, (289)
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
    snr_db: &below_c {from: -80, to: 10 * log(0.99 * c) / log(10)}
    rate: mi
    source: Kramer (2023), Sec. VIII-D, (138), (299)
  - id: tci-rgmi
    label: 'TCI, rGMI'
    snr_db: *below_c
    rate: rgmi
    source: Kramer (2023), Sec. VIII-D, (139), (299)
  - id: tci-k2
    label: 'TCI, GMI, $K=2$'
    snr_db: *below_c
    rate: {kind: gmi-k2, threshold: P_hat}
    source: Kramer (2023), Sec. VIII-D, (295), (299)
