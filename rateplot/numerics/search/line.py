"""The global search along one parameter, with the later parameters optimised at each of its trials.

It evaluates the objective on the axis's initial grid and at its kinks. Then, round by round, it samples every
interval whose upper estimate beats the best value so far. While the best sample is the outermost, it extends the
range. With inner parameters, Newton's method climbs the best peak first, so that lower ones need few trials.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from rateplot.numerics.search.axis import Axis, AxisPoint
from rateplot.numerics.search.batch import Point, Steps, together
from rateplot.numerics.search.intervals import Sample, contenders, dips, trial_positions, upper_estimates
from rateplot.numerics.search.newton import Maximum, newton_maximum

_INNER_PRECISION = 1 / 4
"""An inner search is finer than the outer one by this factor. Otherwise its error would look like peaks to the outer
one.
"""
_FRACTION_OF_GAP = 0.2
"""An inner search that is far below the incumbent stops at this fraction of the gap, so that no work is spent on it."""
_TIE = 0.1
"""Objectives within this fraction of the resolution count as equal, and an end of the axis wins the tie. This keeps
rounding from reporting a threshold of 1e-9 in place of 0.
"""
_MOST_INTERVALS = 8
"""At most so many intervals are sampled in a round. On a noisy plateau every interval would be a candidate."""
_NOISE_FLOOR = 20.0
"""An upper estimate within this many times the precision of the best value may be only rounding noise."""
_FEW_STALLS = 3
"""Rounding noise keeps the upper estimates from converging, so stop after this many rounds without progress."""
_MOST_STALLS = 24
"""Above the noise floor, so many rounds without progress end the search. This guards against a jump in the objective.
"""
_WIDENING = 3.0
"""Each step outwards is this many times the one before, so that a distant peak is bracketed in a few rounds."""
_NEAR_A_FAILURE = 1e-2
"""If the objective still rises this close to a failed trial, the optimum may lie beyond it, and the search fails."""
_WIDEST_PLATEAU_EDGE = 0.2
"""The interval that leads up to a plateau is split down to this width, since a small peak can hide there."""
_HIDDEN_GAIN = 1e-2
"""A peak at a plateau's edge adds at most this fraction, so searches further below the incumbent need not look for one.
"""
_RIPPLE_RANGE = 1.0
"""Ripples are resolved within this distance of the best sample. Further out, the broad peak has fallen by more."""
_WIDE_SPACING, _CLOSE_SPACING = 2.5, 1 / 6
"""Near the best sample, the spacing is at most this multiple of the distance from it. The close one applies where a
ripple could be higher than the best sample.
"""
_UNSEEN_RIPPLE = 2.0
"""A ripple can be too fine to show between the samples. Its relative depth is taken as this times its spacing cubed."""
_RIPPLE_DEPTHS = 8.0
"""Ripples are resolved wherever the objective is within this many ripple depths of the best value."""
_MOST_CLIMBS = 4
"""Newton's method is tried from so many best samples, since the first may be too far from the top."""

_position = attrgetter("position")


@dataclass
class SearchProblem:
    """One function to maximise."""

    dimensions: int
    axis: Callable[[Point], tuple[Axis, Sequence[float]]]
    """The next parameter's axis and the values at which it has kinks, given the values of those before it."""
    resolution: float
    """Improvements below this fraction of the objective are not sought."""
    incumbent: float = -math.inf
    """The best objective that any of its searches has found."""


class Optimum(NamedTuple):
    point: Point
    objective: float
    """NaN if every trial failed."""
    residual: float
    """How much the search could still have gained when it ended; infinite if failed trials may hide the optimum."""


class LineSearch:
    """A search along one parameter, with the `outer` ones fixed.

    `coarse` is the finished search of the same function on coarser rules, whose objectives may be off by `margin`.
    Only what it found that close to its optimum is searched again. A known local `maximum` joins the first trials.

    >>> import numpy as np
    >>> from rateplot.numerics.search import SmoothAxis, run_together
    >>> axis = SmoothAxis(float, float, ends=(-9, 9), limits=(-9, 9), grid=range(-3, 4))
    >>> line = LineSearch(SearchProblem(2, lambda outer: (axis, ()), resolution=1e-12))
    >>> run_together([line.search()], lambda p, _: 9 - (p[:, 0] - 5) ** 2 - (p[:, 1] - p[:, 0] / 4) ** 2)
    >>> np.round(line.optimum().point, 5)
    array([5.  , 1.25])
    """

    def __init__(
        self,
        problem: SearchProblem,
        outer: Point = (),
        *,
        coarse: "LineSearch | None" = None,
        margin: float = 0.0,
        maximum: Maximum | None = None,
    ) -> None:
        self.problem, self.outer, self._margin = problem, outer, margin
        self._maxima = {maximum.positions[0]: maximum} if maximum else {}
        self._coarse = coarse if coarse and not math.isnan(coarse.best.objective) else None
        self.axis, kinks = problem.axis(outer)
        self.kinks = sorted({self.axis.point_of(value) for value in kinks})
        self.samples: list[Sample] = []
        self.best: Sample = Sample(math.nan, math.nan)
        self.inner: dict[float, LineSearch] = {}
        """The search over the next parameter, for each sample's position."""
        self.residual = 0.0
        self._resolution = problem.resolution * _INNER_PRECISION ** len(outer)
        self._climbed_from: list[list[float]] = []

    def search(self) -> Steps:
        yield from self._begin()
        yield from self._finish()

    def _begin(self) -> Steps:
        """The first trials, of this search and of those inside it."""
        yield from self._add(self._first_samples())
        self._coarse = None

    def _finish(self) -> Steps:
        first = self.samples
        if self.inner:
            yield from self._climb()
        yield from self._settle(first)
        stalls, excess = 0, math.inf
        while not math.isnan(self.best.objective):
            if self.inner:
                yield from self._climb()
            precision = self._precision()
            candidates = self._candidate_intervals(self.best.objective + precision)
            previous, excess = excess, candidates[0][0] - self.best.objective if candidates else 0.0
            if excess > previous / 2:
                stalls += 1
            if stalls > (_FEW_STALLS if excess < _NOISE_FLOOR * precision else _MOST_STALLS):
                self.residual, candidates = max(self.residual, excess), []
            points = {*self._within(candidates, precision), *self._further_out(), *self._at_plateau_edges()}
            points = points or {*self._across_ripples(precision), *self._on_a_ragged_top()}
            if not points:
                break
            yield from self._try([Sample(*point, is_kink=point in self.kinks) for point in points])

    def optimum(self) -> Optimum:
        if line := self.inner.get(self.best.position):
            inner = line.optimum()
            return Optimum(inner.point, inner.objective, inner.residual + self.residual)
        return Optimum((*self.outer, self.best.value), self.best.objective, self.residual)

    # Trials

    def _first_samples(self) -> list[Sample]:
        if coarse := self._coarse:
            listed = contenders(coarse.samples, coarse.best, self._margin)
            samples = [Sample(each.position, each.value, each.is_on_the_grid, each.is_kink) for each in listed]
        else:
            samples = [Sample(position, value, True) for position, value in self.axis.grid]
            samples += [Sample(*point, is_kink=True) for point in self.kinks]
        samples += [Sample(*self.axis.point_at(position)) for position in self._maxima]
        return list({sample.position: sample for sample in samples}.values())

    def _try(self, fresh: list[Sample]) -> Steps:
        yield from self._add(fresh)
        yield from self._settle(fresh)

    def _add(self, fresh: list[Sample]) -> Steps:
        if len(self.outer) + 1 == self.problem.dimensions:
            objectives = yield [(*self.outer, sample.value) for sample in fresh]
        else:
            lines = [self._inner_line(sample) for sample in fresh]
            yield from together([line._begin() for line in lines])
            objectives = [line.best.objective for line in lines]
        for sample, objective in zip(fresh, objectives, strict=True):
            sample.objective = objective
        self.samples = sorted(self.samples + fresh, key=_position)
        self._choose_the_best()

    def _settle(self, fresh: list[Sample]) -> Steps:
        """Finishes the inner searches of some samples."""
        if self.inner:
            yield from together([self.inner[sample.position]._finish() for sample in fresh])
            for sample in fresh:
                sample.objective = self.inner[sample.position].best.objective
            self._choose_the_best()
        for sample in fresh if self._maxima else ():
            if (maximum := self._maxima.get(sample.position)) and maximum.is_free[0]:
                # The slope is 0 there only if the inner search has found no higher peak.
                sample.is_stationary = sample.objective <= maximum.objective + self._resolution * abs(maximum.objective)

    def _inner_line(self, sample: Sample) -> "LineSearch":
        maximum = self._maxima.get(sample.position)
        self.inner[sample.position] = LineSearch(
            self.problem,
            (*self.outer, sample.value),
            coarse=self._coarse.inner[sample.position] if self._coarse else None,
            margin=self._margin,
            maximum=maximum.inner if maximum else None,
        )
        return self.inner[sample.position]

    def _climb(self) -> Steps:
        """Newton's method in this and the inner parameters. One at a step or at an end of its axis is held there."""
        is_leading = self.best.objective >= self.problem.incumbent - self._precision()
        if not is_leading or self.best.is_stationary or len(self._climbed_from) == _MOST_CLIMBS:
            return
        lines = [self]
        while line := lines[-1].inner.get(lines[-1].best.position):
            lines.append(line)
        start = [line.best.position for line in lines]
        is_free = [line.axis.is_smooth and line.axis.is_inside(line.best.position) for line in lines]
        if start in self._climbed_from or not is_free[0] or any(line.best.is_kink for line in lines):
            return
        self._climbed_from.append(start)
        maximum = yield from newton_maximum(start, is_free, self._point_at, self._resolution)
        if not maximum or not self.axis.is_inside(position := maximum.positions[0]):
            return
        self._maxima[position] = maximum
        if position in self.inner:
            # The start was the top already.
            self.best.is_stationary = maximum.positions == start
        else:
            yield from self._try([Sample(*self.axis.point_at(position))])

    def _point_at(self, positions: Sequence[float]) -> Point:
        point = self.outer
        for position in positions:
            point += (self.problem.axis(point)[0].point_at(position).value,)
        return point

    def _choose_the_best(self) -> None:
        valid = [sample for sample in self.samples if not math.isnan(sample.objective)]
        if not valid:
            return
        self.best = max(valid, key=attrgetter("objective"))
        tie = self.best.objective - _TIE * self._resolution * abs(self.best.objective)
        for sample, end in ((valid[-1], self.axis.high), (valid[0], self.axis.low)):
            if sample.position == end.position and sample.objective >= tie:
                self.best = sample
        self.problem.incumbent = max(self.problem.incumbent, self.best.objective)

    # Where to look next

    def _precision(self) -> float:
        incumbent = self.problem.incumbent
        return max(self._resolution * abs(incumbent), _FRACTION_OF_GAP * (incumbent - self.best.objective))

    def _candidate_intervals(self, threshold: float) -> list[tuple[float, int]]:
        """The upper estimate and the index of each interval that may exceed the threshold, the highest first."""
        found, self.residual = [], 0.0
        for upper_estimate, index in upper_estimates(self.samples, threshold):
            left, right = self.samples[index : index + 2]
            if math.isnan(left.objective + right.objective) and right.position - left.position < _NEAR_A_FAILURE:
                self.residual = math.inf
            elif self.axis.has_room(left.position, right.position):
                found.append((upper_estimate, index))
        return sorted(found, reverse=True)

    def _within(self, candidates: list[tuple[float, int]], precision: float) -> list[AxisPoint]:
        unknown = sum(upper_estimate == math.inf for upper_estimate, _ in candidates)
        promising: list[AxisPoint | None] = []
        middles: list[AxisPoint | None] = []
        for _, index in candidates[: unknown + _MOST_INTERVALS]:
            left, right = self.samples[index].position, self.samples[index + 1].position
            places = trial_positions(self.samples, index, precision)
            promising += [self.axis.point_between(place, left, right) for place in places]
            middles.append(self.axis.point_between((left + right) / 2, left, right))
        return list(filter(None, promising)) or list(filter(None, middles))

    def _further_out(self) -> Iterator[AxisPoint]:
        """While the best sample is the outermost, and not at an end of the axis, the range widens."""
        samples = self.samples
        for outermost, end in ((samples[0], self.axis.low), (samples[-1], self.axis.high)):
            if outermost is not self.best or outermost.position == end.position:
                continue
            neighbours = samples[1:2] if outermost is samples[0] else samples[-2:-1]
            stride = _WIDENING * abs(outermost.position - neighbours[0].position) if neighbours else 1.0
            left, right = sorted((outermost.position, end.position))
            wanted = outermost.position + math.copysign(stride, end.position - outermost.position)
            point = self.axis.point_between(wanted, left, right) or end
            yield point
            left, right = sorted((outermost.position, point.position))
            yield from (kink for kink in self.kinks if left < kink.position < right)

    def _is_near_the_incumbent(self) -> bool:
        return self.best.objective >= self.problem.incumbent - _HIDDEN_GAIN * abs(self.problem.incumbent)

    def _at_plateau_edges(self) -> Iterator[AxisPoint]:
        """A small peak at the edge of a plateau decays so fast that the plateau's samples do not show it."""
        best, samples = self.best, self.samples
        flat = best.objective - _NOISE_FLOOR * self._resolution * abs(best.objective)
        if not self._is_near_the_incumbent():
            return
        plateau = [index for index, sample in enumerate(samples) if sample.objective >= flat]
        if samples[plateau[-1]].position - samples[plateau[0]].position < _WIDEST_PLATEAU_EDGE:
            return
        for index in plateau:
            for other in samples[max(index - 1, 0) : index + 2]:
                left, right = sorted((other.position, samples[index].position))
                is_an_edge = other.objective < flat and right - left > _WIDEST_PLATEAU_EDGE
                if is_an_edge and (point := self.axis.point_between((left + right) / 2, left, right)):
                    yield point

    def _on_a_ragged_top(self) -> list[AxisPoint]:
        if not self._is_near_the_incumbent() or not (nearby := self.axis.around(self.best.position)):
            return []
        tried = {sample.position for sample in self.samples}
        return [point for point in nearby if point.position not in tried]

    def _across_ripples(self, precision: float) -> Iterator[AxisPoint]:
        """Midpoints that resolve the ripples on a broad peak, which the initial grid can miss.

        The spacing shrinks towards the best sample, down to the axis's `ripple_spacing`.
        """
        best = self.best
        if self.axis.ripple_spacing == math.inf:
            return
        near = [sample for sample in self.samples if abs(sample.position - best.position) < _RIPPLE_RANGE]
        depths = [depth for sample, depth in dips(near) if best.objective - sample.objective < _RIPPLE_DEPTHS * depth]
        unseen = _UNSEEN_RIPPLE * self.axis.ripple_spacing**3 * abs(best.objective)
        rippled = best.objective - _RIPPLE_DEPTHS * max([unseen, *(depth for depth in depths if depth > precision)])
        for left, right in pairwise(near):
            distance = min(abs(left.position - best.position), abs(right.position - best.position))
            spacing = _CLOSE_SPACING if max(left.objective, right.objective) > rippled else _WIDE_SPACING
            if right.position - left.position > max(self.axis.ripple_spacing, spacing * distance):
                yield self.axis.point_at((left.position + right.position) / 2)
