axes: {x: {quantity: snr_db}}
snr_db: {from: 0, to: 30}
defaults: {fading: rayleigh, csir: full, csit: full, rate: capacity}
curves:
  - {id: capacity, label: Capacity}
  - id: qam-{{b}}
    for: {b: [1e-3, 1e-6]}
    label: QAM, BER ${{b}}$
    gain_db: -10 * log10(-log(5 * b) / 1.5)
