params: {n: 200}
sweep: {param: n, from: 50, to: 2000}
snr_db: 0
axes: {x: {label: Block length $n$}}
defaults: {fading: none, csir: full}
curves:
  - {id: capacity, label: Capacity, rate: capacity}
  - id: eps-{{eps}}
    for: {eps: [1e-3, 1e-6]}
    label: $\epsilon={{eps}}$
    rate: {kind: outage-capacity, probability: eps, length: n, log_term: true}
