"""What an output tells of the Gaussian component that it came from, by the trapezoid rule in the plane.

On a square grid a mixture's density is one matrix product. The rule converges exponentially, at a rate that follows
from the density's complex zeros, so the step is known in advance. Only tiles near a component are visited.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import entr

from rateplot.core.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from rateplot.numerics.special import divergence_density, exp_excess

DEPTH = 30.0
"""The rule's relative error is about exp(-DEPTH)."""
_MARGIN = 8.0
"""A Gaussian is followed this much deeper, since the integrand grows in its tail."""
_WIDEST_STEP = 0.45
_TILE_SIDE, _LINE_LENGTH = 128, 1024
"""In nodes; a tile fits the processor's cache."""
_LINEAR = 1e-14
"""Below this energy of all components, the rate is its first term."""
_TINY = 1e-300
_TRIED_GAPS = np.linspace(0, 1, 25)[1:]


@dataclass(frozen=True)
class Mixture:
    """Distinct components CN(centre, 1 + diffuse_variance)."""

    weight: FloatArray
    centre: ComplexArray
    diffuse_variance: FloatArray
    mirrors: tuple[bool, bool] = (False, False)
    """Whether the integrand is even in the real part, and in the imaginary part."""

    @property
    def log_weight_ratio(self) -> float:
        """The logarithm of the largest weight over the next."""
        second, first = sorted(self.weight.tolist())[-2:]
        return math.log(first / second)


def component_information(mixture: Mixture, depth: float = DEPTH) -> float:
    """I(component; Y). It is taken from the nearer of two bounds, so that nothing cancels."""
    weight = mixture.weight
    if len(weight) == 1:
        return 0.0
    mean, diffuse_variance = complex(weight @ mixture.centre), float(weight @ mixture.diffuse_variance)
    offsets = np.abs(mixture.centre - mean) ** 2
    bound = float(weight @ offsets) / (1 + diffuse_variance)
    if diffuse_variance:
        bound += float(
            weight @ exp_excess(np.log1p((mixture.diffuse_variance - diffuse_variance) / (1 + diffuse_variance)))
        )
    if bound < _LINEAR and (offsets + mixture.diffuse_variance).max() < _LINEAR:
        return bound
    if bound <= 1:
        return bound - _divergence_from_a_gaussian(mixture, mean, diffuse_variance, depth)
    return float(entr(weight).sum()) - sum(tile.equivocation() for tile in _tiles(mixture, depth))


def _divergence_from_a_gaussian(mixture: Mixture, mean: complex, diffuse_variance: float, depth: float) -> float:
    # As a component without weight, the Gaussian gets nodes of its own.
    weight, centre = np.append(mixture.weight, 0.0), np.append(mixture.centre, mean)
    covered = replace(
        mixture, weight=weight, centre=centre, diffuse_variance=np.append(mixture.diffuse_variance, diffuse_variance)
    )
    total = 0.0
    for tile in _tiles(covered, depth):
        distance = np.add.outer((tile.across.nodes - mean.real) ** 2, (tile.up.nodes - mean.imag) ** 2)
        p, log_q = (
            tile.density(covered.weight) + _TINY,
            -distance / (1 + diffuse_variance) - math.log(math.pi * (1 + diffuse_variance)),
        )
        total += tile.integral(divergence_density(p, np.exp(log_q), np.log(p) - log_q))
    return total


def class_information(mixture: Mixture, priors: FloatArray, laws: FloatArray) -> float:
    """The sum of prior D(p(y | class) || p(y)), where each class has a row of `laws` for the components' weights."""
    changes = laws - mixture.weight
    # A heavy component that all classes share must cancel exactly.
    changes[np.abs(changes) < 1e-14 * mixture.weight] = 0.0
    total = 0.0
    for tile in _tiles(mixture, DEPTH):
        p, present = tile.density(mixture.weight) + _TINY, laws[:, tile.members].any(axis=1)
        total += priors[~present].sum() * tile.integral(p)
        for prior, change in zip(priors[present], changes[present], strict=True):
            excess = np.maximum(tile.density(change) / p, -1 + 2e-16)
            total += prior * tile.integral(p * ((1 + excess) * np.log1p(excess) - excess))
    return total


def density_variance(mixture: Mixture, depth: float) -> float:
    """The variance of log p(y | component) / p(y). It is taken about a rough mean, so that a tiny variance is kept."""
    tiles = list(_tiles(mixture, depth))
    mean = float(entr(mixture.weight).sum()) - sum(tile.equivocation() for tile in tiles)
    first, second = np.sum([tile.density_moments(mean) for tile in tiles], axis=0)
    return float(second - first**2)


def trapezoid_step(slope: FloatArray, distance: FloatArray, depth: float) -> float:
    """For log(1 + exp(slope (z - distance))) under the weight exp(-z^2), whose poles lie pi / slope off the axis."""
    pole_distance = np.minimum(np.pi / np.maximum(slope, _TINY), math.sqrt(depth))
    needed = np.maximum(depth - distance**2 + pole_distance**2, 1.0)
    return float(np.min(2 * np.pi * pole_distance / needed, initial=_WIDEST_STEP, where=distance**2 < depth))


def reach_for(depth: float) -> float:
    return math.sqrt(depth + _MARGIN)


class _Side(NamedTuple):
    """A tile's nodes along one axis."""

    nodes: FloatArray
    weights: FloatArray
    members: BoolArray
    """The components that reach them."""


class _Tile:
    def __init__(self, mixture: Mixture, across: _Side, up: _Side) -> None:
        self.across, self.up, self.members = across, up, np.flatnonzero(across.members & up.members)
        self._all_weights = mixture.weight
        centre, variance = mixture.centre[self.members], 1 + mixture.diffuse_variance[self.members]
        self._weight, self._peak = mixture.weight[self.members], 1 / (np.pi * variance)
        self._squares = [
            (side.nodes[:, None] - at) ** 2 / variance for side, at in ((across, centre.real), (up, centre.imag))
        ]
        # The floor keeps products out of the subnormal numbers, which are slow.
        self._gaussians = [np.exp(-np.minimum(square, 300.0)) for square in self._squares]

    def density(self, weight: FloatArray) -> FloatArray:
        return self._gaussians[0] @ (self._gaussians[1] * (weight[self.members] * self._peak)).T

    def integral(self, values: FloatArray) -> float:
        return float(self.across.weights @ values @ self.up.weights)

    def equivocation(self) -> float:
        """Its part of H(component | Y). The components' own terms separate into the two axes."""
        if len(self.members) == 1:
            return 0.0
        peak, sides = self._weight * self._peak, (self.across, self.up)
        p = self._gaussians[0] @ (self._gaussians[1] * peak).T + _TINY
        mass = [side.weights @ gaussian for side, gaussian in zip(sides, self._gaussians, strict=True)]
        moment = [side.weights @ (b * s) for side, b, s in zip(sides, self._gaussians, self._squares, strict=True)]
        own = peak @ (np.log(peak) * mass[0] * mass[1] - moment[0] * mass[1] - mass[0] * moment[1])
        return self.integral(p * np.log(p)) - float(own)

    def density_moments(self, centre: float) -> tuple[float, float]:
        """Its parts of E[i - centre] and E[(i - centre)^2], for the information density i."""
        offset, first, second = np.log(self.density(self._all_weights) + _TINY) + centre, 0.0, 0.0
        for member, (weight, peak) in enumerate(zip(self._weight.tolist(), self._peak.tolist(), strict=True)):
            deviation = np.subtract.outer(math.log(peak) - self._squares[0][:, member], self._squares[1][:, member])
            deviation -= offset
            across = weight * peak * self.across.weights * self._gaussians[0][:, member]
            up = self.up.weights * self._gaussians[1][:, member]
            first += across @ deviation @ up
            second += across @ deviation**2 @ up
        return first, second


def _tiles(mixture: Mixture, depth: float) -> Iterator[_Tile]:
    width, log_weight_ratio, centre = np.sqrt(1 + mixture.diffuse_variance), mixture.log_weight_ratio, mixture.centre
    narrowest, widest = float(width.min()), float(width.max())
    # The heaviest component still matters where a rare one lies.
    reach = width * np.where(
        mixture.weight == mixture.weight.max(), reach_for(depth + log_weight_ratio), reach_for(depth)
    )
    # Where widths differ, the log ratio of two densities grows steeper outwards, as if they were further apart.
    gap = _diameter(centre) / narrowest + reach_for(depth) * ((widest / narrowest) ** 2 - 1)
    step = _step(
        math.ceil(4 * min(gap, 2 * math.sqrt(depth) + math.sqrt(log_weight_ratio))) / 4, log_weight_ratio, depth
    )
    bend = float(((np.abs(centre) + reach) / width).max()) if widest > narrowest else 0.0
    is_a_line = not bend and not centre.imag.any()
    axis = _AxisNodes(narrowest, step, bend, _LINE_LENGTH if is_a_line else _TILE_SIDE)
    if is_a_line:
        rows = [_Side(np.zeros(1), np.sqrt(np.pi) * width[:1], np.ones(len(width), dtype=bool))]
    else:
        rows = axis.sides(centre.imag, reach, mirrored=mixture.mirrors[1])
    for across in axis.sides(centre.real, reach, mirrored=mixture.mirrors[0]):
        yield from (_Tile(mixture, across, up) for up in rows if (across.members & up.members).any())


def _diameter(centre: ComplexArray) -> float:
    across, up = centre.real.tolist(), centre.imag.tolist()
    return math.hypot(max(across) - min(across), max(up) - min(up))


@lru_cache(maxsize=256)
def _step(widest_gap: float, log_weight_ratio: float, depth: float) -> float:
    """For the worst of all gaps that two components could have, in units of their width."""
    gap = widest_gap * _TRIED_GAPS + _TINY
    step = trapezoid_step(2 * gap, np.maximum(gap - log_weight_ratio / gap, 0) / 2, depth)
    # With few binary digits in the step, nodes far from 0 are still evenly spaced.
    return math.floor(1024 * step) / 1024


class _AxisNodes(NamedTuple):
    """Nodes along an axis. Wide components lie far out, so if the widths differ, the nodes spread out as a sinh."""

    unit: float
    step: float
    bend: float
    """In units, where the spreading sets in; 0 if there is none."""
    side: int

    def sides(self, centre: FloatArray, reach: FloatArray, *, mirrored: bool) -> list[_Side]:
        first, last = self._index(np.array([centre - reach, centre + reach]))
        last += 1
        first = np.maximum(first, 0) if mirrored else first
        # Tiles count from the first node, so that a small mixture takes just one.
        origin, end, sides = int(first.min()), int(last.max()) + 1, []
        if end - origin <= self.side:
            return [self._side(origin, end, last >= origin, mirrored)]
        low, high = (first - origin) // self.side, (last - origin) // self.side
        numbers = low[:, None] + np.arange((high - low).max() + 1)
        for number in np.unique(numbers[numbers <= high[:, None]]).tolist():
            members, start = (low <= number) & (number <= high), origin + number * self.side
            span = max(start, first[members].min()), min(start + self.side, last[members].max() + 1)
            sides.append(self._side(span[0], span[1], members, mirrored))
        return sides

    def _side(self, start: int, end: int, members: BoolArray, mirrored: bool) -> _Side:
        nodes, weights = self._nodes(np.arange(start, end))
        return _Side(nodes, 2 * weights if mirrored else weights, members)

    def _index(self, x: FloatArray) -> IntArray:
        along = self.bend * np.arcsinh(x / (self.unit * self.bend)) if self.bend else x / self.unit
        return np.floor(along / self.step - 0.5).astype(np.intp)

    def _nodes(self, index: IntArray) -> tuple[FloatArray, FloatArray]:
        along, spacing = (index + 0.5) * self.step, self.unit * self.step
        if not self.bend:
            return self.unit * along, np.full(len(index), spacing)
        return self.unit * self.bend * np.sinh(along / self.bend), spacing * np.cosh(along / self.bend)
