"""What a search's samples say of the intervals between them: an upper estimate for each, and where to sample next."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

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
_BRACKET_DEPTH = 1 / 300
"""For finer rules, each peak is bracketed by samples that are lower by this fraction of the margin, so that a peak
that has moved a little stays inside.
"""


@dataclass(slots=True)
class Sample:
    position: float
    value: float
    is_on_the_grid: bool = False
    is_kink: bool = False
    is_stationary: bool = False
    """Whether the slope is known to be 0 here."""
    objective: float = math.nan
    """NaN if the trial failed."""


def upper_estimates(samples: Sequence[Sample], threshold: float) -> Iterator[tuple[float, int]]:
    """The largest objective that each interval could hold, with the interval's index, if it is above the threshold.

    A concave function lies below the extensions of the neighbouring chords, whether or not it is smooth. Where the
    samples are convex, the same amount of bending is allowed for. A chord says nothing across a kink. Monotone
    intervals are left out.
    """
    slopes = [math.nan, *_slopes(samples), math.nan]
    for index, (left, right) in enumerate(pairwise(samples)):
        before = math.nan if left.is_kink else 0.0 if left.is_stationary else slopes[index]
        slope = slopes[index + 1]
        after = math.nan if right.is_kink else 0.0 if right.is_stationary else slopes[index + 2]
        left_bend, right_bend = abs(before - slope), abs(after - slope)
        if slope + left_bend <= 0 or slope - right_bend >= 0:
            continue
        # This bound on the estimate is quicker, and settles most intervals.
        top = right.objective if slope > 0 else left.objective
        if top + _SAFETY_FACTOR * (left_bend + right_bend) * (right.position - left.position) <= threshold:
            continue
        if (upper_estimate := _upper_estimate(left, right, before, slope, after)) > threshold:
            yield upper_estimate, index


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


def contenders(samples: Sequence[Sample], best: Sample, margin: float) -> Iterator[Sample]:
    """The peaks and the grid points within `margin` of the best value, each with a bracket around it."""
    for index, sample in enumerate(samples):
        if not sample.objective >= best.objective - margin:
            continue
        if sample is best or _is_peak(samples[max(index - 1, 0) : index + 2], sample.objective):
            yield sample
            yield from _bracket(samples, index, sample.objective - _BRACKET_DEPTH * margin)
        elif sample.is_on_the_grid:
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
