# yaml-language-server: $schema=rateplot.schema.json
# Fig. 16. A block's first symbol is also a pilot, and one bit reports whether its output was
# strong. At very low SNR the pilot is too weak to help, so each curve turns back to -1.59 dB.
# A value marked [ours] is not stated in the paper. The axes' windows are ours too.
version: 1
title: Rayleigh block fading with one bit of output feedback
params:
  L: [10, 20, 100]  # block lengths
  zoom: middle(L)   # the one whose turn the inset shows
  delta: optimal    # [ours] the threshold on |Y_1|
  pilot: optimal    # [ours] the power P_1; an expression such as 2 * P works too
defaults: {fading: rayleigh, csir: full, rate: capacity}
snr_db: {from: -56, to: 4}
axes:
  x: {range: [-4, 2]}
  y: {range: [0, 1.2]}
inset: {curves: [no-csit, 'l-{{zoom}}']}  # where they start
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
    csit: {kind: output, threshold: delta}
    power: {kind: pilot, pilot: pilot}
    block: {length: L}
    rate: mi
    source: Kramer (2023), Sec. IX-G, (366)
