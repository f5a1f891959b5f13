# Constellations. With a known gain, `power: optimal` is mercury/waterfilling.
version: 1
title: QAM against capacity on Rayleigh fading
defaults: {fading: rayleigh, csir: full, rate: mi}
snr_db: {from: -10, to: 35}
axes:
  x: {quantity: snr_db}
  y: {range: [0, 9]}
curves:
  - {id: capacity, label: 'Capacity, full CSIT', csit: full, rate: capacity}
  - id: qam-{{m}}-{{policy}}
    for: {m: [256, 64, 16, 4], policy: [optimal, constant]}
    label: '{{m}}-QAM, {{policy}} power'
    input: {kind: qam, order: m}
    csit: full
    power: policy
