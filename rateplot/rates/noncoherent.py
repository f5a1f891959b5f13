"""The best input of a channel without any CSI, and a bound on all others.

The channel does not change when it is turned, and the information is concave in the input's law. So a best input is
made of rings. Their probabilities are found on a grid of radii, and the radii at which the dual bound peaks are added.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray
from rateplot.core.errors import NotConvergedError
from rateplot.core.results import Result, Results, declare
from rateplot.core.setting import failure
from rateplot.core.tolerance import COARSEST, as_typed
from rateplot.integrals.noncoherent_channel import BlindGain, RingChannel
from rateplot.numerics.interior_point import best_weights, dual_bound
from rateplot.rates.base import LowSnrSeries, Solution, Solver

RING_AMPLITUDE = declare(Result("ring_amplitude", "Amplitude of ring", is_numbered=True))
RING_PROBABILITY = declare(Result("ring_probability", "Probability of ring", is_numbered=True))

_AIM = 1 / 100
"""Of the tolerance. The rate is then good to more digits than the bound has to promise."""
_LEAST_POWER = 5e-11
_ROUNDING = 1e-14
"""In nats. The information is a difference of two entropies."""
_MOST_ROUNDS = 8
_NODES, _MORE_NODES = 12, 18
_FIRST_STEP, _STEP_GROWTH, _WIDEST_STEP = 0.15, 0.02, 1.7
"""Between the first radii, in positions. Near 0 it matters where the rings lie; far out, any even comb will do."""
_SCAN_POINTS, _WIDEST_SCAN_STEP = 800, 0.2
"""In positions. The divergence is an average over the output, so it has no feature much narrower than 1."""
_MOST_PRICES = 8
_ALLOWANCE = 1e-8
"""Of a divergence, for the quadrature's error and for what is left of a peak's height."""
_MOST_POSITIONS = 1500
"""The work grows with the cube. On-off fading gets this far just above 40 dB."""
_MANY_RINGS = 200
"""With more, a further round would be too slow to be worth more than the tolerance asks for."""
_TAIL_WIDTH = 8.0
"""The variance of the bound's Gaussian tail, times the price of power."""
_CLOSER = (1 / 2, 1 / 20)
"""The half widths of the parabolas that find a peak's top, in steps of the scan."""
_NEARLY_SILENT = 0.3
"""In positions. Such a ring is tried at 0 too."""


class NoncoherentCapacity(Solver):
    """Its error is the distance to an upper bound. A maximum over all inputs is concave in the power."""

    finest_tolerance = 1e-4
    is_concave = True
    work = 2e6

    def __init__(self, channel: Channel) -> None:
        self.mean_gain = channel.mean_gain
        if moments := channel.fading.gaussian:
            self.gain = BlindGain(math.sqrt(moments[0]), moments[1])
        else:
            self.gain = BlindGain(sight=math.sqrt(2), scatter=0.0, is_on_off=True)

    def solve(self, power: FloatArray, tolerance: float) -> Solution:
        inputs, nats, gaps = zip(*(self._certified(each, tolerance) for each in power.tolist()), strict=True)
        results: Results = {}
        for row, rings in enumerate(inputs):
            for number, (radius, probability) in enumerate(zip(*rings, strict=True)):
                values = {RING_AMPLITUDE: radius / math.sqrt(self.mean_gain), RING_PROBABILITY: probability}
                for result, value in values.items():
                    results.setdefault(result[number], np.full(len(power), np.nan))[row] = value
        return Solution(np.array(nats), np.array(gaps), results)

    def _certified(self, power: float, tolerance: float) -> "Certified":
        try:
            with np.errstate(all="ignore"):
                found = best_rings(self.gain, self.mean_gain * power, tolerance)
        except NotConvergedError as error:
            raise failure(str(error), power) from None
        if not 0 <= found.gap <= tolerance * found.nats:
            remedy = f"set `tolerance: {as_typed(COARSEST)}`" if 0 <= found.gap <= COARSEST * found.nats / 2 else ""
            raise failure(f"the upper bound does not come within {as_typed(tolerance)} of the rate", power, remedy)
        return found

    def reports(self, result: Result) -> bool:
        return result.column.startswith((RING_AMPLITUDE.column, RING_PROBABILITY.column))

    def low_snr_series(self) -> LowSnrSeries:
        """Ever rarer flashes reach the first-order rate of a known channel, but with the slope 0 (Verdu 2002)."""
        return LowSnrSeries(self.mean_gain, math.inf)

    def high_snr_limit(self) -> float:
        return math.inf


class Rings(NamedTuple):
    radii: FloatArray
    probabilities: FloatArray


class Certified(NamedTuple):
    rings: Rings
    nats: float
    gap: float
    """No input has more than `nats` plus this."""


def best_rings(gain: BlindGain, power: float, tolerance: float) -> Certified:
    if power < _LEAST_POWER:
        raise NotConvergedError("the capacity is too small beside its rounding", 0)
    aim = _AIM * tolerance * math.log1p(power) / 2
    search, upper = _Search(gain, power, aim, price=0.5 / (1 + power)), math.inf
    radii = search.first_radii
    for _ in range(_MOST_ROUNDS):
        inputs = search.channel.inputs(radii)
        probabilities, price = best_weights(inputs, aim / 4)
        if price < search.least_price:
            search = _Search(gain, power, aim, price=max(price, search.least_price / 100))
            radii = search.first_radii
            continue
        output, nats = probabilities @ inputs.rows, inputs.information(probabilities)
        bound, peaks = search.bound(output, price)
        found, upper = Rings(radii, probabilities), min(upper, bound)
        goal = aim if len(radii) < _MANY_RINGS else tolerance * nats / 2
        if upper - nats < goal:
            break
        heights = search.channel.divergence(peaks, output) - price * (peaks**2 - power)
        radii = np.union1d(radii, peaks[heights > nats + goal / 10])
    if upper == math.inf:
        raise NotConvergedError("the price of power did not settle", 0)

    rings = search.tidied(found)
    nats, finer = (search.information(rings, nodes) for nodes in (_NODES, _MORE_NODES))
    rounding = abs(nats - finer) + _ROUNDING
    return Certified(rings, min(nats, finer), upper - min(nats, finer) + rounding)


class _Search:
    """Rings out to where, at about this `price` of power, none can pay.

    The bound's output law has a Gaussian part of a tiny weight and the large variance v. So a ring of the radius r
    diverges from it by at most a constant plus r^2 / v - h(Y | r). Less price r^2, that falls for ever.
    """

    def __init__(self, gain: BlindGain, power: float, aim: float, price: float) -> None:
        self.gain, self.power, self.aim, self.least_price = gain, power, aim, 0.7 * price
        self._tail_weight, self._tail_variance = aim / 10, _TAIL_WIDTH / self.least_price
        self._tail_offset = gain.surprise(self._tail_weight, self._tail_variance)
        reach = math.sqrt(self._tail_offset / (self.least_price - 1 / self._tail_variance))
        if (last := float(gain.position(reach))) > _MOST_POSITIONS:
            raise NotConvergedError("the best input has too many rings to be found", 0)

        self.channel = RingChannel(gain, power, reach, _NODES)
        self.first_radii = gain.radii(_first_positions(last))
        self._positions = np.linspace(0, last, max(_SCAN_POINTS, math.ceil(last / _WIDEST_SCAN_STEP)) + 1)
        self._scan_radii = gain.radii(self._positions)

    def information(self, rings: Rings, nodes: int = _NODES) -> float:
        channel = RingChannel(self.gain, self.power, self.channel.reach, nodes)
        return channel.inputs(rings.radii).information(rings.probabilities)

    def bound(self, output: FloatArray, price: float) -> tuple[float, FloatArray]:
        """A bound for every amplitude, from an output law; and the radii at which it peaks."""
        tail = self._tail_weight * self.channel.gaussian_output(self._tail_variance)
        output, reach = (1 - self._tail_weight) * output + tail, np.array([self.channel.reach])
        scanned, scanned_excess = self.channel.divergence(self._scan_radii, output), self._scan_radii**2 - self.power
        beyond = self._tail_offset + reach**2 / self._tail_variance - self.gain.entropy(reach)
        divergences, excesses = [scanned, beyond], [scanned_excess, reach**2 - self.power]

        # Each price has its own peaks, and gives a bound. The peaks in turn suggest a better price.
        least, peaks = math.inf, []
        for _ in range(_MOST_PRICES):
            peaks.append(self._peaks(output, scanned - price * scanned_excess, price))
            inputs = self.channel.inputs(peaks[-1])
            divergences.append(inputs.divergence(output))
            excesses.append(inputs.excess)
            divergence, excess = (1 + _ALLOWANCE) * np.concatenate(divergences), np.concatenate(excesses)
            least = min(least, float((divergence - price * excess).max()))
            hope, price = dual_bound(divergence, excess, least_price=1 / self._tail_variance)
            if least - hope < self.aim / 10:
                break
        return least, peaks[0]

    def _peaks(self, output: FloatArray, heights: FloatArray, price: float) -> FloatArray:
        """Each local maximum of the scan moves to the top of ever narrower parabolas."""
        index = 1 + np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:]))
        around = index[:, None] + np.arange(-1, 2)
        tops = _top(self._positions[around], heights[around])
        for width in self._positions[1] * np.array(_CLOSER):
            close = np.maximum(tops, width)[:, None] + width * np.array([-1, 0, 1])
            inputs = self.channel.inputs(self.gain.radii(close.ravel()))
            tops = _top(close, (inputs.divergence(output) - price * inputs.excess).reshape(-1, 3))
        return np.unique(self.gain.radii(np.append(tops, [0.0] if heights[0] >= heights[1] else [])))

    def tidied(self, rings: Rings) -> Rings:
        """The solver gives each radius some weight, and straddles a peak with several. Far fewer rings do as well."""
        spare = (self.aim + _ROUNDING) / 4
        enough = self.information(rings) - spare
        fewer = list(self._merged(rings))
        rings = fewer[max(bisect_left(fewer, True, key=lambda each: self.information(each) < enough) - 1, 0)]
        if len(rings.radii) > 1 and self.gain.position(rings.radii[0]) < _NEARLY_SILENT:
            radii = np.append(0.0, rings.radii[1:])
            silent = rings._replace(radii=radii * math.sqrt(self.power / (rings.probabilities @ radii**2)))
            return silent if self.information(silent) >= enough - spare else rings
        return rings

    def _merged(self, rings: Rings) -> Iterator[Rings]:
        """One ring less at a time. The two that differ least, by Ward's measure, become one of their mean energy."""
        weights = rings.probabilities
        energies = rings.radii**2 * self.power / (weights @ rings.radii**2)
        yield Rings(np.sqrt(energies), weights)
        while len(weights) > 1:
            sums = weights[:-1] + weights[1:]
            distances = np.diff(self.gain.position(np.sqrt(energies)))
            pair = int((weights[:-1] * weights[1:] / sums * distances**2).argmin())
            mean = weights[pair : pair + 2] @ energies[pair : pair + 2] / sums[pair]
            weights, energies = np.delete(weights, pair), np.delete(energies, pair)
            weights[pair], energies[pair] = sums[pair], mean
            yield Rings(np.sqrt(energies), weights)


def _first_positions(last: float) -> FloatArray:
    positions = [0.0]
    while positions[-1] < last:
        positions.append(positions[-1] + min(_FIRST_STEP + _STEP_GROWTH * positions[-1], _WIDEST_STEP))
    return np.array(positions) * last / positions[-1]


def _top(x: FloatArray, y: FloatArray) -> FloatArray:
    """Of the parabola through each row's three points, but not beyond them."""
    left, right = (np.diff(y) / np.diff(x)).T
    share = np.where(left > right, left / np.maximum(left - right, 1e-300), 0.5)
    return np.clip((x[:, 0] + x[:, 1]) / 2 + share * (x[:, 2] - x[:, 0]) / 2, x[:, 0], x[:, 2])
