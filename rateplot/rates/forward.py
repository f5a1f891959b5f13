"""The GMI of the best single AWGN model in each receiver state."""

import numpy as np

from rateplot.channel.gain import EffectiveGain
from rateplot.core.arrays import FloatArray
from rateplot.core.setting import Setting
from rateplot.rates.base import Rate, Terms


def forward_gmi(gain: EffectiveGain) -> FloatArray:
    """E log(1 + |E[A|S_R]|^2 / (1 + Var[A|S_R])) in nats, by Kramer (2023), Theorem 1.

    >>> forward_gmi(EffectiveGain.known(np.ones(1))).round(4)
    array([0.6931])
    """
    return gain.average(np.log1p(gain.mean**2 / (1 + gain.variance)))


class ForwardGmi(Rate):
    """The GMI of a receiver that assumes one AWGN channel in each of its states (K = 1)."""

    kind = "gmi"

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        return [forward_gmi(gain)]
