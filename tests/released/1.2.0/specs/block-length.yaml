# The normal approximation at the error probability 1e-3, and its limit for long codewords.
version: 1
title: Rate against the block length
params: {n: 100}
sweep: {param: n, from: 20, to: 10000, scale: log}
snr_db: 10
axes: {x: {label: Block length $n$}}
defaults: {csir: full, rate: {kind: outage-capacity, probability: 1e-3, length: n}}
curves:
  - {id: awgn, label: No fading, fading: none}
  - {id: rice, label: 'Rice, $k=100$', fading: {kind: rice, k: 100}}
  - {id: nakagami, label: 'Nakagami, $m=4$', fading: {kind: nakagami, m: 4}}
  - {id: capacity, label: Capacity without fading, formula: log2(1 + P)}
