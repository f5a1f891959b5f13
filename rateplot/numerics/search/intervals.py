"""What the samples on a line say of the intervals between them: how high each could reach, and where to look."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

_CAUTION = 3.0
"""A peak whose flanks are convex rises higher than its chords suggest."""
_LEAST_BEND = 1 / 8
_LOPSIDED = 4.0
"""Parabolic steps can stall on one side of a peak. A side this many times wider than the other is cut as well."""
_UPPER_PART = 0.3
_FEW = 8
"""So few landmarks are themselves a shortlist, and their median is not typical."""
_BRACKET_DEPTH = 1 / 300
"""A peak that can shift by a margin in height is bracketed by samples that are this share of it lower."""


@dataclass(slots=True)
class Sample:
    position: float
    value: float
    is_landmark: bool = False
    is_kink: bool = False
    height: float = math.nan
    """NaN if the trial failed."""


def hopes(samples: Sequence[Sample]) -> Iterator[tuple[float, int]]:
    """The height that the objective could reach within an interval, and its index; unless it is highest at an end.

    A concave arc lies below the extensions of the neighbouring chords, whether or not it is smooth. Where the samples
    bend the other way, the same amount of bending is allowed for. A chord says nothing across a kink.
    """
    slopes = [math.nan, *_slopes(samples), math.nan]
    for index, (left, right) in enumerate(pairwise(samples)):
        before = math.nan if left.is_kink else slopes[index]
        slope = slopes[index + 1]
        after = math.nan if right.is_kink else slopes[index + 2]
        if slope + abs(before - slope) <= 0 or slope - abs(after - slope) >= 0:
            continue
        yield _hope(left, right, before, slope, after), index


def _slopes(samples: Sequence[Sample]) -> list[float]:
    return [(right.height - left.height) / (right.position - left.position) for left, right in pairwise(samples)]


def _hope(left: Sample, right: Sample, before: float, slope: float, after: float) -> float:
    width = right.position - left.position
    if math.isnan(slope):
        # One of the two trials failed, and only the other's chord is left.
        extensions = (left.height + before * width, right.height - after * width)
        return max((height for height in extensions if not math.isnan(height)), default=-math.inf)
    left_bend, right_bend = abs(before - slope), abs(after - slope)
    if math.isnan(left_bend) and math.isnan(right_bend):
        return math.inf
    if math.isnan(left_bend):
        apex = left.height + right_bend * width
    elif math.isnan(right_bend):
        apex = right.height + left_bend * width
    else:
        # Near a point of inflection, one side shows almost no bend.
        rise, fall = max(left_bend, _LEAST_BEND * right_bend), max(right_bend, _LEAST_BEND * left_bend)
        apex = left.height + (slope + rise) * width * (fall / (rise + fall))
    top = max(left.height, right.height)
    return top + _CAUTION * (apex - top)


def dents(samples: Sequence[Sample]) -> Iterator[tuple[Sample, float]]:
    """The samples that lie below the chord of their neighbours, and by how much."""
    for left, middle, right in zip(samples, samples[1:], samples[2:], strict=False):
        share = (middle.position - left.position) / (right.position - left.position)
        if (depth := left.height + share * (right.height - left.height) - middle.height) > 0:
            yield middle, depth


def shortlist(samples: Sequence[Sample], best: Sample, margin: float | None) -> Iterator[Sample]:
    """The peaks within `margin` of the best, and the landmarks on their upper parts, each with a bracket around it.

    The upper part is well above the typical height. Without a margin, every peak is listed.
    """
    heights = [sample.height for sample in samples if sample.is_landmark and not math.isnan(sample.height)]
    margin = math.inf if margin is None else margin
    upper_part = min(margin, _UPPER_PART * (best.height - median(heights))) if len(heights) > _FEW else margin
    for index, sample in enumerate(samples):
        if not sample.height >= best.height - margin:
            continue
        if sample is best or _is_peak(samples[max(index - 1, 0) : index + 2], sample.height):
            yield sample
            yield from _bracket(samples, index, sample.height - _BRACKET_DEPTH * upper_part)
        elif sample.is_landmark and sample.height >= best.height - upper_part:
            yield sample
            yield from _bracket(samples, index, -math.inf)


def _is_peak(around: Sequence[Sample], height: float) -> bool:
    first, last = around[0].height, around[-1].height
    return not (first > height or last > height) and (first < height or last < height)


def _bracket(samples: Sequence[Sample], index: int, ceiling: float) -> Iterator[Sample]:
    """On either side, the first sample that is below a ceiling, or is a landmark."""
    for side in (range(index - 1, -1, -1), range(index + 1, len(samples))):
        for other in side:
            if samples[other].is_landmark or samples[other].height < ceiling or other == side[-1]:
                yield samples[other]
                break


def places_to_try(samples: Sequence[Sample], index: int, precision: float) -> list[float]:
    """Positions that would shed light on the interval after a sample. Heights matter to within `precision`."""
    left, right = samples[index], samples[index + 1]
    middle = (left.position + right.position) / 2
    if math.isnan(left.height + right.height):
        return [middle]
    top, outward = (index, -1) if left.height > right.height else (index + 1, 1)
    summit, foot = samples[top], samples[top - outward]
    if beyond := _smooth_neighbour(samples, top, outward):
        return list(_around_a_peak(foot, summit, beyond, precision)) if beyond.height <= summit.height else [middle]
    if behind := _smooth_neighbour(samples, top - outward, -outward):
        return _at_an_edge(behind, foot, summit, precision)
    return [middle]


def _smooth_neighbour(samples: Sequence[Sample], index: int, direction: int) -> Sample | None:
    if samples[index].is_kink or not 0 <= index + direction < len(samples):
        return None
    neighbour = samples[index + direction]
    return None if math.isnan(neighbour.height) else neighbour


def _parabola(first: Sample, second: Sample, third: Sample, precision: float) -> tuple[float, float]:
    """Its maximum's position, or NaN if it has none; and the distance over which it bends by less than `precision`."""
    early = (second.height - first.height) / (second.position - first.position)
    late = (third.height - second.height) / (third.position - second.position)
    curvature = (late - early) / (third.position - first.position)
    vertex = (first.position + second.position - early / curvature) / 2 if curvature < 0 else math.nan
    # With samples this far apart, a hope is at most 2 * _CAUTION * curvature * distance^2 above them.
    return vertex, math.sqrt(precision / (4 * _CAUTION * abs(curvature))) if curvature else math.inf


def _around_a_peak(foot: Sample, summit: Sample, beyond: Sample, precision: float) -> Iterator[float]:
    """The parabola's vertex, and the summit's mirror image in it. That bracket makes the convergence quadratic."""
    vertex, close = _parabola(foot, summit, beyond, precision)
    span = foot.position - summit.position
    ahead = (vertex - summit.position) / span
    least = min(close / abs(span), 1 / 3)
    if ahead > least:
        yield vertex
        if ahead < 0.4:
            yield summit.position + 2 * ahead * span
    elif not abs(vertex - summit.position) > close:
        yield summit.position + least * span
    elif abs(span) > _LOPSIDED * abs(beyond.position - summit.position):
        yield summit.position + span / _LOPSIDED


def _at_an_edge(behind: Sample, foot: Sample, summit: Sample, precision: float) -> list[float]:
    """The samples rise to a kink or an end. Two probes beside it tell whether the peak is there, or just before."""
    vertex, close = _parabola(behind, foot, summit, precision)
    span = foot.position - summit.position
    ahead = (vertex - summit.position) / span
    share = min(max(close / abs(span), ahead if ahead > 0 else 0.0), 1 / 3)
    return [summit.position + share * span, summit.position + 2 * share * span]
