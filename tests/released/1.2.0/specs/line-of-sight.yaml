# How strong must a line of sight be for a receiver to do without pilots? With no CSIR the rate
# saturates, at a level that the Rice factor sets.
version: 1
title: Rice fading without channel estimation
params:
  K: [1, 10, 100]  # line of sight over scatter, as a power ratio
defaults:
  fading: {kind: rice, k: K}
  csir: none
snr_db: {from: -10, to: 40}
axes:
  x: {quantity: snr_db}
  y: {range: [0, 8]}
curves:
  - {id: no-fading, label: No fading, fading: none, rate: capacity}
  - {id: 'mi-{{K}}', for: {K: K}, label: '$I(X;Y)$, $k={{K}}$', rate: mi}
  - {id: 'gmi-{{K}}', for: {K: K}, label: 'GMI, $k={{K}}$', rate: gmi}
