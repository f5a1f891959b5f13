# yaml-language-server: $schema=rateplot.schema.json
# Fig. 15. The feedback bit arrives just in time for the last of a block's L symbols. The least
# Eb/N0 stays the same, but the slope there falls by the factor L.
# A value marked [ours] is not stated in the paper. The axes' windows are ours too.
version: 1
title: Rayleigh block fading with one delayed bit of feedback
params:
  delta: 1      # the quantizer's threshold
  L: [1, 2, 3]  # block lengths
defaults: {fading: rayleigh, csir: full, rate: capacity}
snr_db: {from: -60, to: 12}
axes:
  x: {range: [-6, 2]}
  y: {range: [0, 1.5]}
curves:
  - id: no-csit
    label: No CSIT
    source: Kramer (2023), Sec. VIII-B, (269)
  - id: full-csit
    label: Full CSIT
    csit: full
    source: Kramer (2023), Sec. VIII-B, (270)
  - id: l-{{L}}
    for: {L: L}
    label: '$L={{L}}$'
    csit: {kind: quantized, step: delta}
    block: {length: L, delay: L - 1}
    source: Kramer (2023), Sec. IX-G, (365)
