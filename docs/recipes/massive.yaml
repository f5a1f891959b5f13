params: {M: 64}
sweep: {param: M, from: 8, to: 256}
snr_db: 10
axes: {x: {label: Receive antennas $M$}, y: {label: 'Sum rate [bits/use]'}}
curves:
  - for: {receiver: [joint, mmse, zf, mf]}
    fading: rayleigh
    csir: full
    antennas: {tx: 8, rx: M, receiver: receiver}
    rate: mi
