"""Fading laws with a density."""

import math
from collections.abc import Hashable, Mapping
from functools import lru_cache
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import ConfigDict, model_validator

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import InputError, NotConvergedError
from rateplot.numerics.density import USUAL_NODES, Density
from rateplot.numerics.quadrature import Singularity, node_count
from rateplot.numerics.search import Axis
from rateplot.paper.fading.base import Fading
from rateplot.paper.fading.thresholds import step_of_density, threshold_of_density

_TINY = 1e-100
_MANY_NODES = 576
_FLAT = 1e-11
"""A density whose exponent at 0 is smaller than this is constant there, but for its rounding."""


class ContinuousFading(Fading):
    """A fading law with a smooth density and a uniform phase. Subclass it to add a law of your own.

    Define `log_density`, for a law with E[G] = 1, and `sample(random, count)` if it is to be simulated. Annotated
    attributes are its parameters.

    Attributes
    ----------
    kind : str
        Its name in specs. It goes before a built-in law of the same name.
    support : tuple of float
        The range of G; by default (0, inf).

    Examples
    --------
    >>> import rateplot
    >>> class Uniform(rateplot.ContinuousFading):
    ...     support = (0.0, 2.0)
    ...
    ...     def log_density(self, g):
    ...         return np.full_like(g, np.log(0.5))
    >>> rateplot.Scenario(fading=Uniform(), csir="full", rate="capacity").rates(0).rate_bits.round(4)
    array([0.9347])
    """

    model_config = ConfigDict(arbitrary_types_allowed=True)

    is_continuous = True
    support: ClassVar[tuple[float, float]] = (0.0, math.inf)
    is_plain: ClassVar[bool] = False
    """Whether it is known to have one peak that the usual rule resolves, and all moments. If not, that is tried."""

    def __hash__(self) -> int:
        return hash(self._parameters())

    def __eq__(self, other: object) -> bool:
        return self is other or (type(other) is type(self) and self._parameters() == other._parameters())

    def _parameters(self) -> tuple[Hashable, ...]:
        """The tables of a law are kept by these, so a user's lists and arrays must count by their values."""
        return tuple(_frozen(getattr(self, key)) for key in type(self).model_fields)

    def log_density(self, g: FloatArray) -> FloatArray:
        """log p(g), for an array of positive g."""
        raise NotImplementedError

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        """Draws of G. Only `simulate` needs them."""
        raise InputError(f"to be simulated, the fading law {type(self).__name__} needs a method `sample`")

    @property
    def gain_range(self) -> tuple[float, float]:
        return self.support

    @property
    def kinks(self) -> tuple[float, ...]:
        """The gains within its range at which the density is not smooth."""
        return ()

    @property
    def peak_places(self) -> FloatArray:
        """Values of log G that resolve its peaks, where those may be too narrow for a plain scan."""
        return np.zeros(0)

    @property
    def density(self) -> Density:
        return _density_of(self)

    @property
    def is_unbounded(self) -> bool:
        return self.gain_range[1] == math.inf

    @model_validator(mode="after")
    def _is_normalised(self) -> Self:
        if not type(self).__module__.startswith("rateplot."):
            with np.errstate(all="ignore"):
                g, w = self.rule(np.zeros(1), np.full(1, np.inf), refinement=4)
            if not np.allclose([w.sum(), (w * g).sum()], 1, rtol=1e-9, atol=0):
                raise InputError(
                    f"the density must be smooth and have mass 1 and mean 1, not {w.sum():.12g} and "
                    f"{(w * g).sum():.12g}"
                )
        return self

    def size(self, refinement: int) -> int:
        return self.nodes_of_a_piece(refinement) * (1 if self.is_plain else len(self.density.breaks) + 1)

    def nodes_of_a_piece(self, refinement: int) -> int:
        return node_count(USUAL_NODES if self.is_plain else self.density.enough_nodes or _MANY_NODES, refinement)

    def rule(
        self,
        low: FloatArray,
        high: FloatArray,
        refinement: int,
        *,
        effort: float = 1.0,
        singularity: Singularity = None,
    ) -> tuple[FloatArray, FloatArray]:
        count = max(1, round(effort * self.nodes_of_a_piece(refinement)))
        # Under a pole, gains matter that are rarer by the factor 1 / g.
        deeper_below = -np.log(np.clip(low, self.density.low, 1.0)) if singularity == "pole" else 0.0
        span = self.density.span(low, high, refinement, deeper_below)
        return self.density.rule(*span, count, graded=singularity == "root")

    def inverse_moment(self, threshold: FloatArray, refinement: int) -> FloatArray:
        low = np.maximum(threshold, _TINY)
        g, w = self.rule(low, np.full_like(low, np.inf), refinement, singularity="pole")
        moment = (w / g).sum(axis=-1)
        if self.gain_range[0] > 0 or threshold.min() >= _TINY:
            return moment
        near_zero, check = (self._inverse_moment_near_zero(threshold, deeper) for deeper in (_TINY**2, _TINY**1.5))
        if not np.all(agrees := (near_zero > 1 / _FLAT) | (np.abs(near_zero - check) <= 1e-10 * (moment + near_zero))):
            raise NotConvergedError(f"the mean of 1 / G depends on gains below {_TINY:g}", int(np.argmin(agrees)))
        return moment + near_zero

    def _inverse_moment_near_zero(self, threshold: FloatArray, deeper: float) -> FloatArray:
        """E[1/G; threshold <= G < _TINY]. There the density is a power of g, whose integral is known."""
        log_density, log_deeper = self.log_density(np.array([_TINY, deeper]))
        if log_density < -700:
            return np.zeros(threshold.shape)
        exponent = (log_density - log_deeper) / math.log(_TINY / deeper)
        log_ratio = np.log(np.minimum(threshold / _TINY, 1))
        integral = -log_ratio if abs(exponent) < _FLAT else -np.expm1(exponent * log_ratio) / exponent
        return np.exp(log_density) * integral

    def threshold_axis(self, power: float, *, to_the_end: bool) -> Axis:
        return threshold_of_density(self.density, power, to_the_end=to_the_end)

    def step_axis(self, power: float, cells: int, *, levels_adapt: bool) -> Axis:
        return step_of_density(self.density, power, cells, levels_adapt=levels_adapt)


def _frozen(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    if isinstance(value, Mapping):
        return _frozen(list(value.items()))
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple | set) else value


@lru_cache(maxsize=64)
def _density_of(fading: ContinuousFading) -> Density:
    return Density(fading.log_density, fading.gain_range, fading.kinks, None if fading.is_plain else fading.peak_places)
