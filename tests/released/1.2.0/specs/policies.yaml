# Two panels with the same curves: how rf4's policies spend their power at 5 dB, and where they start to transmit.
version: 1
title: Power policies for full CSIT and no CSIR
defaults: {fading: rayleigh, csir: none, csit: full, rate: gmi}
curves:
  - {id: waterfilling, label: 'Waterfilling (full CSIR)', csir: full, rate: capacity}
  - {id: tcp, label: TCP, power: {kind: tcp, threshold: optimal}}
  - {id: tmf, label: TMF, power: {kind: tmf, threshold: optimal}}
  - {id: tci, label: TCI, power: {kind: tci, threshold: optimal}}
  - {id: tmmse, label: TMMSE, power: {kind: tmmse, threshold: optimal, beta: optimal}}
panels:
  - snr_db: 5
    axes:
      x: {quantity: gain, range: [0, 3]}
      y: {quantity: power, range: [0, 5]}
  - snr_db: {from: -20, to: 20}
    axes:
      x: {quantity: snr_db}
      y: {quantity: power_threshold, range: [-0.05, 0.7], label: Best threshold $t$}
    notes:
      - {text: TMF and TMMSE, at: [-12.5, 0.08], curve: tmmse}
