simulation: true
curves:
  - {for: {R: [1, 2, 4]}, fading: rayleigh, csir: full, rate: {kind: outage-probability, bits: R}}
  - {for: {R: [1, 2, 4]}, formula: (2^R - 1) / P, quantity: outage_probability}
