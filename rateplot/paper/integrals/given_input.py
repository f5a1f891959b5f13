"""The frame of the integrals over p(y | u): one for each receiver state and each node of |U|."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from rateplot.core.arrays import BoolArray, FloatArray, IntArray, divide
from rateplot.numerics.atoms import gauss_rule
from rateplot.numerics.quadrature import gauss_legendre
from rateplot.paper.integrals.continuum import Continuum
from rateplot.paper.integrals.energy import Output
from rateplot.paper.integrals.lattice import Densities, Kernel, Lattice
from rateplot.paper.integrals.windows import Neighbourhood, Windows

_ROOT = 6
"""The integrands grow like |U|^2, and like log |U| towards 0. Both are smooth enough in this root of |U|^2."""
_STRONGEST = 42.0
"""|U|^2 exceeds this with the probability 6e-19."""


def _input_nodes(refinement: int) -> int:
    return 44 + 22 * refinement if refinement >= 0 else 48 >> -refinement


@cache
def _input_rule(count: int) -> tuple[FloatArray, FloatArray]:
    """Nodes for |U|, and weights: the Gauss rule of its own law, in a root of |U|^2."""
    nodes, weights = gauss_legendre(960)
    root = _STRONGEST ** (1 / _ROOT) * nodes
    mass = weights * root ** (_ROOT - 1) * np.exp(-(root**_ROOT))
    root, mass = gauss_rule(root, mass / mass.sum(), count)
    return root ** (_ROOT / 2), mass


class GivenInput:
    """Each integral is first offered to the lattice, and windows take the rest."""

    def __init__(self, output: Output) -> None:
        self.output, refinement = output, output.refinement
        u, self._weight = _input_rule(_input_nodes(refinement))
        states = output.conditional.shape[1]
        self.state, self.u = np.arange(states).repeat(len(u)), np.tile(u, states)
        # What is left out must be small beside the rate, which may itself be tiny.
        self._reach = np.sqrt(26 + 4 * refinement - np.log(np.clip(output.floor, 1e-40, 1)))
        self._continuum = Continuum(output, output.gain.branches) if output.gain.branches else None
        self._left = np.ones(len(self.u), dtype=bool)

    def take(self, chosen: BoolArray) -> IntArray:
        """The numbers of those chosen integrals that are still to be done. The caller will do them."""
        rows = np.flatnonzero(chosen & self._left)
        self._left[rows] = False
        return rows

    def on_lattice(self, kernel: Kernel, *, signed: bool, states: BoolArray | None = None) -> Iterator[Densities]:
        """The densities of those integrals that the lattice suits, within the given `states`."""
        if self._continuum is None:
            return
        lattice = Lattice(self._continuum, self.state, self.u, self._reach, self.output.refinement)
        rows = self.take(lattice.suits if states is None else lattice.suits & states[self.state])
        yield from lattice.densities(rows, kernel, signed=signed)

    def in_windows(
        self, integrand: Callable[[Neighbourhood], FloatArray], *, lowest: float, more_edges: FloatArray | None = None
    ) -> FloatArray:
        """The integrals that are left, and 0 for the others."""
        values, rows = np.zeros(len(self.u)), np.flatnonzero(self._left)
        if len(rows):
            windows = Windows(self.output, self._continuum, self.state, self.u, self._reach)
            floor = divide(self.output.floor[:, None] / len(self._weight), self._weight).ravel()
            values[rows] = windows.integrate(integrand, rows, floor[rows], lowest=lowest, more_edges=more_edges)
        return values

    def average(self, values: FloatArray) -> FloatArray:
        """Over the input and the receiver's states."""
        return self.output.average(values.reshape(-1, len(self._weight)) @ self._weight)
