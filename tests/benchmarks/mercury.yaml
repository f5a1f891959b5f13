# For the `constellations` benchmark.
snr_db: {from: -20, to: 40}
defaults: {fading: rayleigh, csir: full, csit: full, power: optimal, rate: mi}
curves:
  - {id: 'qam-{{m}}', for: {m: [4, 16, 64, 256, 1024]}, input: {kind: qam, order: m}}
