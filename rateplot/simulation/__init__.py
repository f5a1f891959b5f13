"""A second opinion on a rate or an outage probability, by Monte Carlo."""
