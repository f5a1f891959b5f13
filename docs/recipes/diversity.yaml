snr_db: {from: -5, to: 30}
defaults: {fading: rayleigh, csir: full, rate: {kind: outage-probability, bits: 1}}
curves:
  - {id: one, label: One antenna}
  - {id: alamouti, label: Alamouti, antennas: {tx: 2}}
  - {id: selection, label: Selection, antennas: {rx: 2, combining: selection}}
  - {id: mrc, label: MRC, antennas: {rx: 2}}
  - {id: beamforming, label: MRT, antennas: {tx: 2}, csit: full}
