"""A gain that is continuous given the receiver's state, ready to be integrated between any amplitudes."""

import numpy as np

from rateplot.core.arrays import FloatArray, divide
from rateplot.paper.gain import Branches
from rateplot.paper.integrals.energy import Output

_EXACT_NODES = 128
"""The fractions must sum to 1 far more exactly than the rule of a window or a panel would have it."""


class Continuum:
    """The branches on which something is sent. Arrays have the axes (branch, receiver state)."""

    def __init__(self, output: Output, branches: Branches) -> None:
        scale, low, high = map(output.listed, (branches.profile.scale, branches.low, branches.high))
        factor = np.where(scale > 0, output.listed(divide(branches.factor, output.gain.probability[..., None])), 0.0)
        live = ((factor > 0) & (high > low)).any(axis=1)

        self.density = branches.fading.density
        self.profile = branches.profile.map(lambda values: output.listed(values)[live])
        self.start, self.end = self.density.span(low[live], high[live], output.refinement)
        """The density's positions between which a branch has its mass."""
        self.mass = self.density.rule(self.start, self.end, _EXACT_NODES, graded=False)[1].sum(axis=-1)

        silent = np.where(output.amplitude == 0, output.conditional, 0.0).sum(axis=0)
        total = silent + (factor[live] * self.mass).sum(axis=0)
        self.factor = factor[live] / total
        """The density of a branch's gains in a receiver state, over the fading's density."""
        self.silent = silent / total
        """The fraction of the amplitude 0 in each receiver state."""

    @property
    def rises_like_a_root(self) -> bool:
        """Whether the amplitude starts as the square root of G less a cutoff."""
        return bool(np.ndim(self.profile.shift))

    def amplitudes(self, *fractions: float) -> FloatArray:
        """Those at some fractions of the way along each branch; 0 where a branch is never taken."""
        gains = (self.density.value(self.start + x * (self.end - self.start)) for x in fractions)
        taken = self.factor * self.mass > 0
        return np.concatenate([np.where(taken, self.profile.amplitude(g), 0.0) for g in gains])
