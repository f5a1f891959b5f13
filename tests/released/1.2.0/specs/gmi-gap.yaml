# How much do the GMIs of rf4 leave on the table? Each policy's GMI is drawn beside the mutual
# information of the very same transmitter, so the gap is the receiver's alone.
version: 1
title: What the single-model GMI gives away without CSIR
params:
  t: 0.3  # TCP's threshold; close to the GMI's best one at low SNR
defaults: {fading: rayleigh, csir: none, csit: full}
snr_db: {from: -36, to: 32}
axes:
  x: {range: [-4, 16]}
  y: {range: [0, 6]}
curves:
  - {id: full-csir, label: Full CSIR, csir: full, rate: capacity}
  - id: tmmse-mi
    label: 'TMMSE, $I(A;Y)$'
    power: {kind: tmmse, threshold: 0, beta: 1/P}  # the GMI's optimal policy
    rate: mi
    style: {color: '#d55e00', marker: triangle}
  - {id: tmmse-gmi, label: 'TMMSE, GMI', power: {kind: tmmse, threshold: 0, beta: 1/P}, rate: gmi}
  - id: tcp-mi
    label: 'TCP, $I(A;Y)$'
    power: {kind: tcp, threshold: t}
    rate: mi
    style: {color: '#e69f00', marker: pentagon}
  - {id: tcp-gmi, label: 'TCP, GMI', power: {kind: tcp, threshold: t}, rate: gmi}
