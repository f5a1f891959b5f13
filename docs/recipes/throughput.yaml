axes: {x: {quantity: snr_db}}
snr_db: {from: -10, to: 30}
defaults: {fading: rayleigh, csir: full}
curves:
  - {id: 'fixed-{{R}}', for: {R: [1, 2, 4]}, label: '$R={{R}}$', rate: {kind: throughput, bits: R}}
  - {id: best-code, label: Best $R$, rate: {kind: throughput, bits: optimal}}
