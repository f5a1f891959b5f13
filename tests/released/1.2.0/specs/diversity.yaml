# Slow fading: a code of 1 bit per use sees one fade. The slope at high SNR is the number of branches.
version: 1
title: Outage probability with receive diversity
defaults: {fading: rayleigh, csir: full, rate: {kind: outage-probability, bits: 1}}
snr_db: {from: -10, to: 40}
axes:
  x: {label: 'SNR $P$ of one branch [dB]'}
  y: {range: [1e-8, 1]}
curves:
  - {id: one, label: 1 branch}
  - id: '{{how}}-{{n}}'
    for: {n: [2, 4], how: [MRC, selection]}
    label: '{{n}} branches, {{how}}'
    antennas: {rx: n, combining: how}
