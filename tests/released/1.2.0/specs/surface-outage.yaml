# Each of N elements reflects one Rayleigh path into another, with its phase aligned. P is the SNR of one such path.
version: 1
title: Outage probability with a reflecting surface
snr_db: {from: -40, to: 10}
curves:
  - for: {N: [4, 16, 64]}
    fading: {kind: product, of: [rayleigh, rayleigh]}
    antennas: {rx: N, combining: egc}
    gain_db: 10 * log10(N)
    csir: full
    rate: {kind: outage-probability, bits: 1}
