"""Fading laws: the distribution of G = |H|^2, scaled to E[G] = 1, and what is known of the phase of H."""

from rateplot.channel.fading import (
    alpha_mu,
    discrete,
    kappa_mu,
    lognormal,
    measured,
    nakagami,
    own_density,
    product,
    rice,
)
from rateplot.channel.fading.base import Fading, GainLaw, GainRanges, Phase
from rateplot.channel.fading.continuous import ContinuousFading
from rateplot.channel.fading.derived import Scaled
from rateplot.channel.fading.rayleigh import Rayleigh

__all__ = [
    "ContinuousFading",
    "Fading",
    "GainLaw",
    "GainRanges",
    "Phase",
    "Rayleigh",
    "Scaled",
    "alpha_mu",
    "discrete",
    "kappa_mu",
    "lognormal",
    "measured",
    "nakagami",
    "own_density",
    "product",
    "rice",
]
