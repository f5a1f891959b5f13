# What do a 4 x 4 link's channel estimates buy? CSIT helps at low SNR, and the error of the
# receiver's estimate sets a ceiling at high SNR.
version: 1
title: Four antennas a side
params:
  M: 4               # transmit antennas
  N: 4               # receive antennas
  eps: [0.01, 0.1]   # variances of the estimate's error
defaults:
  fading: rayleigh
  antennas: {tx: M, rx: N}
  csir: full
  rate: capacity
snr_db: {from: -60, to: 32}
axes:
  x: {range: [-14, 14]}
  y: {range: [0, 20]}
curves:
  - {id: full-csit, label: Full CSIT, csit: full}
  - {id: no-csit, label: No CSIT}
  - id: estimate-{{eps}}
    for: {eps: eps}
    label: 'GMI, $\epsilon={{eps}}$'
    csir: {kind: estimate, error: eps}
    rate: gmi
