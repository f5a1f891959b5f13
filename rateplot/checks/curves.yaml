# The curves that claims.yaml names, as the paper has them. They stand here, so that an edited spec changes no claim.
oof1/no-fading: {fading: none, csir: full, rate: capacity}
oof1/full-csir: {fading: on-off, csir: full, rate: capacity}
oof1/gmi-k1: {fading: on-off, csir: none, rate: gmi}
oof2/full-csit: {fading: on-off, csir: full, csit: full, rate: capacity}
oof2/no-csit: {fading: on-off, csir: full, rate: capacity}
oof2/best-csir: {fading: on-off, csir: effective, csit: {kind: quantized, step: 1, error: 0.1}, rate: capacity}
oof2/gmi-k1: {fading: on-off, csir: full, csit: {kind: quantized, step: 1, error: 0.1}, power: optimal, rate: gmi}
oof4/gmi-k1: {fading: on-off, csir: {kind: flipped, error: 0.1}, csit: csir, power: optimal, rate: gmi}
oof4/gmi-k2: {fading: on-off, csir: {kind: flipped, error: 0.1}, csit: csir, power: best-csir, rate: {kind: gmi-k2, threshold: P^0.4}}
rf1/delta-1: {fading: rayleigh, csir: full, csit: {kind: quantized, step: 1}, rate: capacity}
rf1/no-csit: {fading: rayleigh, csir: full, rate: capacity}
rf1/delta-2: {fading: rayleigh, csir: full, csit: {kind: quantized, step: 2}, rate: capacity}
rf1/delta-0.5: {fading: rayleigh, csir: full, csit: {kind: quantized, step: 0.5}, rate: capacity}
rf2/eps-0.1: {fading: rayleigh, csir: effective, csit: {kind: quantized, step: 1, error: 0.1}, rate: capacity}
rf4/tcp: {fading: rayleigh, csir: none, csit: full, power: {kind: tcp, threshold: optimal}, rate: gmi}
rf4/tmf: {fading: rayleigh, csir: none, csit: full, power: {kind: tmf, threshold: optimal}, rate: gmi}
rf4/tci: {fading: rayleigh, csir: none, csit: full, power: {kind: tci, threshold: optimal}, rate: gmi}
rf5/tci-k2: {fading: rayleigh, csir: none, csit: full, power: {kind: tci, threshold: -log(P / 1.4)}, rate: {kind: gmi-k2, threshold: P_hat}}
rf5/tci-rgmi: {fading: rayleigh, csir: none, csit: full, power: {kind: tci, threshold: -log(P / 1.4)}, rate: rgmi}
rf5/tci-mi: {fading: rayleigh, csir: none, csit: full, power: {kind: tci, threshold: -log(P / 1.4)}, rate: mi}
rf6/tcp: {fading: rayleigh, csir: indicator, csit: full, power: {kind: tcp, threshold: optimal}, rate: gmi}
rf6/tmf: {fading: rayleigh, csir: indicator, csit: full, power: {kind: tmf, threshold: optimal}, rate: gmi}
rf6/tci: {fading: rayleigh, csir: indicator, csit: full, power: {kind: tci, threshold: optimal}, rate: gmi}
rf6/tmmse: {fading: rayleigh, csir: indicator, csit: full, power: {kind: tmmse, threshold: optimal, beta: optimal}, rate: gmi}
rf8/l-3: {fading: rayleigh, csir: full, csit: {kind: quantized, step: 1}, block: {length: 3, delay: 2}, rate: capacity}
rf9/l-10: {fading: rayleigh, csir: full, csit: {kind: output, threshold: optimal}, power: {kind: pilot, pilot: optimal}, block: {length: 10}, rate: mi}
rf9/l-20: {fading: rayleigh, csir: full, csit: {kind: output, threshold: optimal}, power: {kind: pilot, pilot: optimal}, block: {length: 20}, rate: mi}
rf9/l-100: {fading: rayleigh, csir: full, csit: {kind: output, threshold: optimal}, power: {kind: pilot, pilot: optimal}, block: {length: 100}, rate: mi}
