axes: {x: {quantity: snr_db}}
snr_db: {from: -10, to: 20}
defaults: {fading: rayleigh, csir: full, antennas: {tx: 4, rx: 4}, rate: capacity}
curves:
  - {id: open-loop, label: '$4 \times 4$'}
  - {id: waterfilling, label: '$4 \times 4$, waterfilling', csit: full}
  - {id: one, label: '$1 \times 1$', antennas: {tx: 1, rx: 1}}
