# A ratio to a reference. At low SNR, a transmitter that knows the fading beats a channel that has none.
version: 1
title: Capacity as a fraction of the unfaded channel's
defaults: {fading: rayleigh, csir: full, rate: capacity}
snr_db: {from: -15, to: 30}
reference: awgn
axes:
  x: {quantity: snr_db}
  y: {quantity: ratio, range: [0.8, 2], label: Capacity over that of AWGN}
notes:
  - {text: Fading helps here, at: [0, 1.5], curve: full-csit}
curves:
  - {id: awgn, label: No fading, formula: log2(1 + P)}
  - {id: full-csit, label: Full CSIT, csit: full}
  - {id: one-bit, label: One bit of CSIT, csit: {kind: quantized, step: optimal}}
  - {id: no-csit, label: No CSIT}
