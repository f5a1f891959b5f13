"""A rate as a sum of terms, with what is needed to estimate its error."""

from dataclasses import dataclass

import numpy as np

from rateplot.core.arrays import FloatArray


@dataclass(frozen=True)
class Terms:
    """One entry for each power."""

    nats: FloatArray
    magnitude: FloatArray
    """The sum of the terms' absolute values. Rounding errors are proportional to it, so that cancellation shows."""
    error: FloatArray
    """An error that finer quadrature would neither reduce nor reveal."""

    @classmethod
    def of(cls, *terms: FloatArray, error: FloatArray | float = 0.0) -> "Terms":
        nats, magnitude = terms[0], np.abs(terms[0])
        for term in terms[1:]:
            nats, magnitude = nats + term, magnitude + np.abs(term)
        return cls(nats, magnitude, np.zeros(len(nats)) + error)

    def __add__(self, other: "Terms") -> "Terms":
        return Terms(self.nats + other.nats, self.magnitude + other.magnitude, self.error + other.error)

    def times(self, factor: FloatArray | float) -> "Terms":
        return Terms(factor * self.nats, factor * self.magnitude, factor * self.error)

    def stacked(self) -> FloatArray:
        return np.stack([self.nats, self.magnitude, self.error])
