"""Fading laws with finitely many gains."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from rateplot.channel.fading.base import Fading, Phase
from rateplot.channel.fading.thresholds import step_of_atoms, threshold_of_atoms
from rateplot.core.arrays import FloatArray
from rateplot.core.fields import Choice, FieldError, Number, Numbers
from rateplot.core.needs import Offer, Remark
from rateplot.numerics.atoms import Atoms
from rateplot.numerics.quadrature import Singularity
from rateplot.numerics.search import Axis
from rateplot.numerics.tails import AtomTails, Tails


class DiscreteFading(Fading):
    @property
    def atoms(self) -> Atoms:
        raise NotImplementedError

    @property
    def phase_law(self) -> Phase:
        return getattr(self, "phase", "fixed")

    def remarks(self, channel: Any, offers: Offer) -> Iterator[Remark]:
        if Offer.MATRICES in offers and not channel.fading.matrices:
            return
        if not channel.phase_matters:
            yield Remark.no_effect("phase", "it matters only if neither end knows H, as with `csir: none`")

    @property
    def values(self) -> FloatArray:
        return self.atoms.values

    @property
    def few_values(self) -> FloatArray | None:
        return self.atoms.values if self.atoms.exact else None

    @property
    def tails(self) -> Tails:
        return _tails_of(self.atoms)

    def size(self, refinement: int) -> int:
        return self.atoms.size(refinement)

    def rule(
        self,
        low: FloatArray,
        high: FloatArray,
        refinement: int,
        *,
        effort: float = 1.0,
        singularity: Singularity = None,
    ) -> tuple[FloatArray, FloatArray]:
        return self.atoms.rule(low, high, refinement, graded=singularity == "root")

    def inverse_moment(self, threshold: FloatArray, refinement: int) -> FloatArray:
        g, w = self.rule(threshold, np.full_like(threshold, np.inf), refinement)
        return np.where(w > 0, w / g, 0.0).sum(axis=-1)

    def threshold_axis(self, power: float, *, to_the_end: bool) -> Axis:
        return threshold_of_atoms(self.atoms)

    def step_axis(self, power: float, cells: int, *, levels_adapt: bool) -> Axis:
        return step_of_atoms(self.atoms, cells)

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        return random.choice(self.atoms.values, count, p=self.atoms.probabilities)


_tails_of = lru_cache(maxsize=16)(AtomTails)


class NoFading(DiscreteFading):
    """H = 1: the AWGN channel."""

    kind = "none"

    @property
    def atoms(self) -> Atoms:
        return _atoms_of((1.0,), (1.0,))


class OnOff(DiscreteFading):
    """H is 0 or sqrt(2), each half of the time."""

    kind = "on-off"

    @property
    def offers(self) -> Offer:
        return Offer.ON_OFF_FADING

    @property
    def atoms(self) -> Atoms:
        return _atoms_of((0.0, 2.0), (0.5, 0.5))


PhaseField = Annotated[
    str, Choice("fixed", "uniform"), Field(description="Whether H = sqrt(G), or H has a uniform phase.")
]


def with_unit_mean(gains: FloatArray, probabilities: FloatArray) -> Atoms:
    probabilities = probabilities / probabilities.sum()
    mean = math.fsum((gains * probabilities).tolist())
    # A law that is already scaled keeps its very digits, since a threshold may sit exactly on a gain.
    return Atoms(gains if abs(mean - 1) < 1e-15 else gains / mean, probabilities)


@lru_cache(maxsize=64)
def _atoms_of(gains: tuple[float, ...], probabilities: tuple[float, ...]) -> Atoms:
    return with_unit_mean(np.array(gains), np.array(probabilities))


class Discrete(DiscreteFading):
    """G takes a few values, which are scaled to a mean of 1."""

    kind = "discrete"
    gains: Annotated[tuple[float, ...], Numbers(Number(0, 1e30)), Field(description="The values of G.")]
    probabilities: Annotated[
        tuple[float, ...], Numbers(Number(0, 1)), Field(description="One for each gain; they sum to 1.")
    ]
    phase: PhaseField = "fixed"

    @model_validator(mode="after")
    def _is_a_law(self) -> Self:
        if len(self.gains) != len(self.probabilities):
            count = f"{len(self.gains)} gains but {len(self.probabilities)} probabilities"
            raise FieldError(f"there are {count}", "probabilities")
        if abs(sum(self.probabilities) - 1) > 1e-6:
            total = sum(self.probabilities)
            raise FieldError(f"they sum to {total:.8g}, not 1; fractions such as 1/3 work", "probabilities")
        if np.dot(self.gains, self.probabilities) < 1e-100:
            raise FieldError("some gain must be above 0", "gains")
        return self

    @property
    def atoms(self) -> Atoms:
        return _atoms_of(self.gains, self.probabilities)

    @property
    def written_mean(self) -> float:
        return float(np.average(self.gains, weights=self.probabilities))
