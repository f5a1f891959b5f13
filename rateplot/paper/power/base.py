"""What a power policy is, and the two that need no solving."""

from typing import Annotated, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import expit

from rateplot.core.arrays import FloatArray, divide
from rateplot.core.fields import FieldError, Number, Numbers, Varying
from rateplot.core.records import Part
from rateplot.core.results import Result, Results, Unit, declare
from rateplot.core.setting import Setting
from rateplot.paper.channel import Channel
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.inputs import Input
from rateplot.paper.ranges import Range

LEVEL = declare(Result("power_level", "Power level in state", Unit.POWER, is_numbered=True))
EARLY_POWER = declare(Result("power_early", "Power before the CSIT", Unit.POWER))


class Stage(NamedTuple):
    """Some of a block's symbols, such as those before the CSIT arrives."""

    fraction: float
    gain: EffectiveGain
    input: Input | None = None
    """If they are not the scenario's own symbols."""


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

    @property
    def is_proportional(self) -> bool:
        """Whether all of its powers are proportional to P, as long as its parameters are numbers."""
        return False

    @property
    def powers_every_state(self) -> bool:
        """Whether at high SNR it sends in every state that can use power."""
        return not self.is_proportional

    def unknowns(self, channel: Channel) -> dict[str, Range]:
        """What the search must choose besides the parameters that are marked `optimal`."""
        return {}

    def allocate(self, channel: Channel, setting: Setting, power: FloatArray) -> Allocation:
        """Spends `power` on average. By default the symbols before and after a block's delay get it alike."""
        return self.around_the_delay(channel, setting, power, power)

    def around_the_delay(self, channel: Channel, setting: Setting, before: FloatArray, after: FloatArray) -> Allocation:
        stages = [Stage(channel.early, channel.before_the_csit(setting, before))] if channel.early else []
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


class Constant(Power):
    """Constant: Q = P in every state.

    Kramer (2023), (175).
    """

    kind = "constant"

    @property
    def is_proportional(self) -> bool:
        return True

    @property
    def powers_every_state(self) -> bool:
        return True

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> tuple[EffectiveGain, Results]:
        return channel.at_constant_power(setting, power), {}


class Levels(Power):
    """One level for each of the transmitter's states, in the fixed `ratios`, scaled to the mean P.

    That meets the constraint in Kramer (2023), (160).
    """

    kind = "levels"
    adapts = False
    ratios: Annotated[
        tuple[Varying, ...],
        Numbers(Number(0, varies=True), most=256),
        Field(description="One for each transmitter state, the low state first."),
    ]

    @model_validator(mode="after")
    def _transmits(self) -> Self:
        if all(ratio == 0 for ratio in self.ratios):
            raise FieldError("some ratio must be above 0", "ratios")
        return self

    @property
    def has_one_level(self) -> bool:
        """Apart from silence."""
        return sum(ratio != 0 for ratio in self.ratios) == 1

    @property
    def is_proportional(self) -> bool:
        return True

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> tuple[EffectiveGain, Results]:
        joint, ratios = channel.joint(setting), setting.numbers(self, "ratios")
        ratios = ratios / np.maximum(ratios.max(axis=1, keepdims=True), 1e-300)
        levels = ratios * divide(power, np.vecdot(joint.state_probability, ratios))[:, None]
        return joint.with_levels(levels), LEVEL.by_state(levels)


def split(log_ratio: FloatArray, first: FloatArray | float, second: FloatArray | float) -> FloatArray:
    """Two levels of mean 1 under the weights `first` and `second`, with log(second / first level) given."""
    levels = np.stack([expit(-log_ratio), expit(log_ratio)])
    mean = first * levels[0] + second * levels[1]
    return np.where(mean > 1e-200, levels / mean, 1.0)
