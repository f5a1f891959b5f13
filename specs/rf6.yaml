# yaml-language-server: $schema=rateplot.schema.json
# Fig. 12. As rf4, but the receiver is told whether the transmitter is sending. That one bit
# brings every policy close to the capacity at low SNR.
# A value marked [ours] is not stated in the paper. The axes' windows are ours too.
version: 1
title: Rayleigh fading with full CSIT and one bit of CSIR
params:
  t: optimal     # the threshold on G; a number or an expression in P works too
  beta: optimal  # TMMSE's knee between matched filtering and inversion
defaults: {fading: rayleigh, csir: indicator, csit: full, rate: gmi}
snr_db: {from: -40, to: 28}
axes:
  x: {range: [-8, 14]}
  y: {range: [0, 5]}
curves:
  - id: full-csir
    label: Full CSIR
    csir: full
    rate: capacity
    source: Kramer (2023), Sec. VIII-B, (270)
  - id: tcp
    label: 'TCP, GMI'
    power: {kind: tcp, threshold: t}
    source: Kramer (2023), Sec. VIII-D, (304)
  - id: tmf
    label: 'TMF, GMI'
    power: {kind: tmf, threshold: t}
    source: Kramer (2023), Sec. VIII-D, (305)
  - id: tci
    label: 'TCI, GMI'
    power: {kind: tci, threshold: t}
    source: Kramer (2023), Sec. VIII-D, (306)
  - id: tmmse
    label: 'TMMSE, GMI'
    power: {kind: tmmse, threshold: t, beta: beta}
    source: Kramer (2023), Sec. VIII-D, (315)-(317)
