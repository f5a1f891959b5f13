# Four questions about a MIMO link on Rayleigh fading.
version: 1
title: MIMO receivers, outage, correlation and large arrays
params: {p: 0.1, r: 0.5, M: 64}
defaults: {fading: rayleigh, csir: full, rate: mi}
panels:
  - title: '$4 \times 4$ antennas'
    axes: {x: {quantity: snr_db}}
    snr_db: {from: -10, to: 30}
    curves:
      - {for: {receiver: [joint, mmse, zf, mf]}, antennas: {tx: 4, rx: 4, receiver: receiver}}
  - title: The rate of one matrix at 10 dB
    sweep: {param: p, from: 0.0001, to: 0.9999}
    snr_db: 10
    axes: {x: {quantity: rate_bits}, y: {quantity: param_p, label: Distribution function, range: [0, 1]}}
    curves:
      - for: {n: [2, 4]}
        label: '${{n}} \times {{n}}$'
        antennas: {tx: n, rx: n}
        rate: {kind: outage-capacity, probability: p}
  - title: '$4 \times 4$ antennas at 20 dB'
    sweep: {param: r, from: 0, to: 0.9, points: 10}
    snr_db: 20
    axes: {x: {label: Correlation $r$ at the transmitter}}
    curves:
      - {for: {receiver: [joint, mmse, zf, mf]}, antennas: {tx: 4, rx: 4, receiver: receiver, correlation: {tx: r}}}
  - title: Eight streams at 10 dB
    sweep: {param: M, from: 8, to: 256}
    snr_db: 10
    axes: {x: {label: Receive antennas $M$}}
    curves:
      - {for: {receiver: [joint, mmse, zf, mf]}, antennas: {tx: 8, rx: M, receiver: receiver}}
