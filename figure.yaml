params: {p: 0.1}
sweep: {param: p, values: [1e-5, 0.1, 0.5]}
snr_db: 5
curves: [{fading: {kind: rice, k: 2.4}, csir: full, antennas: {tx: 2, rx: 2}, rate: {kind: outage-capacity, probability: p}}]