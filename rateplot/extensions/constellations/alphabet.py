"""A finite set of symbols, with their probabilities and labels."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import entr

from rateplot.core.arrays import ComplexArray, FloatArray, IntArray
from rateplot.numerics.special import exp_excess

_DIGITS = 13
"""Coordinates that agree to this many places are the same, apart from their rounding."""
_NEGLIGIBLE = 1e-22
_INDEPENDENT = 1e-25
"""A smaller dependence between the bits is only the probabilities' rounding, and counts as 0."""


@dataclass(frozen=True, eq=False)
class Alphabet:
    """Points of mean energy 1. Tables are kept for each instance, so make one once and share it."""

    points: ComplexArray
    probabilities: FloatArray
    labels: IntArray
    axis: "Alphabet | None" = None
    """If it is two independent copies of a real alphabet, each with half of the energy."""
    by_label: "Alphabet | None" = None
    """If some point has several labels: the same with an entry for each label."""
    is_transient: bool = False
    """Whether it serves only one trial or SNR, so that a whole table may not pay."""

    @classmethod
    def scaled(cls, points: ComplexArray, weights: FloatArray, labels: IntArray) -> Self:
        kept = weights > _NEGLIGIBLE * weights.max()
        points, probabilities = points[kept].astype(complex), weights[kept] / weights[kept].sum()
        points /= np.abs(points).max()
        whole = cls(points / np.sqrt(probabilities @ np.abs(points) ** 2), probabilities, labels[kept])
        _, first, which = np.unique(points, return_index=True, return_inverse=True)
        if len(first) == len(points):
            return whole
        return cls(whole.points[first], np.bincount(which, probabilities), whole.labels[first], by_label=whole)

    def squared(self, bits: int) -> "Alphabet":
        """This real alphabet on both axes, with so many `bits` in the label of each."""
        points = np.add.outer(self.points, 1j * self.points).ravel() / np.sqrt(2)
        labels = np.add.outer(self.labels << bits, self.labels).ravel()
        return Alphabet(points, np.outer(self.probabilities, self.probabilities).ravel(), labels, self)

    @cached_property
    def energies(self) -> FloatArray:
        """|u|^2, made exactly equal for points on one circle."""
        energies = np.abs(self.points) ** 2
        _, first, circle = np.unique(energies.round(_DIGITS - 1), return_index=True, return_inverse=True)
        return energies[first][circle]

    @cached_property
    def variance(self) -> float:
        return float(self.probabilities @ np.abs(self.points - self.probabilities @ self.points) ** 2)

    @cached_property
    def entropy(self) -> float:
        return float(entr(self.probabilities).sum())

    @cached_property
    def least_distance(self) -> float:
        return self.axis.least_distance / 2**0.5 if self.axis else least_distance(self.points)

    @cached_property
    def mirrors(self) -> tuple[bool, bool]:
        """Whether its law stays the same if the real part changes its sign, and if the imaginary part does."""

        def law(points: ComplexArray) -> set[tuple[complex, float]]:
            return set(zip(points.round(_DIGITS).tolist(), self.probabilities.round(_DIGITS + 2).tolist(), strict=True))

        return law(-self.points.conj()) == law(self.points), law(self.points.conj()) == law(self.points)

    def folded(self, points: ComplexArray) -> ComplexArray:
        """The points, reflected so that its mirror images coincide."""
        across, up = self.mirrors
        return (np.abs(points.real) if across else points.real) + 1j * (np.abs(points.imag) if up else points.imag)

    @cached_property
    def bits(self) -> FloatArray:
        """A row for each value of each bit that varies: 1 for the points that have it."""
        ones = [(self.labels >> place) & 1 for place in range(int(self.labels.max()).bit_length())]
        return np.array([bit == value for bit in ones if np.ptp(bit) for value in (0, 1)], dtype=float)

    @cached_property
    def dependence(self) -> float:
        """The sum of the bits' entropies, less the entropy of the label."""
        if self.axis:
            return 2 * self.axis.dependence
        log_ratio = np.log(self.bits @ self.probabilities) @ self.bits - np.log(self.probabilities)
        is_complete = len(self.points) == 2 ** (len(self.bits) // 2)
        divergence = float(self.probabilities @ (exp_excess(log_ratio) if is_complete else -log_ratio))
        return divergence if divergence > _INDEPENDENT else 0.0


def least_distance(points: ComplexArray) -> float:
    return float(min(np.abs(points[:index] - points[index]).min() for index in range(1, len(points))))


def distinct(points: ComplexArray, *more: FloatArray) -> tuple[IntArray, IntArray]:
    """The first of each set of equal points that agree in the other values too, and the set that each is in."""
    scaled = (points / (np.abs(points).max() or 1.0)).round(_DIGITS) + 0.0
    rows = np.column_stack([scaled.real, scaled.imag, *more])
    _, first, which = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return first, which.ravel()
