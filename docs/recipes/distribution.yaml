params: {p: 0.1}
sweep: {param: p, from: 0.0001, to: 0.9999}
snr_db: 10
axes: {x: {quantity: rate_bits}, y: {quantity: param_p, label: Distribution function, range: [0, 1]}}
curves:
  - for: {n: [1, 2, 4]}
    label: '${{n}} \times {{n}}$'
    fading: rayleigh
    csir: full
    antennas: {tx: n, rx: n}
    rate: {kind: outage-capacity, probability: p}
