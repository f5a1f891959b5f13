"""A fading law from an expression for its density."""

import math
from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationInfo, model_validator

from rateplot.channel.fading.continuous import ContinuousFading
from rateplot.core.arrays import FloatArray
from rateplot.core.errors import InputError
from rateplot.core.expression import VARIABLES, Expression
from rateplot.core.fields import ChoiceOrParam, Design, FieldError, Number, Numbers, Varying, params_of, word
from rateplot.core.signed_log import SignedLog, signed_log_of
from rateplot.numerics.density import Density

_VARIABLE = "x"
_MOST_LOG_SCALE = 69.0
"""The mean gain as it is written must lie between 1e-30 and 1e30."""
_SAMPLING_CELLS = 100_000


class _Pdf(Number):
    def read(self, value: Any, info: ValidationInfo | None) -> Design:
        if _VARIABLE in params_of(info):
            raise InputError(f"{_VARIABLE} is the variable of a density; give the param {_VARIABLE} another name")
        pdf = super().read(value, info)
        if isinstance(pdf, Expression) and any(map(pdf.uses, VARIABLES)):
            raise InputError(f"a density cannot depend on the power; its variable is {_VARIABLE}")
        return pdf


class _End(Number):
    def read(self, value: Any, info: ValidationInfo | None) -> Design:
        return math.inf if word(value).lstrip("+.") in ("inf", "infinity", "∞") else super().read(value, info)


class OwnDensity(ContinuousFading):
    """Your own density of the gain or the amplitude. It is scaled to the mean gain 1, and the phase is uniform."""

    kind = "density"
    is_plain = False
    pdf: Annotated[
        Varying,
        _Pdf(varies=True, variables=(_VARIABLE,)),
        Field(description="An expression in x, proportional to the density."),
    ]
    of: Annotated[str, ChoiceOrParam("gain", "amplitude"), Field(description="What x stands for.")] = "gain"
    range: Annotated[
        tuple[float, float],
        Numbers(_End(0, 1e30), 2, 2, rising=True),
        Field(description="[low, high] of x, where high may be inf. The density is 0 outside."),
    ] = (0.0, math.inf)

    @model_validator(mode="after")
    def _can_be_integrated(self) -> Self:
        try:
            _log_mass_and_mean(self)
            if not self.density.enough_nodes:
                raise InputError("this density is too rough to integrate; it must be smooth within its `range`")
        except InputError as error:
            raise FieldError(str(error), "pdf") from None
        return self

    @property
    def exponent(self) -> int:
        """The gain as it is written is x to this power."""
        return 2 if self.of == "amplitude" else 1

    @property
    def written_mean(self) -> float:
        return math.exp(_log_mass_and_mean(self)[1])

    @property
    def gain_range(self) -> tuple[float, float]:
        low, high = (end**self.exponent / self.written_mean for end in self.range)
        return low, high

    def as_written(self, log_gain: FloatArray) -> SignedLog:
        """The density of the gain, before it is normalised and scaled."""
        log_x = log_gain / self.exponent
        sign, log_pdf = signed_log_of(self.pdf, {_VARIABLE: log_x})
        return SignedLog(sign + 0 * log_x, log_pdf + log_x - log_gain)

    def log_density(self, g: FloatArray) -> FloatArray:
        log_mass, log_mean = _log_mass_and_mean(self)
        return self.as_written(np.log(g) + log_mean).positive_part() + (log_mean - log_mass)

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        cumulative, log_gains = _distribution_function(self)
        return np.exp(np.interp(random.random(count), cumulative, log_gains))


@lru_cache(maxsize=256)
def _log_mass_and_mean(law: OwnDensity) -> tuple[float, float]:
    low, high = (end**law.exponent for end in law.range)
    _check_values(law, np.linspace(math.log(max(low, 1e-100)), math.log(min(high, 1e60)), 20_001))
    density = Density(lambda gain: law.as_written(np.log(gain)).positive_part(), (low, high))
    _check_values(law, np.log(density.value(density.grid)))
    log_mass, log_moment = density.log_moment(0), density.log_moment(1)
    if log_mass == math.inf:
        raise InputError(
            "this density has no finite integral, or nearly none; narrow its `range`, or let it fall faster"
        )
    if log_moment == math.inf:
        raise InputError("this density has no finite mean gain, or nearly none; end its `range`, or let it fall faster")
    if not abs(log_moment - log_mass) < _MOST_LOG_SCALE:
        raise InputError("the mean gain of this density is beyond 1e30 or its reciprocal; rescale x")
    return log_mass, log_moment - log_mass


def _check_values(law: OwnDensity, log_gains: FloatArray) -> None:
    """The ends are left out, since a density may be 0 / 0 there, or below 0 by its rounding."""
    sign, logs = law.as_written(log_gains[1:-1])
    for is_wrong, what in (
        ((sign < 0) & (logs > -np.inf), "negative"),
        (np.isnan(sign) | ~(logs < np.inf), "undefined"),
    ):
        if is_wrong.any():
            x = np.exp(log_gains[1:-1][is_wrong] / law.exponent)
            raise InputError(
                f"this density is {what} at x = {x[np.abs(np.log(x)).argmin()]:.3g}; correct it, or narrow its `range`"
            )
    if logs.max() == -np.inf:
        raise InputError("this density is 0 everywhere; if it is a narrow peak, give its `range`")


@lru_cache(maxsize=16)
def _distribution_function(law: OwnDensity) -> tuple[FloatArray, FloatArray]:
    """For the simulation: Pr[log G < t] at many t, by the midpoint rule. A first pass finds where the mass is."""
    low, high = law.gain_range
    t = np.linspace(math.log(max(low, 1e-200)), math.log(min(high, 1e30)), _SAMPLING_CELLS)
    for _ in range(2):
        edges, middles = t, (t[1:] + t[:-1]) / 2
        logs = law.log_density(np.exp(middles)) + middles
        cumulative = np.append(0.0, np.exp(logs - logs.max()).cumsum())
        first, last = cumulative.searchsorted(np.array([1e-13, 1 - 1e-13]) * cumulative[-1])
        t = np.linspace(edges[max(first - 2, 0)], edges[min(last + 1, len(edges) - 1)], _SAMPLING_CELLS)
    return cumulative / cumulative[-1], edges
