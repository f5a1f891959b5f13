"""A fading law from an expression for its density."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationInfo, model_validator

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import InputError
from rateplot.core.expression import VARIABLES, Expression
from rateplot.core.fields import ChoiceOrParam, Design, FieldError, Number, Numbers, Varying, params_of, word
from rateplot.extensions.laws.scaling import scaled_by
from rateplot.extensions.laws.signed_log import SignedLog, signed_log_of, turning_points
from rateplot.numerics.density import LARGEST, SMALLEST, Density
from rateplot.paper.fading.continuous import ContinuousFading
from rateplot.paper.plan import Plan
from rateplot.paper.remarks import cautions

_VARIABLE = "x"
_MOST_LOG_SCALE = 69.0
"""The mean gain as it is written must lie between 1e-30 and 1e30."""
_AROUND_A_TURN = np.outer([-1, 1], np.geomspace(1e-9, 0.1, 100)).ravel()
"""In log x. These distances from a turning point resolve a peak of any width there."""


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
                raise _too_rough((self.density.roughest() * self.written_mean) ** (1 / self.exponent))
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

    @property
    def peak_places(self) -> FloatArray:
        return _places_as_written(self) - _log_mass_and_mean(self)[1]

    def as_written(self, log_gain: FloatArray) -> SignedLog:
        """The density of the gain, before it is normalised and scaled."""
        log_x = log_gain / self.exponent
        sign, log_pdf = signed_log_of(self.pdf, {_VARIABLE: log_x})
        return SignedLog(sign + 0 * log_x, log_pdf + log_x - log_gain)

    def log_density(self, g: FloatArray) -> FloatArray:
        log_mass, log_mean = _log_mass_and_mean(self)
        return self.as_written(np.log(g) + log_mean).positive_part() + (log_mean - log_mass)


@lru_cache(maxsize=256)
def _places_as_written(law: OwnDensity) -> FloatArray:
    """A narrow peak may hide behind another term of a sum, but some part of the expression turns where it lies."""
    turns = turning_points(law.pdf, _VARIABLE, math.log(SMALLEST) / law.exponent, math.log(LARGEST) / law.exponent)
    low, high = law.range
    for x in np.exp(turns.places[turns.is_a_needle]).tolist():
        if low <= x <= high:
            raise _too_rough(x)
    return law.exponent * np.unique(np.add.outer(turns.places, _AROUND_A_TURN))


def _too_rough(x: float) -> InputError:
    return InputError(
        f"this density is too rough to integrate near x = {x:.4g}: it has a kink, a step or a very narrow peak there. "
        "Smooth it, or end its `range` there; for single gains, use `discrete`"
    )


@lru_cache(maxsize=256)
def _log_mass_and_mean(law: OwnDensity) -> tuple[float, float]:
    low, high = (end**law.exponent for end in law.range)
    _check_values(law, np.linspace(math.log(max(low, 1e-100)), math.log(min(high, 1e60)), 20_001))
    density = Density(
        lambda gain: law.as_written(np.log(gain)).positive_part(), (low, high), (), _places_as_written(law)
    )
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


@cautions.register
def _of_a_density(fading: OwnDensity, plan: Plan) -> Iterator[str]:
    return scaled_by(fading.written_mean, plan)
