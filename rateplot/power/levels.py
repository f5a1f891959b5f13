"""One power level for each of finitely many transmitter states."""

from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray, divide
from rateplot.core.fields import FieldError, Number, Numbers, Varying
from rateplot.core.needs import NOTHING, Need, Offer
from rateplot.core.results import Results
from rateplot.core.setting import Setting
from rateplot.power.base import LEVEL, Power


class Levels(Power):
    """Power levels in fixed ratios, scaled to spend P."""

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

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        if len(self.ratios) != (states := channel.transmitter_states):
            count = "a continuum of states" if states is None else "1 state" if states == 1 else f"{states} states"
            yield Need(NOTHING, f"there are {len(self.ratios)} ratios, but the transmitter has {count}")

    @property
    def is_proportional(self) -> bool:
        return True

    def sends_one_level(self, channel: Channel) -> bool:
        return super().sends_one_level(channel) or sum(ratio != 0 for ratio in self.ratios) == 1

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> tuple[EffectiveGain, Results]:
        joint, ratios = channel.joint(setting), setting.numbers(self, "ratios")
        ratios = ratios / np.maximum(ratios.max(axis=1, keepdims=True), 1e-300)
        levels = ratios * divide(power, np.vecdot(joint.state_probability, ratios))[:, None]
        return joint.with_levels(levels), LEVEL.by_state(levels)
