params: {K: 1}
sweep: {param: K, from: 1, to: 32}
snr_db: 0
axes: {x: {label: Users $K$}}
defaults: {csir: full, antennas: {rx: K, combining: selection}, rate: capacity}
curves:
  - {id: rayleigh, label: Rayleigh, fading: rayleigh}
  - {id: rice, label: 'Rice, $k=5$', fading: {kind: rice, k: 5}}
  - {id: awgn, label: AWGN, formula: log2(1 + P)}
