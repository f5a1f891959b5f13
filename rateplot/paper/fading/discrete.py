"""Fading laws with finitely many gains."""

import math
from functools import lru_cache

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.numerics.atoms import Atoms
from rateplot.numerics.quadrature import Singularity
from rateplot.numerics.search import Axis
from rateplot.paper.fading.base import Fading, Phase
from rateplot.paper.fading.thresholds import step_of_atoms, threshold_of_atoms


class DiscreteFading(Fading):
    @property
    def atoms(self) -> Atoms:
        raise NotImplementedError

    @property
    def phase_law(self) -> Phase:
        return "fixed"

    @property
    def values(self) -> FloatArray:
        return self.atoms.values

    @property
    def few_values(self) -> FloatArray | None:
        return self.atoms.values if self.atoms.exact else None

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


class NoFading(DiscreteFading):
    """No fading: H = 1, the AWGN channel."""

    kind = "none"

    @property
    def atoms(self) -> Atoms:
        return atoms_of((1.0,), (1.0,))


class OnOff(DiscreteFading):
    """On-off fading: H is 0 or sqrt(2), each half of the time.

    Kramer (2023), Sec. VII.
    """

    kind = "on-off"

    @property
    def atoms(self) -> Atoms:
        return atoms_of((0.0, 2.0), (0.5, 0.5))


def with_unit_mean(gains: FloatArray, probabilities: FloatArray) -> Atoms:
    probabilities = probabilities / probabilities.sum()
    mean = math.fsum((gains * probabilities).tolist())
    # A law that is already scaled keeps its very digits, since a threshold may sit exactly on a gain.
    return Atoms(gains if abs(mean - 1) < 1e-15 else gains / mean, probabilities)


@lru_cache(maxsize=64)
def atoms_of(gains: tuple[float, ...], probabilities: tuple[float, ...]) -> Atoms:
    return with_unit_mean(np.array(gains), np.array(probabilities))
