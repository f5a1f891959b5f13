correlated 4 x 4, mmse:
  &link {fading: rayleigh, csir: full, rate: mi, target: 3,
         antennas: {tx: 4, rx: 4, receiver: mmse, correlation: {tx: 0.7, rx: 0.5}}}
exact 4 x 4 outage capacity: {<<: *link, antennas: {tx: 4, rx: 4}, rate: {kind: outage-capacity, probability: 1e-3}}
exact 4 x 4 outage probability: {<<: *link, antennas: {tx: 4, rx: 4}, rate: {kind: outage-probability, bits: 8}}
8 streams on 256 correlated antennas, mmse: {<<: *link, antennas: {tx: 8, rx: 256, receiver: mmse, correlation: {rx: 0.7}}}
8 streams on 256 correlated antennas, zf: {<<: *link, antennas: {tx: 8, rx: 256, receiver: zf, correlation: {rx: 0.7}}}
8 streams on 256 correlated antennas, mf: {<<: *link, antennas: {tx: 8, rx: 256, receiver: mf, correlation: {rx: 0.7}}}
