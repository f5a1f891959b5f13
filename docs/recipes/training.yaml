axes: {x: {quantity: snr_db}}
snr_db: {from: -10, to: 30}
defaults: {fading: rayleigh, rate: gmi}
curves:
  - {id: perfect, label: Perfect CSIR, csir: full, rate: capacity}
  - {id: given-error, label: Error 0.05, csir: {kind: estimate, error: 0.05}}
  - {id: best-training, label: Best training, csir: {kind: pilots, symbols: optimal}, block: {length: 50}}
