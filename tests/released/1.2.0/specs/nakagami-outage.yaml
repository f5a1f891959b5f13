# Analysis, asymptote and simulation. At high SNR the outage probability tends to (m x / P)^m / m!, where x = 2^R - 1.
version: 1
title: Outage probability on Nakagami fading
params: {R: 1, shapes: [1, 2, 4]}
snr_db: {from: -5, to: 40}
simulation: true
curves:
  - {for: {m: shapes}, fading: {kind: nakagami, m: m}, csir: full, rate: {kind: outage-probability, bits: R}}
  - {for: {m: shapes}, formula: (m * (2^R - 1) / P)^m / gamma(m + 1), quantity: outage_probability}
