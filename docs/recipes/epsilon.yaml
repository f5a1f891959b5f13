axes: {x: {quantity: snr_db}}
defaults: {fading: rayleigh, csir: full, rate: {kind: outage-capacity, probability: 0.01}}
curves:
  - {id: awgn, label: AWGN, fading: none, rate: capacity}
  - {id: csir-only, label: CSIR only}
  - {id: power-control, label: Power control, csit: full, power: optimal}
