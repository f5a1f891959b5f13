"""One power level for each of finitely many transmitter states."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.model import Channel
from rateplot.core.arrays import FloatArray, divide
from rateplot.core.fields import FieldError, Number, Numbers, Varying
from rateplot.core.setting import Setting
from rateplot.power.base import Power, report_levels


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

    def informed(self, channel: Channel, setting: Setting, power: FloatArray) -> EffectiveGain:
        joint, ratios = channel.joint(setting), setting.numbers(self, "ratios")
        ratios = ratios / np.maximum(ratios.max(axis=1, keepdims=True), 1e-300)
        levels = ratios * divide(power, np.vecdot(joint.state_probability, ratios))[:, None]
        report_levels(setting, levels)
        return joint.with_levels(levels)
