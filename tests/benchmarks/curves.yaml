# The most expensive curve of each family.
'Rayleigh, no CSI, mi': {fading: rayleigh, csir: none, rate: mi}
'lognormal, no CSI, mi': {fading: {kind: lognormal, sigma_db: 6}, csir: none, rate: mi}
'estimated CSIR, mi': {fading: rayleigh, csir: {kind: estimate, error: 0.1}, rate: mi}
'estimated CSIR, gmi-cells':
  {fading: rayleigh, csir: {kind: estimate, error: 0.5}, rate: {kind: gmi-cells, edges: [1, 4]}}
'S_R = H, a noisy bit, mi with the best levels':
  {fading: rayleigh, csir: full, csit: {kind: quantized, step: 1, error: 0.1}, power: optimal, rate: mi}
'no CSIR, one bit, mi with the best levels':
  {fading: rayleigh, csir: none, csit: {kind: quantized, step: 1}, power: optimal, rate: mi}
'no CSIR, TMF, mi': {fading: rayleigh, csir: none, csit: full, power: {kind: tmf, threshold: 0}, rate: mi}
'no CSIR, TCP with the best threshold, mi':
  {fading: rayleigh, csir: none, csit: full, power: {kind: tcp, threshold: optimal}, rate: mi}
'no CSIR, the best TMMSE, rgmi':
  {fading: rayleigh, csir: none, csit: full, power: {kind: tmmse, threshold: optimal, beta: optimal}, rate: rgmi}
'Theorem 2 with the best indicator':
  {fading: rayleigh, csir: {kind: indicator, threshold: optimal}, csit: full, power: optimal, rate: gmi}
'8 exact bits, the best step':
  {fading: rayleigh, csir: full, csit: {kind: quantized, step: optimal, bits: 8}, rate: capacity}
'8 noisy bits, the best step':
  {fading: rayleigh, csir: effective, csit: {kind: quantized, step: optimal, bits: 8, error: 0.01}, rate: capacity}
'8 noisy bits, gmi with the best levels':
  {fading: rayleigh, csir: full, csit: {kind: quantized, step: 0.02, bits: 8, error: 0.01}, power: optimal, rate: gmi}
'measured gains, TCI with the best threshold':
  {fading: {kind: measured, file: gains.csv}, csir: none, csit: full, power: {kind: tci, threshold: optimal}, rate: gmi}
'measured gains, no CSI, mi': {fading: {kind: measured, file: gains.csv}, csir: none, rate: mi}
'64 x 64 antennas, full CSIT':
  {fading: rayleigh, antennas: {tx: 64, rx: 64}, csir: full, csit: full, rate: capacity}
'64-QAM with the best shaping':
  {fading: rayleigh, csir: full, input: {kind: qam, order: 64, shaping: optimal}, rate: mi, tolerance: 1.0e-4, target: 3}
'QPSK, S_R = H, a noisy bit, mi with the best levels':
  {fading: rayleigh, csir: full, csit: {kind: quantized, step: 1, error: 0.1}, input: qpsk, power: optimal, rate: mi,
   tolerance: 1.0e-4, target: 5}
'QPSK, S_R = H, a noisy bit, mi with the best step and levels':
  {fading: rayleigh, csir: full, csit: {kind: quantized, step: optimal, error: 0.1}, input: qpsk, power: optimal, rate: mi,
   tolerance: 1.0e-4}
'Nakagami, no CSIR, one bit, mi with the best step and levels':
  {fading: {kind: nakagami, m: 4}, csir: none, csit: {kind: quantized, step: optimal}, power: optimal, rate: mi,
   tolerance: 1.0e-4}
'S_R = H, a noisy bit, mi with the best step and levels':
  {fading: rayleigh, csir: full, csit: {kind: quantized, step: optimal, error: 0.1}, power: optimal, rate: mi,
   tolerance: 1.0e-4}
'no CSIR, the best TMMSE, mi':
  {fading: rayleigh, csir: none, csit: full, power: {kind: tmmse, threshold: optimal, beta: optimal}, rate: mi,
   tolerance: 1.0e-4}
