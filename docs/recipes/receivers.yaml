axes: {x: {quantity: snr_db}}
snr_db: {from: -10, to: 30}
defaults: {fading: rayleigh, csir: full, rate: mi}
curves:
  - {id: joint, label: Joint decoding, antennas: {tx: 4, rx: 4}}
  - {id: mmse, label: MMSE, antennas: {tx: 4, rx: 4, receiver: mmse}}
  - {id: zf, label: Zero forcing, antennas: {tx: 4, rx: 4, receiver: zf}}
  - {id: mf, label: Matched filter, antennas: {tx: 4, rx: 4, receiver: mf}}
