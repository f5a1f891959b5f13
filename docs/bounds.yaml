# The lower bounds of six of the paper's figures, each over the capacity of its own channel.
version: 1
title: The paper's bounds as a fraction of the capacity
snr_db: {from: -20, to: 20, step: 1.25}
reference: capacity
axes:
  x: {quantity: snr_db}
  y: {quantity: ratio, range: [0, 1.05], label: Fraction of the capacity}
panels:
  - title: 'oof1: no CSI'
    defaults: {fading: on-off, csir: none}
    curves:
      - {id: capacity, label: Capacity, rate: capacity}
      - {id: mi, label: Mutual information, rate: mi}
      - {id: rgmi, label: rGMI, rate: rgmi}
      - {id: gmi-k1, label: 'GMI, $K=1$', rate: gmi}
      - {id: gmi-k2, label: 'GMI, $K=2$', rate: {kind: gmi-k2, threshold: P^0.4 + 3}}
      - {id: gmi-kinf, label: 'GMI, $K=\infty$', rate: gmi-kinf}
      - {id: flash, label: Flash signalling, rate: mi, input: {kind: flash, duty: 0.05}}
  - title: 'oof2: full CSIR, noisy CSIT'
    axes: {y: {quantity: ratio, range: [0.7, 1.015], label: Fraction of the capacity}}
    defaults: {fading: on-off, csir: full, csit: {kind: quantized, step: 1, error: 0.1}}
    curves:
      - {id: capacity, label: Capacity, rate: capacity}
      - {id: mi, label: Mutual information, rate: mi, power: {kind: levels, ratios: [0.1, 1.9]}}
      - {id: rgmi, label: rGMI, rate: rgmi, power: {kind: levels, ratios: [0.1, 1.9]}}
      - {id: gmi-k1, label: 'GMI, $K=1$', rate: gmi, power: optimal}
  - title: 'oof3: full CSIT, no CSIR'
    defaults: {fading: on-off, csir: none, csit: full, power: {kind: levels, ratios: [0, 2]}}
    curves:
      - {id: capacity, label: Capacity, rate: capacity, power: optimal}
      - {id: mi, label: Mutual information, rate: mi}
      - {id: rgmi, label: rGMI, rate: rgmi}
      - {id: gmi-k1, label: 'GMI, $K=1$', rate: gmi}
      - {id: gmi-k2, label: 'GMI, $K=2$', rate: {kind: gmi-k2, threshold: P^0.5 + 3}}
      - {id: gmi-kinf, label: 'GMI, $K=\infty$', rate: gmi-kinf}
  - title: 'oof4: noisy CSIR, fed back'
    defaults: {fading: on-off, csir: {kind: flipped, error: 0.1}, csit: csir}
    curves:
      - {id: capacity, label: Capacity, rate: capacity}
      - {id: mi, label: Mutual information, rate: mi, power: best-csir}
      - {id: gmi-k1, label: 'GMI, $K=1$', rate: gmi, power: optimal}
      - {id: gmi-k2, label: 'GMI, $K=2$', rate: {kind: gmi-k2, threshold: P^0.4}, power: best-csir}
  - title: 'rf3: full CSIR, one noisy bit'
    axes: {y: {quantity: ratio, range: [0.98, 1.001], label: Fraction of the capacity}}
    defaults: {fading: rayleigh, csir: full, csit: {kind: quantized, step: 1, error: 0.1}}
    curves:
      - {id: capacity, label: Capacity, rate: capacity}
      - {id: gmi-k1, label: 'GMI, $K=1$', rate: gmi, power: optimal}
  - title: 'rf7: an estimate, fed back'
    axes: {y: {quantity: ratio, range: [0.6, 1.02], label: Fraction of the capacity}}
    defaults: {fading: rayleigh, csir: {kind: estimate, error: 0.2}, csit: csir}
    curves:
      - {id: capacity, label: Capacity, rate: capacity}
      - {id: gmi-k1, label: 'GMI, $K=1$', rate: gmi, power: optimal}
      - {id: c-waterfill, label: 'GMI, c-waterfill', rate: gmi, power: waterfilling}
