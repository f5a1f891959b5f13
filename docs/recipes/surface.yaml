axes: {x: {quantity: snr_db}}
snr_db: {from: -40, to: 0}
curves:
  - id: n-{{N}}
    for: {N: [16, 64, 256]}
    label: $N={{N}}$
    fading: {kind: product, of: [rayleigh, rayleigh]}
    antennas: {rx: N, combining: egc}
    gain_db: 10 * log10(N)
    csir: full
    rate: capacity
