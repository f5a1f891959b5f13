# oof1's lower bounds, under the capacity that they bound. The CSV file lists the best input's rings.
version: 1
title: On-off fading without CSI, and its capacity
defaults: {fading: on-off, csir: none}
snr_db: {from: -60, to: 20}
axes:
  x: {range: [-2, 14]}
  y: {range: [0, 3]}
curves:
  - {id: full-csir, label: Full CSIR, csir: full, rate: capacity}
  - {id: capacity, label: Capacity, rate: capacity, snr_db: {from: -40, to: 16}}
  - {id: mi, label: '$I(X;Y)$, Gauss', rate: mi}
  - {id: flash, label: '$I(X;Y)$, flash', rate: mi, input: {kind: flash, duty: 0.05}}
  - {id: rgmi, label: rGMI, rate: rgmi}
  - {id: gmi-k1, label: 'GMI, $K=1$', rate: gmi}
  - {id: gmi-k2, label: 'GMI, $K=2$', rate: {kind: gmi-k2, threshold: P^0.4 + 3}}
  - {id: gmi-kinf, label: 'GMI, $K=\infty$', rate: gmi-kinf}
