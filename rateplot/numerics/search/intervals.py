"""What a search's samples say of the intervals between them: an upper estimate for each, and where to sample next."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

_SAFETY_FACTOR = 3.0
"""An upper estimate's excess over the samples is multiplied by this. A peak with convex flanks, such as a Gaussian,
rises higher than the extensions of its chords.
"""
_LEAST_BEND = 1 / 8
"""Each side of an interval is taken to bend by at least this fraction of the other. Near a point of inflection, one
side would hide a peak by showing no bend.
"""
_LOPSIDED = 4.0
"""Parabolic steps can stall on one side of a peak. A side this many times wider than the other is cut as well."""
_UPPER_PART = 0.3
"""A warm start keeps the grid points in this top fraction of the range from the median to the best value. A second peak
may be growing there.
"""
_FEW = 8
"""With so few grid points their median is not typical, and a warm start keeps all of them."""
_RECOVERY = 0.15
"""A rise counts as a second peak if it makes up this fraction of the fall before it. Far below the best value, inner
searches stop early, and leave smaller rises than that.
"""
_BRACKET_DEPTH = 1 / 300
"""A warm start brackets each peak by samples that are lower by this fraction of its margin, so that a peak that has
moved a little stays inside.
"""


@dataclass(slots=True)
class Sample:
    position: float
    value: float
    is_on_the_grid: bool = False
    is_kink: bool = False
    objective: float = math.nan
    """NaN if the trial failed."""


def upper_estimates(samples: Sequence[Sample]) -> Iterator[tuple[float, int]]:
    """The largest objective that each interval could hold, with the interval's index. Monotone intervals are left out.

    A concave function lies below the extensions of the neighbouring chords, whether or not it is smooth. Where the
    samples are convex, the same amount of bending is allowed for. A chord says nothing across a kink.
    """
    slopes = [math.nan, *_slopes(samples), math.nan]
    for index, (left, right) in enumerate(pairwise(samples)):
        before = math.nan if left.is_kink else slopes[index]
        slope = slopes[index + 1]
        after = math.nan if right.is_kink else slopes[index + 2]
        if slope + abs(before - slope) <= 0 or slope - abs(after - slope) >= 0:
            continue
        yield _upper_estimate(left, right, before, slope, after), index


def _slopes(samples: Sequence[Sample]) -> list[float]:
    return [(right.objective - left.objective) / (right.position - left.position) for left, right in pairwise(samples)]


def _upper_estimate(left: Sample, right: Sample, before: float, slope: float, after: float) -> float:
    width = right.position - left.position
    if math.isnan(slope):
        # One of the two trials failed, and only the other's chord is left.
        extensions = (left.objective + before * width, right.objective - after * width)
        return max((objective for objective in extensions if not math.isnan(objective)), default=-math.inf)
    left_bend, right_bend = abs(before - slope), abs(after - slope)
    if math.isnan(left_bend) and math.isnan(right_bend):
        return math.inf
    if math.isnan(left_bend):
        apex = left.objective + right_bend * width
    elif math.isnan(right_bend):
        apex = right.objective + left_bend * width
    else:
        # Near a point of inflection, one side shows almost no bend.
        rise, fall = max(left_bend, _LEAST_BEND * right_bend), max(right_bend, _LEAST_BEND * left_bend)
        apex = left.objective + (slope + rise) * width * (fall / (rise + fall))
    top = max(left.objective, right.objective)
    return top + _SAFETY_FACTOR * (apex - top)


def dips(samples: Sequence[Sample]) -> Iterator[tuple[Sample, float]]:
    """The samples that lie below the chord of their neighbours, and by how much."""
    for left, middle, right in zip(samples, samples[1:], samples[2:], strict=False):
        fraction = (middle.position - left.position) / (right.position - left.position)
        if (depth := left.objective + fraction * (right.objective - left.objective) - middle.objective) > 0:
            yield middle, depth


def has_a_second_peak(samples: Sequence[Sample], best: Sample, noise: float) -> bool:
    """Whether the objective rises again on the way out from the best sample."""
    index = samples.index(best)
    for side in (samples[index::-1], samples[index:]):
        lowest = best.objective
        for sample in side:
            if sample.objective - lowest > noise + _RECOVERY * (best.objective - lowest):
                return True
            lowest = min(lowest, sample.objective)
    return False


def warm_start_samples(samples: Sequence[Sample], best: Sample, margin: float | None) -> Iterator[Sample]:
    """The peaks within `margin` of the best value, and the high grid points, each with a bracket around it.

    Without a margin, every peak is listed.
    """
    objectives = [sample.objective for sample in samples if sample.is_on_the_grid and not math.isnan(sample.objective)]
    margin = math.inf if margin is None else margin
    upper_part = min(margin, _UPPER_PART * (best.objective - median(objectives))) if len(objectives) > _FEW else margin
    for index, sample in enumerate(samples):
        if not sample.objective >= best.objective - margin:
            continue
        if sample is best or _is_peak(samples[max(index - 1, 0) : index + 2], sample.objective):
            yield sample
            yield from _bracket(samples, index, sample.objective - _BRACKET_DEPTH * upper_part)
        elif sample.is_on_the_grid and sample.objective >= best.objective - upper_part:
            yield sample
            yield from _bracket(samples, index, -math.inf)


def _is_peak(around: Sequence[Sample], objective: float) -> bool:
    first, last = around[0].objective, around[-1].objective
    return not (first > objective or last > objective) and (first < objective or last < objective)


def _bracket(samples: Sequence[Sample], index: int, ceiling: float) -> Iterator[Sample]:
    """On either side, the first sample that is below a ceiling, or is a grid point."""
    for side in (range(index - 1, -1, -1), range(index + 1, len(samples))):
        for other in side:
            if samples[other].is_on_the_grid or samples[other].objective < ceiling or other == side[-1]:
                yield samples[other]
                break


def trial_positions(samples: Sequence[Sample], index: int, precision: float) -> list[float]:
    """Where to sample in the interval that starts at `index`, to know its maximum to within `precision`."""
    left, right = samples[index], samples[index + 1]
    middle = (left.position + right.position) / 2
    if math.isnan(left.objective + right.objective):
        return [middle]
    top, outward = (index, -1) if left.objective > right.objective else (index + 1, 1)
    higher, lower = samples[top], samples[top - outward]
    if beyond := _smooth_neighbour(samples, top, outward):
        return (
            list(_around_a_peak(lower, higher, beyond, precision)) if beyond.objective <= higher.objective else [middle]
        )
    if behind := _smooth_neighbour(samples, top - outward, -outward):
        return _at_an_edge(behind, lower, higher, precision)
    return [middle]


def _smooth_neighbour(samples: Sequence[Sample], index: int, direction: int) -> Sample | None:
    if samples[index].is_kink or not 0 <= index + direction < len(samples):
        return None
    neighbour = samples[index + direction]
    return None if math.isnan(neighbour.objective) else neighbour


def _parabola(first: Sample, second: Sample, third: Sample, precision: float) -> tuple[float, float]:
    """Its maximum's position, or NaN if it has none; and the distance over which it bends by less than `precision`."""
    early = (second.objective - first.objective) / (second.position - first.position)
    late = (third.objective - second.objective) / (third.position - second.position)
    curvature = (late - early) / (third.position - first.position)
    vertex = (first.position + second.position - early / curvature) / 2 if curvature < 0 else math.nan
    # With samples this far apart, an upper estimate is at most 2 * _SAFETY_FACTOR * curvature * distance^2 above them.
    return vertex, math.sqrt(precision / (4 * _SAFETY_FACTOR * abs(curvature))) if curvature else math.inf


def _around_a_peak(lower: Sample, higher: Sample, beyond: Sample, precision: float) -> Iterator[float]:
    """The parabola's vertex, and the best sample's mirror image in it. That bracket makes the convergence quadratic."""
    vertex, close = _parabola(lower, higher, beyond, precision)
    span = lower.position - higher.position
    ahead = (vertex - higher.position) / span
    least = min(close / abs(span), 1 / 3)
    if ahead > least:
        yield vertex
        if ahead < 0.4:
            yield higher.position + 2 * ahead * span
    elif not abs(vertex - higher.position) > close:
        yield higher.position + least * span
    elif abs(span) > _LOPSIDED * abs(beyond.position - higher.position):
        yield higher.position + span / _LOPSIDED


def _at_an_edge(behind: Sample, lower: Sample, higher: Sample, precision: float) -> list[float]:
    """The samples rise to a kink or an end. Two probes beside it tell whether the peak is there, or just before."""
    vertex, close = _parabola(behind, lower, higher, precision)
    span = lower.position - higher.position
    ahead = (vertex - higher.position) / span
    fraction = min(max(close / abs(span), ahead if ahead > 0 else 0.0), 1 / 3)
    return [higher.position + fraction * span, higher.position + 2 * fraction * span]
