"""Symbols of one amplitude and a uniform phase, which a scheme may send as pilots."""

import numpy as np

from rateplot.channel.gain import EffectiveGain
from rateplot.core.needs import NOTHING, Offer
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.inputs.base import Input
from rateplot.integrals.phase_only import phase_only_information
from rateplot.rates import Rate


class ConstantModulus(Input):
    """Its rate is the mutual information, for a receiver that knows the gain."""

    @property
    def offers(self) -> Offer:
        return NOTHING

    def terms(self, rate: Rate, gain: EffectiveGain, setting: Setting) -> Terms:
        return Terms.of(
            np.vecdot(gain.probability, phase_only_information(gain.amplitude[..., 0] ** 2, setting.refinement))
        )
