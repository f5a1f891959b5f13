# rf4's TCI, whose receiver has no CSI, with a real constellation. Each curve has its own best threshold.
version: 1
title: Truncated channel inversion with 16-QAM
defaults: {fading: rayleigh, csir: none, csit: full, power: {kind: tci, threshold: optimal}}
snr_db: {from: -10, to: 30}
tolerance: 1e-6
axes:
  x: {quantity: snr_db}
  y: {range: [0, 6]}
curves:
  - {id: gaussian-mi, label: 'Gaussian, $I(A;Y)$', rate: mi}
  - {id: gaussian-gmi, label: 'Gaussian, GMI', rate: gmi, style: {color: '#0072b2', marker: circle}}
  - {id: qam-mi, label: '16-QAM, $I(A;Y)$', input: 16-QAM, rate: mi, style: {color: '#d55e00', marker: square, line: solid}}
  - {id: qam-gmi, label: '16-QAM, GMI', input: 16-QAM, rate: gmi, style: {color: '#d55e00', marker: square, line: dashed}}
