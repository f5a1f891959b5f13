# rf9's pilot scheme, beside power control with Gaussian symbols on the same bit of feedback.
version: 1
title: Two schemes for one bit of output feedback
defaults: {fading: rayleigh, csir: full, csit: {kind: output, threshold: optimal}, rate: mi}
snr_db: {from: -56, to: 5}
tolerance: 1e-6
axes:
  x: {range: [-4, 2]}
  y: {range: [0, 1.2]}
curves:
  - {id: no-csit, label: No CSIT, csit: none, rate: capacity}
  - {id: full-csit, label: Full CSIT, csit: full, rate: capacity}
  - id: pilot-{{L}}
    for: {L: [10, 100]}
    label: '$L={{L}}$, pilot'
    block: {length: L}
    power: {kind: pilot, pilot: optimal}
  - id: gaussian-10
    label: '$L=10$, Gaussian'
    block: {length: 10}
    power: optimal
    style: {color: '#0072b2', marker: circle, line: dashed}
  - id: gaussian-100
    label: '$L=100$, Gaussian'
    block: {length: 100}
    power: optimal
    style: {color: '#d55e00', marker: square, line: dashed}
