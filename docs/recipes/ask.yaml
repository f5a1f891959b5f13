axes: {x: {quantity: snr_db, label: 'SNR $E_s/\sigma^2$ [dB]'}}
defaults: {fading: none, csir: full, gain_db: -10 * log10(2), rate: mi}
curves:
  - {id: capacity, label: Capacity, formula: log2(1 + P) / 2}
  - {id: 'ask-{{M}}', for: {M: [2, 4, 8, 16]}, label: '{{M}}-ASK', input: {kind: pam, order: M}}
