"""The mutual information when the gain's phase is uniform. Only |Y| matters, and given |F U| it has a Rice law.

For any reference law q of the output, I(U;Y) = E D(p(y|U) || q) - D(p(y) || q). The Gaussian law of the output's power
is the cheapest, and the smoothest in U. Where the two terms would then cancel, as for rare bursts, q is p(y) itself.
"""

import numpy as np
from scipy.special import i0e

from rateplot.core.arrays import BoolArray, FloatArray, IntArray
from rateplot.core.terms import Terms
from rateplot.numerics.special import divergence_density, softmax
from rateplot.paper.integrals import low_snr
from rateplot.paper.integrals.energy import Output
from rateplot.paper.integrals.given_input import GivenInput
from rateplot.paper.integrals.lattice import Densities
from rateplot.paper.integrals.windows import Neighbourhood

_MOST_CANCELLATION = 30.0
_DIVERGENCE_ROUNDING = 4e-17
"""A divergence D between two rounded densities is off by about this times sqrt(D)."""
_TAIL = 45.0
"""The reference is followed until it has fallen by exp(-_TAIL)."""


def unknown_phase_terms(output: Output) -> Terms:
    power = (output.conditional * output.power).sum(axis=0)
    from_gaussian = output.integrals(lambda r, rows: divergence_density(*output.divergence_from(power, r, rows)))
    reference = _Reference(output, is_gaussian=from_gaussian < _MOST_CANCELLATION * output.floor)

    given = GivenInput(output)
    largest_mean = output.amplitude.max(axis=0)[given.state] * given.u
    rows = given.take((largest_mean <= low_snr.LARGEST_MEAN) & reference.is_gaussian[given.state])
    within_the_noise, beyond_it = np.zeros((2, len(given.u)))
    within_the_noise[rows] = low_snr.divergence_from_gaussian(output, given.state[rows], given.u[rows])
    for block in given.on_lattice(_rice, signed=False):
        beyond_it[block.rows] = reference.divergence_of(block, given.state[block.rows])
    beyond_it += given.in_windows(reference.divergence_around, lowest=0.0, more_edges=reference.scales())

    rounded = np.where(reference.is_gaussian[given.state], np.abs(beyond_it), 0.0)
    error = _DIVERGENCE_ROUNDING * given.average(np.sqrt(rounded))
    gaussian_part = output.average(np.where(reference.is_gaussian, from_gaussian, 0.0))
    return Terms.of(given.average(within_the_noise + beyond_it), -gaussian_part, error=error)


def _rice(y: FloatArray, mean: FloatArray) -> FloatArray:
    """The density of |Y|^2, at |Y| = y."""
    return np.exp(-((y - mean) ** 2)) * i0e(2 * y * mean)


class _Reference:
    """q in each receiver state, as a mixture of Gaussian laws with the axes (component, state)."""

    def __init__(self, output: Output, is_gaussian: BoolArray) -> None:
        self.is_gaussian = is_gaussian
        self.conditional = output.conditional
        self.variance = np.where(is_gaussian, 1 + (output.conditional * output.power).sum(axis=0), output.variance)

    def log_density(self, y: FloatArray, state: IntArray) -> FloatArray:
        """The log density of |Y|^2, for flat lists of outputs and states."""
        variance = self.variance[0, state]
        logs = -np.log(variance) - y**2 / variance
        if (mixed := ~self.is_gaussian[state]).any():
            # The nodes of |U| share most of their outputs.
            distinct, which = np.unique(state[mixed] + 1j * y[mixed], return_inverse=True)
            conditional, variance = (
                values[:, distinct.real.astype(int)] for values in (self.conditional, self.variance)
            )
            logs[mixed] = softmax(np.log(conditional / variance) - distinct.imag**2 / variance)[1][which]
        return logs

    def scales(self) -> FloatArray:
        """Panel edges for q, which reaches further than p(y | u) and may have features on every scale."""
        end = np.sqrt(_TAIL * self.variance.max(axis=0))
        return end[:, None] / 3.0 ** np.arange(2 + np.log(end.max()) // 1)

    def divergence_of(self, block: Densities, state: IntArray) -> FloatArray:
        states, which = np.unique(state, return_inverse=True)
        logs = self.log_density(np.tile(block.y, len(states)), states.repeat(len(block.y))).reshape(len(states), -1)
        divergence = divergence_density(block.density, np.exp(logs)[which], np.log(block.density) - logs[which])
        tails = self.conditional[:, states] * np.exp(-(block.span[1] ** 2) / self.variance[:, states])
        return divergence @ (2 * block.y * block.weights) + tails.sum(axis=0)[which]

    def divergence_around(self, around: Neighbourhood) -> FloatArray:
        y, given = around.y, np.full(len(around.y), 1e-300)
        for group in around.groups:
            given += group.sum(_rice(y[group.at], group.mean), len(y))
        logs = self.log_density(y, around.state)
        return 2 * y * divergence_density(given, np.exp(logs), np.log(given) - logs)
