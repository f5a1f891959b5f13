# A sweep over whole numbers, and a loop over two names. Antennas at both ends multiply the capacity.
version: 1
title: Capacity against the number of antennas
params: {n: 2}
sweep: {param: n, from: 1, to: 8}
axes:
  x: {label: Antennas at each end}
curves:
  - id: '{{snr}}-db-{{knows}}'
    for: {snr: [20, 10, 0], knows: [full, none]}
    label: '{{snr}} dB, CSIT: {{knows}}'
    snr_db: snr
    fading: rayleigh
    antennas: {tx: n, rx: n}
    csir: full
    csit: knows
    rate: capacity
