params: {r: 0.5}
sweep: {param: r, from: 0, to: 1, points: 21}
snr_db: 20
axes: {x: {label: Correlation $r$ of neighbouring antennas}}
curves:
  - for: {n: [2, 4]}
    label: '${{n}} \times {{n}}$'
    fading: rayleigh
    csir: full
    antennas: {tx: n, rx: n, correlation: {tx: r, rx: r}}
    rate: mi
