alpha-mu: &capacity {fading: {kind: alpha-mu, alpha: 3, mu: 1.5}, csir: full, csit: full, rate: capacity, target: 2}
shadowed kappa-mu: {<<: *capacity, fading: {kind: kappa-mu, kappa: 4, mu: 1.5, m: 2}}
a product of four: {<<: *capacity, fading: {kind: product, of: [rayleigh, rayleigh, rayleigh, {kind: rice, k: 3}]}}
a density: {<<: *capacity, fading: {kind: density, of: amplitude, pdf: 'x * exp(-x^2) * besseli(0, 4 * x)'}}
mrc of 255 lognormal branches: {<<: *capacity, fading: {kind: lognormal, sigma_db: 6}, antennas: {rx: 255}}
egc of 256 products:
  {<<: *capacity, fading: {kind: product, of: [rayleigh, rayleigh]}, antennas: {rx: 256, combining: egc}}
short codewords, outage capacity:
  &short {fading: rayleigh, csir: full, rate: {kind: outage-capacity, probability: 1e-3, length: 200}, target: 2}
short codewords, 16-QAM: {<<: *short, input: 16qam}
short codewords, the best throughput: {<<: *short, rate: {kind: throughput, bits: optimal, length: 200}, target: 5}
