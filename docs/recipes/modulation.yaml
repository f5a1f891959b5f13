axes: {x: {quantity: snr_db}}
snr_db: {from: -5, to: 25}
defaults: {fading: none, csir: full, input: 16-QAM, rate: mi}
curves:
  - {id: cm, label: 16-QAM}
  - {id: bicm, label: BICM, rate: bicm}
  - {id: shaped, label: Shaped, input: {kind: qam, order: 16, shaping: optimal}}
  - {id: mercury, label: 'Rayleigh, mercury', fading: rayleigh, csit: full, power: optimal}
