"""Rice fading."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import i0e

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import InputError
from rateplot.core.fields import Number
from rateplot.numerics.rice import rice_coherence
from rateplot.paper.fading.base import Phase
from rateplot.paper.fading.continuous import ContinuousFading


class Rice(ContinuousFading):
    """Rice fading: a line of sight of known phase, with k times the power of a Rayleigh diffuse part."""

    kind = "rice"
    is_plain = True
    k: Annotated[float, Number(0, 10_000), Field(description="Line-of-sight power over diffuse power.")] = 0.0
    k_db: Annotated[float | None, Number(-100, 40), Field(description="The same in dB, in place of k.")] = None

    @classmethod
    def required_keys(cls) -> list[str]:
        return ["k"]

    @model_validator(mode="after")
    def _has_one_factor(self) -> Self:
        if len(self.model_fields_set & {"k", "k_db"}) != 1:
            raise InputError("give the Rice factor as either `k` or `k_db`")
        # The record is frozen, but not yet in use.
        vars(self)["k"] = self.k if self.k_db is None else 10 ** (self.k_db / 10)
        return self

    @property
    def phase_law(self) -> Phase:
        return "partial" if self.k else "uniform"

    @property
    def gaussian(self) -> tuple[float, float]:
        return self.k / (self.k + 1), 1 / (self.k + 1)

    def log_density(self, g: FloatArray) -> FloatArray:
        radius, los_mean = np.sqrt((self.k + 1) * g), math.sqrt(self.k)
        return np.log((self.k + 1) * i0e(2 * los_mean * radius)) - (radius - los_mean) ** 2

    def coherence(self, g: FloatArray) -> FloatArray | float:
        los_mean, std = np.sqrt(self.gaussian)
        return rice_coherence(los_mean, std, np.sqrt(g)) if self.k else 0.0
