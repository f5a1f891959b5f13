"""The global search along one parameter, with the later parameters optimised at each of its trials.

It surveys the axis's landmarks and kinks. Then, round by round, it samples every interval that could still hold
something higher than the best so far, and goes further out while the best is the last sample on its side.
"""

import math
from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from rateplot.numerics.search.axis import Axis, Stop
from rateplot.numerics.search.batch import Point, Steps, together
from rateplot.numerics.search.intervals import Sample, dents, hopes, places_to_try, shortlist

_INNER_PRECISION = 1 / 4
"""An inner search is finer than the one around it by this factor, so that its error does not look like a peak."""
_SHARE_OF_GAP = 0.05
"""A line far below the problem's record needs its height only to this share of the distance."""
_TIE = 0.1
"""Heights within this share of the resolution are equal. The ends of an axis then win, as the plainest values."""
_MOST_INTERVALS = 8
"""In one round. On a noisy plateau every interval has some hope."""
_GOOD_ENOUGH = 20.0
"""Noise keeps hopes from falling. Within this many times the precision, a few such rounds end the search."""
_FEW_STALLS, _MOST_STALLS = 3, 24
_WIDENING = 3.0
_CLIFF = 1e-2
"""A peak that is still rising this near to a failed trial may well lie beyond it."""
_SHOULDER = 0.2
"""The widest interval that may lead up to a plateau."""
_HIDDEN_GAIN = 1e-2
"""No bump that could hide on a shoulder is higher than this share of the height."""
_RIPPLE_REACH = 1.0
_WIDE_FAN, _CLOSE_FAN = 2.5, 1 / 6
"""Around the best sample of a rippled axis, the spacing is at most such a share of the distance from it."""
_FAINT_RIPPLE = 2.0
"""Times the grain cubed, this is the relative depth of a ripple that no dent may betray."""
_RIPPLE_DEPTHS = 8.0
"""Ripples matter where the objective is within this many of their depths of its best."""
_DRIFT = 4.0
"""Between neighbouring trials, an inner line's peaks may shift in height by this many times the outer variation."""
_SAME_PEAK = 0.2
"""Peaks of neighbouring lines that are this close are one."""

_position = attrgetter("position")


@dataclass
class Problem:
    """One function to maximise."""

    dimensions: int
    axis: Callable[[Point], tuple[Axis, Sequence[float]]]
    """The next parameter's axis and the values at which it has kinks, given the values of those before it."""
    resolution: float
    """Gains below this share of the height are not sought."""
    record: float = -math.inf
    """The greatest height that any of its lines has met."""


class Summit(NamedTuple):
    point: Point
    height: float
    """NaN if every trial failed."""
    slack: float
    """What the search could still have gained when it ended; infinite if failed trials barred its way."""


class Line:
    """A search along one parameter, with the `outer` ones fixed.

    `guides` are finished searches of nearly the same function. What they found to be more than `margin` below their
    best is not surveyed again. Without a margin, all of their peaks are, and the upper part of each.

    >>> import numpy as np
    >>> from rateplot.numerics.search import SmoothAxis, run_together
    >>> axis = SmoothAxis(float, float, ends=(-9, 9), reach=(-9, 9), landmarks=range(-3, 4))
    >>> line = Line(Problem(2, lambda outer: (axis, ()), resolution=1e-12))
    >>> run_together([line.search()], lambda p, _: 9 - (p[:, 0] - 5) ** 2 - (p[:, 1] - p[:, 0] / 4) ** 2)
    >>> np.round(line.summit().point, 5)
    array([5.  , 1.25])
    """

    def __init__(
        self, problem: Problem, outer: Point = (), guides: Sequence["Line"] = (), margin: float | None = None
    ) -> None:
        self.problem, self.outer, self.margin = problem, outer, margin
        self.guides = [guide for guide in guides if not math.isnan(guide.best.height)]
        self.axis, kinks = problem.axis(outer)
        self.kinks = sorted({self.axis.stop_of(value) for value in kinks})
        self.samples: list[Sample] = []
        self.best: Sample = Sample(math.nan, math.nan)
        self.inner: dict[float, Line] = {}
        """The search over the next parameter, for each sample's position."""
        self.slack = 0.0
        self._resolution = problem.resolution * _INNER_PRECISION ** len(outer)

    def search(self) -> Steps:
        yield from self._try(self._guided_start() if self.guides else self._survey())
        stalls, excess = 0, math.inf
        while not math.isnan(self.best.height):
            precision = self._precision()
            hopeful = self._hopeful_intervals(self.best.height + precision)
            previous, excess = excess, hopeful[0][0] - self.best.height if hopeful else 0.0
            if excess > previous / 2:
                stalls += 1
            if stalls > (_FEW_STALLS if excess < _GOOD_ENOUGH * precision else _MOST_STALLS):
                self.slack, hopeful = max(self.slack, excess), []
            stops = {*self._within(hopeful, precision), *self._further_out(), *self._on_shoulders()}
            stops = stops or {*self._across_ripples(precision)}
            if not stops:
                break
            yield from self._try([Sample(*stop, is_kink=stop in self.kinks) for stop in stops])
        self.guides = []

    def summit(self) -> Summit:
        if line := self.inner.get(self.best.position):
            inner = line.summit()
            return Summit(inner.point, inner.height, inner.slack + self.slack)
        return Summit((*self.outer, self.best.value), self.best.height, self.slack)

    # Where to start

    def _survey(self) -> list[Sample]:
        return self._with_kinks([Sample(*stop, is_landmark=True) for stop in self.axis.landmarks], self.kinks)

    def _guided_start(self) -> list[Sample]:
        first, *others = self.guides
        chosen = {sample.position: sample for sample in shortlist(first.samples, first.best, self.margin)}
        for guide in others:
            same_peak = abs(guide.best.position - first.best.position) < _SAME_PEAK
            listed = shortlist(guide.samples, guide.best, self.margin)
            chosen |= {sample.position: sample for sample in listed if sample.is_landmark or not same_peak}
        start = [Sample(*self.axis.stop_at(position), sample.is_landmark) for position, sample in chosen.items()]
        # A kink moves with the outer parameters, so the next one on either side may have come into play.
        below, above = (bisect(self.kinks, end(chosen), key=_position) for end in (min, max))
        return self._with_kinks(start, self.kinks[max(below - 1, 0) : above + 1])

    @staticmethod
    def _with_kinks(samples: list[Sample], kinks: Sequence[Stop]) -> list[Sample]:
        by_position = {sample.position: sample for sample in samples}
        by_position |= {stop.position: Sample(*stop, is_kink=True) for stop in kinks}
        return list(by_position.values())

    # Trials

    def _try(self, fresh: list[Sample]) -> Steps:
        if len(self.outer) + 1 == self.problem.dimensions:
            heights = yield [(*self.outer, sample.value) for sample in fresh]
        else:
            lines = [self._inner_line(sample) for sample in fresh]
            yield from together([line.search() for line in lines])
            heights = [line.best.height for line in lines]
        for sample, height in zip(fresh, heights, strict=True):
            sample.height = height
        self.samples = sorted(self.samples + fresh, key=_position)
        self._choose_the_best()

    def _inner_line(self, sample: Sample) -> "Line":
        """Guided by the nearest trials of this line or, at its start, by those of its own guides."""
        owner = self.guides[0] if self.guides and not self.samples else self
        source = owner.samples
        index = bisect(source, sample.position, key=_position)
        nearest = sorted(source[max(index - 1, 0) : index + 1], key=lambda s: abs(s.position - sample.position))
        margin = self.margin
        if self.samples:
            heights = [other.height for other in source[max(index - 2, 0) : index + 2]]
            margin = math.inf if math.isnan(sum(heights)) else _DRIFT * (max(heights) - min(heights))
            margin += _DRIFT * self._precision()
        guides = [owner.inner[other.position] for other in nearest]
        self.inner[sample.position] = Line(self.problem, (*self.outer, sample.value), guides, margin)
        return self.inner[sample.position]

    def _choose_the_best(self) -> None:
        valid = [sample for sample in self.samples if not math.isnan(sample.height)]
        if not valid:
            return
        self.best = max(valid, key=attrgetter("height"))
        tie = self.best.height - _TIE * self._resolution * abs(self.best.height)
        for sample, end in ((valid[-1], self.axis.high), (valid[0], self.axis.low)):
            if sample.position == end.position and sample.height >= tie:
                self.best = sample
        self.problem.record = max(self.problem.record, self.best.height)

    # Where to look next

    def _precision(self) -> float:
        record = self.problem.record
        return max(self._resolution * abs(record), _SHARE_OF_GAP * (record - self.best.height))

    def _hopeful_intervals(self, bar: float) -> list[tuple[float, int]]:
        """Their hopes and indices, the highest first."""
        found, self.slack = [], 0.0
        for hope, index in hopes(self.samples):
            if hope <= bar:
                continue
            left, right = self.samples[index : index + 2]
            if math.isnan(left.height + right.height) and right.position - left.position < _CLIFF:
                self.slack = math.inf
            elif self.axis.has_room(left.position, right.position):
                found.append((hope, index))
        return sorted(found, reverse=True)

    def _within(self, hopeful: list[tuple[float, int]], precision: float) -> list[Stop]:
        unknown = sum(hope == math.inf for hope, _ in hopeful)
        promising: list[Stop | None] = []
        middles: list[Stop | None] = []
        for _, index in hopeful[: unknown + _MOST_INTERVALS]:
            left, right = self.samples[index].position, self.samples[index + 1].position
            places = places_to_try(self.samples, index, precision)
            promising += [self.axis.stop_between(place, left, right) for place in places]
            middles.append(self.axis.stop_between((left + right) / 2, left, right))
        return list(filter(None, promising)) or list(filter(None, middles))

    def _further_out(self) -> Iterator[Stop]:
        """While the best sample is the outermost, and not at an end of the axis, the range widens."""
        samples = self.samples
        for outermost, end in ((samples[0], self.axis.low), (samples[-1], self.axis.high)):
            if outermost is not self.best or outermost.position == end.position:
                continue
            neighbours = samples[1:2] if outermost is samples[0] else samples[-2:-1]
            stride = _WIDENING * abs(outermost.position - neighbours[0].position) if neighbours else 1.0
            left, right = sorted((outermost.position, end.position))
            wanted = outermost.position + math.copysign(stride, end.position - outermost.position)
            stop = self.axis.stop_between(wanted, left, right) or end
            yield stop
            left, right = sorted((outermost.position, stop.position))
            yield from (kink for kink in self.kinks if left < kink.position < right)

    def _is_contender(self) -> bool:
        return self.best.height >= self.problem.record - _HIDDEN_GAIN * abs(self.problem.record)

    def _on_shoulders(self) -> Iterator[Stop]:
        """A bump at the edge of a plateau fades so fast that the plateau's samples do not show it."""
        best, samples = self.best, self.samples
        flat = best.height - _GOOD_ENOUGH * self._resolution * abs(best.height)
        if not self._is_contender():
            return
        plateau = [index for index, sample in enumerate(samples) if sample.height >= flat]
        if samples[plateau[-1]].position - samples[plateau[0]].position < _SHOULDER:
            return
        for index in plateau:
            for other in samples[max(index - 1, 0) : index + 2]:
                left, right = sorted((other.position, samples[index].position))
                is_shoulder = other.height < flat and right - left > _SHOULDER
                if is_shoulder and (stop := self.axis.stop_between((left + right) / 2, left, right)):
                    yield stop

    def _across_ripples(self, precision: float) -> Iterator[Stop]:
        """A survey can miss the ripples on a peak. So the spacing shrinks towards the best sample, down to the grain.

        It halves with the distance. Where ripples could make a higher peak, it is much closer.
        """
        best = self.best
        if self.axis.grain == math.inf:
            return
        near = [sample for sample in self.samples if abs(sample.position - best.position) < _RIPPLE_REACH]
        depths = [depth for sample, depth in dents(near) if best.height - sample.height < _RIPPLE_DEPTHS * depth]
        unseen = _FAINT_RIPPLE * self.axis.grain**3 * abs(best.height)
        rippled = best.height - _RIPPLE_DEPTHS * max([unseen, *(depth for depth in depths if depth > precision)])
        for left, right in pairwise(near):
            distance = min(abs(left.position - best.position), abs(right.position - best.position))
            fan = _CLOSE_FAN if max(left.height, right.height) > rippled else _WIDE_FAN
            if right.position - left.position > max(self.axis.grain, fan * distance):
                yield self.axis.stop_at((left.position + right.position) / 2)
