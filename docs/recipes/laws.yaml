params: {q: 0.3, m: 2, ms: 3}
defaults: {csir: full, rate: {kind: outage-probability, bits: 1}}
curves:
  - {id: Weibull, fading: {kind: alpha-mu, alpha: 3}}
  - {id: Hoyt, fading: {kind: kappa-mu, kappa: (1 / q^2 - 1) / 2, mu: 1, m: 0.5}}
  - {id: Shadowed Rice, fading: {kind: kappa-mu, kappa: 5, mu: 1, m: 2}}
  - {id: Double Rayleigh, fading: {kind: product, of: [rayleigh, rayleigh]}}
  - {id: Suzuki, fading: {kind: product, of: [rayleigh, {kind: lognormal, sigma_db: 6}]}}
  - {id: Gamma-gamma, fading: {kind: product, of: [{kind: nakagami, m: 4}, {kind: nakagami, m: 2}]}}
  - {id: Fisher-Snedecor, fading: {kind: density, pdf: x^(m - 1) / (1 + x)^(m + ms)}}
