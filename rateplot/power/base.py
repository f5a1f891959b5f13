"""What a power policy is."""

from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import expit

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.channel.ranges import Range
from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.needs import Need, Offer, Remark, offer_if
from rateplot.core.records import Part
from rateplot.core.results import Result, Results, Unit, declare
from rateplot.core.setting import Setting
from rateplot.inputs import Input
from rateplot.rates.base import Rate, Stage
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Feedback

LEVEL = declare(Result("power_level", "Power level in state", Unit.POWER, is_numbered=True))
EARLY_POWER = declare(Result("power_early", "Power before the CSIT", Unit.POWER))

_POSTERIOR_SAMPLES = 600
"""For a continuum of transmitter states, so many of them give the mean power to about three digits."""


class Allocation(NamedTuple):
    stages: list[Stage]
    results: Results
    """What the policy computed, for the CSV file and the simulation."""


class Power(Part):
    slot = "power"

    adapts: ClassVar[bool] = True
    """Whether it fits its powers to the transmitter's states, whatever those stand for."""
    truncates: ClassVar[bool] = False
    """Whether it has a `threshold` on G, below which nothing is sent."""
    takes_means_only: ClassVar[bool] = False
    """Whether it uses the law only for means of smooth functions of G."""
    work: ClassVar[float] = 0
    """Roughly how many array elements it adds for each node of the fading law."""

    def suited_to(self, channel: Channel, offers: Offer) -> "Power":
        """The policy that does this one's work, given what the channel, the input and the rate offer."""
        return self

    def bound_to(self, input: Input, rate: Rate) -> "Power":
        """Itself, unless its powers depend on the input's law or on the rate."""
        return self

    def offers(self, channel: Channel) -> Offer:
        one_gain = self.sends_one_level(channel) and _has_one_gain(channel)
        return offer_if(channel.csit_is_useless, Offer.BEST_POWERS) | offer_if(one_gain, Offer.ONE_GAIN_WHEN_ON)

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield from ()

    def remarks(self, channel: Channel, offers: Offer) -> Iterator[Remark]:
        if Offer.PROBING in offers:
            return
        if Offer.NO_CSIT in offers or channel.early == 1:
            yield Remark.no_effect("", "the transmitter knows nothing to adapt to; set `csit`, as in `csit: full`")
        elif channel.is_unfaded and (self.adapts or not channel.csit.is_noisy()):
            yield Remark.no_effect("", "there is no `fading` to adapt to")

    @property
    def is_proportional(self) -> bool:
        """Whether all of its powers are proportional to P, as long as its parameters are numbers."""
        return False

    @property
    def powers_every_state(self) -> bool:
        """Whether at high SNR it sends in every state that can use power."""
        return not self.is_proportional

    def sends_one_level(self, channel: Channel) -> bool:
        """Whether each gain meets at most one power other than 0."""
        return not channel.csit.is_noisy()

    def unknowns(self, channel: Channel) -> dict[str, Range]:
        """What the search must choose besides the parameters that are marked `optimal`."""
        return {}

    def allocate(self, channel: Channel, setting: Setting, power: FloatArray) -> Allocation:
        """Spends `power` on average. By default the symbols before and after a block's delay get it alike."""
        return self.around_the_delay(channel, setting, power, power)

    def around_the_delay(self, channel: Channel, setting: Setting, before: FloatArray, after: FloatArray) -> Allocation:
        stages = [early_stage(channel, setting, before)] if channel.early else []
        if channel.early == 1:
            return Allocation(stages, {})
        gain, results = self.informed(channel, setting, after)
        return Allocation([*stages, Stage(1 - channel.early, gain)], results)

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> tuple[EffectiveGain, Results]:
        """The effective gain once the transmitter has its state."""
        raise NotImplementedError

    def why_silent(self, results: Results) -> str:
        """The reason, if these results show that it never sends anything that arrives."""
        return ""

    # For the simulation

    def transmit(
        self, channel: Channel, context: SimulationContext, feedback: Feedback, receiver_state: IntArray
    ) -> FloatArray:
        """The power of each draw, by the policy's definition and the design's numbers."""
        return context.series(LEVEL)[feedback.state]

    def mean_power(self, channel: Channel, context: SimulationContext, g: FloatArray) -> FloatArray:
        """What it sends on average over a block, given each gain."""
        power = np.zeros(len(g))
        for probability, reception in channel.csir.receptions(channel, context, g):
            for conditional, feedback in channel.csit.posterior(channel, context, reception, _POSTERIOR_SAMPLES):
                power += probability * conditional * self.transmit(channel, context, feedback, reception.state)
        return channel.early * context.design.get(EARLY_POWER, context.power) + (1 - channel.early) * power

    def simulate(self, channel: Channel, context: SimulationContext, count: int) -> tuple[FloatArray, FloatArray]:
        """If it offers `PROBING`, a block's mean density and mean power, for `count` blocks."""
        raise NotImplementedError


class Constant(Power):
    """The same power in every state."""

    kind = "constant"

    def remarks(self, channel: Channel, offers: Offer) -> Iterator[Remark]:
        yield from ()

    def offers(self, channel: Channel) -> Offer:
        is_gaussian = channel.gaussian_at_constant_power or Offer.ESTIMATED_FADING in channel.offers
        return (
            super().offers(channel)
            | Offer.ONE_LEVEL
            | offer_if(channel.receiver_knows_fading, Offer.KNOWN_GAIN)
            | offer_if(is_gaussian, Offer.GAUSSIAN_GAIN)
        )

    @property
    def is_proportional(self) -> bool:
        return True

    @property
    def powers_every_state(self) -> bool:
        return True

    def sends_one_level(self, channel: Channel) -> bool:
        return True

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> tuple[EffectiveGain, Results]:
        return channel.at_constant_power(setting, power), {}

    def transmit(
        self, channel: Channel, context: SimulationContext, feedback: Feedback, receiver_state: IntArray
    ) -> FloatArray:
        return np.full(len(feedback.state), channel.csir.data_power(context))


def _has_one_gain(channel: Channel) -> bool:
    """Whether, given the receiver's state, H has one value other than 0."""
    values = channel.fading.values
    if values is None or not channel.has_a_fixed_phase_throughout:
        return False
    return channel.receiver_knows_fading or np.count_nonzero(values) == 1


def early_stage(channel: Channel, setting: Setting, power: FloatArray) -> Stage:
    gain = channel.without_csit().at_constant_power(setting, power / channel.beam_gain)
    return Stage(channel.early, gain, relative_snr=1 / channel.beam_gain)


def split(log_ratio: FloatArray, first: FloatArray | float, second: FloatArray | float) -> FloatArray:
    """Two levels of mean 1 under the weights `first` and `second`, with log(second / first level) given."""
    levels = np.stack([expit(-log_ratio), expit(log_ratio)])
    mean = first * levels[0] + second * levels[1]
    return np.where(mean > 1e-200, levels / mean, 1.0)
