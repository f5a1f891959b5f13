"""The best policy against outage, with full CSIT: truncated channel inversion.

A gain needs no power if it fails anyway, and none beyond what the code needs. So all gains from a threshold up are
inverted to one SNR, P(g) = P_hat / g, and the others get nothing. The rate chooses the threshold.
"""

from collections.abc import Iterator

import numpy as np

from rateplot.channel.cells import Cells
from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.channel.profile import Profile
from rateplot.core.arrays import NEGLIGIBLE, FloatArray, IntArray
from rateplot.core.needs import NOTHING, Need, Offer
from rateplot.core.results import Results
from rateplot.core.setting import P_HAT, Setting
from rateplot.inputs import Input
from rateplot.power.base import Power
from rateplot.power.truncated import Tci
from rateplot.rates import Rate
from rateplot.rates.outage.base import OutageRate
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Feedback


class OutageInversion(Power):
    input: Input | None = None
    rate: OutageRate | None = None

    def bound_to(self, input: Input, rate: Rate) -> Power:
        return self.model_copy(update={"input": input, "rate": rate})

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        if self.rate and self.rate.length:
            yield Need(
                NOTHING,
                "the best powers are not built for a `length`; give a policy, as in {kind: tci, threshold: 0.1}",
            )

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> tuple[EffectiveGain, Results]:
        assert self.input and self.rate
        tails, cost_of_all = channel.fading.tails, channel.fading.inverse_moment(np.zeros(1), setting.refinement)

        def inversion(threshold: FloatArray, rows: IntArray) -> FloatArray:
            cost = np.where(threshold > 0, tails.inverse_moment(threshold), cost_of_all)
            return power[rows] / np.maximum(cost, NEGLIGIBLE)

        threshold = self.rate.inversion_threshold(tails, inversion, self.input.information(setting), setting)
        inverts_any = tails.split(threshold)[1] > NEGLIGIBLE
        p_hat = np.where(inverts_any, inversion(threshold, np.arange(len(setting))), 0.0)
        joint = channel.joint(setting, Cells.cut_at(threshold))
        gain = joint.with_profile(Profile(np.outer(np.sqrt(p_hat), [0.0, 1.0]), exponent=0.0))
        return gain, {Tci.result("threshold"): threshold, P_HAT: p_hat}

    def transmit(
        self, channel: Channel, context: SimulationContext, feedback: Feedback, receiver_state: IntArray
    ) -> FloatArray:
        is_inverted = (feedback.gain >= context.design[Tci.result("threshold")]) & (feedback.gain > 0)
        return context.design[P_HAT] / np.where(is_inverted, feedback.gain, np.inf)
