"""The capacity without any CSI: the best input, and an upper bound on all others.

The channel is the same at every phase, and the information is concave in the input's law. So a best input has a
uniform phase and a few amplitudes, its mass points. Their probabilities are found on a grid of amplitudes. The bound
is the largest D(p(y | r) || q) - lambda (r^2 - P), and the amplitudes r at which it peaks join the grid.

A position is an amplitude in units of the output's standard deviation; see `NoncoherentFading.position`.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import NotConvergedError
from rateplot.core.results import Result, Results
from rateplot.core.setting import failure
from rateplot.core.tolerance import COARSEST, as_typed
from rateplot.curves.method import Method, Solution
from rateplot.curves.points import RING_AMPLITUDE, RING_PROBABILITY
from rateplot.extensions.best_input.interior_point import best_probabilities, dual_bound
from rateplot.extensions.best_input.noncoherent_channel import NoncoherentChannel, NoncoherentFading
from rateplot.paper.channel import Channel
from rateplot.paper.inputs import LowSnrSeries
from rateplot.paper.plan import Plan

_TARGET_GAP = 1 / 100
"""The search aims at this fraction of the tolerance, so the rate has more digits than the bound has to promise."""
_LEAST_POWER = 5e-11
_ROUNDING = 1e-14
"""In nats. The information is a difference of two entropies."""
_MOST_ROUNDS = 8
_NODES, _MORE_NODES = 12, 18
_FIRST_STEP, _STEP_GROWTH, _WIDEST_STEP = 0.15, 0.02, 1.7
"""The spacing of the first grid, in positions. Near 0 it matters where the mass points lie; far out, any even spacing
will do.
"""
_SCAN_POINTS, _WIDEST_SCAN_STEP = 800, 0.2
"""In positions. The divergence is an average over the output, so it has no feature much narrower than 1."""
_MOST_MULTIPLIERS = 8
_ALLOWANCE = 1e-8
"""This fraction is added to each divergence, for the quadrature's error and for a peak that was not quite reached."""
_MOST_POSITIONS = 1500
"""The work grows with the cube. On-off fading gets this far just above 40 dB."""
_MANY_MASS_POINTS = 200
"""With more mass points a round is slow, so the search stops as soon as it meets the tolerance."""
_TAIL_WIDTH = 8.0
"""The variance of the bound's Gaussian tail, times the multiplier of power."""
_CLOSER = (1 / 2, 1 / 20)
"""The half widths of the parabolas that find a peak's top, in steps of the scan."""
_NEARLY_ZERO = 0.3
"""A mass point below this position is tried at 0 too."""


class NoncoherentCapacity(Method):
    """The input is a few rings of uniform phase, which are moved and weighted until their rate comes close to an upper
    bound by duality. The error is the distance to that bound.

    A maximum over all inputs is concave in the power.
    """

    finest_tolerance = 1e-4
    is_concave = True
    work = 2e6

    def __init__(self, channel: Channel) -> None:
        self.mean_gain = channel.mean_gain
        if moments := channel.fading.gaussian:
            self.gain = NoncoherentFading(math.sqrt(moments[0]), moments[1])
        else:
            self.gain = NoncoherentFading(los_mean=math.sqrt(2), diffuse_variance=0.0, is_on_off=True)

    def solve(self, power: FloatArray, tolerance: float, *, strict: bool) -> Solution:
        inputs, nats, gaps = zip(*(self._certified(each, tolerance) for each in power.tolist()), strict=True)
        results: Results = {}
        for row, mass_points in enumerate(inputs):
            for number, (radius, probability) in enumerate(zip(*mass_points, strict=True)):
                values = {RING_AMPLITUDE: radius / math.sqrt(self.mean_gain), RING_PROBABILITY: probability}
                for result, value in values.items():
                    results.setdefault(result[number], np.full(len(power), np.nan))[row] = value
        return Solution(np.array(nats), np.array(gaps), results)

    def _certified(self, power: float, tolerance: float) -> "Certified":
        try:
            with np.errstate(all="ignore"):
                found = best_input(self.gain, self.mean_gain * power, tolerance)
        except NotConvergedError as error:
            raise failure(str(error), power) from None
        if not 0 <= found.gap <= tolerance * found.nats:
            remedy = f"set `tolerance: {as_typed(COARSEST)}`" if 0 <= found.gap <= COARSEST * found.nats / 2 else ""
            raise failure(f"the upper bound does not come within {as_typed(tolerance)} of the rate", power, remedy)
        return found

    def reports(self, result: Result, power: float) -> bool:
        return result.column.startswith((RING_AMPLITUDE.column, RING_PROBABILITY.column))

    def low_snr_series(self) -> LowSnrSeries:
        """Ever rarer flashes reach the first-order rate of a known channel, but with the slope 0 (Verdu 2002)."""
        return LowSnrSeries(self.mean_gain, math.inf)

    def high_snr_limit(self) -> float:
        return math.inf


def method_for(plan: Plan) -> Method:
    return NoncoherentCapacity(plan.channel)


class MassPoints(NamedTuple):
    radii: FloatArray
    probabilities: FloatArray


class Certified(NamedTuple):
    mass_points: MassPoints
    nats: float
    gap: float
    """No input has more than `nats` plus this."""


def best_input(gain: NoncoherentFading, power: float, tolerance: float) -> Certified:
    if power < _LEAST_POWER:
        raise NotConvergedError("the capacity is too small beside its rounding", 0)
    target_gap = _TARGET_GAP * tolerance * math.log1p(power) / 2
    search, upper = _Search(gain, power, target_gap, multiplier=0.5 / (1 + power)), math.inf
    radii = search.first_radii
    for _ in range(_MOST_ROUNDS):
        inputs = search.channel.inputs(radii)
        probabilities, multiplier = best_probabilities(inputs, target_gap / 4)
        if multiplier < search.least_multiplier:
            search = _Search(gain, power, target_gap, multiplier=max(multiplier, search.least_multiplier / 100))
            radii = search.first_radii
            continue
        output, nats = probabilities @ inputs.rows, inputs.information(probabilities)
        bound, peaks = search.bound(output, multiplier)
        found, upper = MassPoints(radii, probabilities), min(upper, bound)
        goal = target_gap if len(radii) < _MANY_MASS_POINTS else tolerance * nats / 2
        if upper - nats < goal:
            break
        lagrangian = search.channel.divergence(peaks, output) - multiplier * (peaks**2 - power)
        radii = np.union1d(radii, peaks[lagrangian > nats + goal / 10])
    if upper == math.inf:
        raise NotConvergedError("the Lagrange multiplier did not settle", 0)

    mass_points = search.pruned(found)
    nats, finer = (search.information(mass_points, nodes) for nodes in (_NODES, _MORE_NODES))
    rounding = abs(nats - finer) + _ROUNDING
    return Certified(mass_points, min(nats, finer), upper - min(nats, finer) + rounding)


class _Search:
    """The channel for all amplitudes that could be of use at about this `multiplier`.

    The bound's output law has a Gaussian part of a tiny weight and the large variance v. So the output for the
    amplitude r diverges from it by at most a constant plus r^2 / v - h(Y | r). Less multiplier r^2, that falls for
    ever.
    """

    def __init__(self, gain: NoncoherentFading, power: float, target_gap: float, multiplier: float) -> None:
        self.gain, self.power, self.target_gap, self.least_multiplier = gain, power, target_gap, 0.7 * multiplier
        self._tail_weight, self._tail_variance = target_gap / 10, _TAIL_WIDTH / self.least_multiplier
        self._tail_offset = gain.cross_entropy_bound(self._tail_weight, self._tail_variance)
        reach = math.sqrt(self._tail_offset / (self.least_multiplier - 1 / self._tail_variance))
        if (last := float(gain.position(reach))) > _MOST_POSITIONS:
            raise NotConvergedError("the best input has too many rings to be found", 0)

        self.channel = NoncoherentChannel(gain, power, reach, _NODES)
        self.first_radii = gain.radii(_first_positions(last))
        self._positions = np.linspace(0, last, max(_SCAN_POINTS, math.ceil(last / _WIDEST_SCAN_STEP)) + 1)
        self._scan_radii = gain.radii(self._positions)

    def information(self, mass_points: MassPoints, nodes: int = _NODES) -> float:
        channel = NoncoherentChannel(self.gain, self.power, self.channel.reach, nodes)
        return channel.inputs(mass_points.radii).information(mass_points.probabilities)

    def bound(self, output: FloatArray, multiplier: float) -> tuple[float, FloatArray]:
        """A bound for every amplitude, from an output law; and the radii at which it peaks."""
        tail = self._tail_weight * self.channel.gaussian_output(self._tail_variance)
        output, reach = (1 - self._tail_weight) * output + tail, np.array([self.channel.reach])
        scanned, scanned_excess = self.channel.divergence(self._scan_radii, output), self._scan_radii**2 - self.power
        beyond = self._tail_offset + reach**2 / self._tail_variance - self.gain.entropy(reach)
        divergences, excesses = [scanned, beyond], [scanned_excess, reach**2 - self.power]

        # Each multiplier has its own peaks, and gives a bound. The peaks in turn suggest a better multiplier.
        least, peaks = math.inf, []
        for _ in range(_MOST_MULTIPLIERS):
            peaks.append(self._peaks(output, scanned - multiplier * scanned_excess, multiplier))
            inputs = self.channel.inputs(peaks[-1])
            divergences.append(inputs.divergence(output))
            excesses.append(inputs.excess)
            divergence, excess = (1 + _ALLOWANCE) * np.concatenate(divergences), np.concatenate(excesses)
            least = min(least, float((divergence - multiplier * excess).max()))
            estimate, multiplier = dual_bound(divergence, excess, least_multiplier=1 / self._tail_variance)
            if least - estimate < self.target_gap / 10:
                break
        return least, peaks[0]

    def _peaks(self, output: FloatArray, lagrangian: FloatArray, multiplier: float) -> FloatArray:
        """Each local maximum of the scan moves to the top of ever narrower parabolas."""
        index = 1 + np.flatnonzero((lagrangian[1:-1] > lagrangian[:-2]) & (lagrangian[1:-1] >= lagrangian[2:]))
        around = index[:, None] + np.arange(-1, 2)
        vertices = _parabola_vertex(self._positions[around], lagrangian[around])
        for width in self._positions[1] * np.array(_CLOSER):
            close = np.maximum(vertices, width)[:, None] + width * np.array([-1, 0, 1])
            inputs = self.channel.inputs(self.gain.radii(close.ravel()))
            vertices = _parabola_vertex(close, (inputs.divergence(output) - multiplier * inputs.excess).reshape(-1, 3))
        return np.unique(self.gain.radii(np.append(vertices, [0.0] if lagrangian[0] >= lagrangian[1] else [])))

    def pruned(self, mass_points: MassPoints) -> MassPoints:
        """An input with far fewer mass points and nearly the same rate. The solver gives every amplitude some
        probability.
        """
        spare = (self.target_gap + _ROUNDING) / 4
        enough = self.information(mass_points) - spare
        fewer = list(self._merged(mass_points))
        mass_points = fewer[max(bisect_left(fewer, True, key=lambda each: self.information(each) < enough) - 1, 0)]
        if len(mass_points.radii) > 1 and self.gain.position(mass_points.radii[0]) < _NEARLY_ZERO:
            radii = np.append(0.0, mass_points.radii[1:])
            silent = mass_points._replace(radii=radii * math.sqrt(self.power / (mass_points.probabilities @ radii**2)))
            return silent if self.information(silent) >= enough - spare else mass_points
        return mass_points

    def _merged(self, mass_points: MassPoints) -> Iterator[MassPoints]:
        """Inputs with one mass point less at a time. The two that are closest by Ward's measure become one of their
        mean energy.
        """
        weights = mass_points.probabilities
        energies = mass_points.radii**2 * self.power / (weights @ mass_points.radii**2)
        yield MassPoints(np.sqrt(energies), weights)
        while len(weights) > 1:
            sums = weights[:-1] + weights[1:]
            distances = np.diff(self.gain.position(np.sqrt(energies)))
            pair = int((weights[:-1] * weights[1:] / sums * distances**2).argmin())
            mean = weights[pair : pair + 2] @ energies[pair : pair + 2] / sums[pair]
            weights, energies = np.delete(weights, pair), np.delete(energies, pair)
            weights[pair], energies[pair] = sums[pair], mean
            yield MassPoints(np.sqrt(energies), weights)


def _first_positions(last: float) -> FloatArray:
    positions = [0.0]
    while positions[-1] < last:
        positions.append(positions[-1] + min(_FIRST_STEP + _STEP_GROWTH * positions[-1], _WIDEST_STEP))
    return np.array(positions) * last / positions[-1]


def _parabola_vertex(x: FloatArray, y: FloatArray) -> FloatArray:
    """The vertex of the parabola through each row's three points, but not beyond them."""
    left, right = (np.diff(y) / np.diff(x)).T
    fraction = np.where(left > right, left / np.maximum(left - right, 1e-300), 0.5)
    return np.clip((x[:, 0] + x[:, 1]) / 2 + fraction * (x[:, 2] - x[:, 0]) / 2, x[:, 0], x[:, 2])
