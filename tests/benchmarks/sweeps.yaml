# Scenarios for the `sweeps` benchmark, each with the span of its param x.
A threshold: {span: [0.05, 2], fading: rayleigh, csir: none, csit: full, power: {kind: tci, threshold: x}, rate: gmi}
The feedback's error, with the best step:
  {span: [0, 0.4], fading: rayleigh, csir: effective, csit: {kind: quantized, step: optimal, error: x}, rate: capacity}
Rice's k, with waterfilling: {span: [0, 20], fading: {kind: rice, k: x}, csir: full, csit: full, rate: capacity}
The block length, with the best pilots:
  span: [2, 100]
  fading: rayleigh
  block: {length: x}
  csir: {kind: pilots, symbols: 1, boost: optimal}
  rate: gmi
Antennas: {span: [1, 50], fading: rayleigh, antennas: {tx: x, rx: x}, csir: full, rate: capacity}
