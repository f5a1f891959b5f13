"""The search for the best parameters at a batch of SNRs.

A cheap rate gets a cold start, from the whole initial grid, at every SNR. A costly one gets it at some SNRs. Between
two of them that have the same single peak, Newton's method follows that peak. Any other SNR gets a warm start, from
the peaks of a cold start nearby.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray, from_db
from rateplot.core.setting import failure
from rateplot.curves.model import REFINING_TRIALS, Model
from rateplot.numerics.search import LineSearch, NewtonSearch, Optimum, Problem, run_together

Peaks: TypeAlias = tuple[tuple[float, tuple[float, ...] | None], ...]
"""Each SNR of a cold start, with its peak's positions if that is a single smooth one."""

_WARM_SPAN_DB = 4.0
"""SNRs within this span can share one cold start, at the middle one."""
_NEWTON_SPAN_DB = 16.0
"""A single peak is followed between cold starts that are at most this far apart."""
_MOST_DRIFT = 1.5
"""Optima whose positions differ by more than this might not be the same peak."""
_FOLLOWED, _WARM = 0.35, 0.6
"""A point's usual trials, over those of a cold start."""
_RIPPLE_TRIALS = 0.5
"""For each ripple within a unit of position."""
_MOST_NEIGHBOURS = {_WARM_SPAN_DB: 12, _NEWTON_SPAN_DB: 48}
"""So that a dense grid of SNRs still makes tasks that are short."""


def _shares_cold_starts(model: Model) -> bool:
    """On a discrete law a peak can appear abruptly."""
    return model.costly and len(model.space) > 0 and model.parts.fading.is_continuous


def _follows_peaks(model: Model) -> bool:
    return _shares_cold_starts(model) and model.space.is_smooth


def expected_trials(model: Model, power: float, *, is_alone: bool) -> float:
    """For one point, alone or on a curve."""
    axes = model.space.typical(power)[0]
    if not axes:
        return 0.0
    cold = math.prod(len(axis.grid) + REFINING_TRIALS + _RIPPLE_TRIALS / axis.ripple_spacing for axis in axes)
    if is_alone or not _shares_cold_starts(model):
        return cold
    return cold * (_FOLLOWED if _follows_peaks(model) else _WARM)


def neighbourhoods(model: Model, snr_db: FloatArray) -> Iterator[range]:
    """The runs of SNRs that are best searched together."""
    if not _shares_cold_starts(model):
        return (range(row, row + 1) for row in range(len(snr_db)))
    return _runs(snr_db, _NEWTON_SPAN_DB if _follows_peaks(model) else _WARM_SPAN_DB)


def _runs(snr_db: FloatArray, span_db: float) -> Iterator[range]:
    start = 0
    for end in range(1, len(snr_db) + 1):
        if end == len(snr_db) or end - start == _MOST_NEIGHBOURS[span_db] or np.ptp(snr_db[start : end + 1]) > span_db:
            yield range(start, end)
            start = end


class DesignSearch:
    """On finer rules, it starts from its previous result."""

    def __init__(self, model: Model, snr_db: FloatArray, peaks: Peaks) -> None:
        """`peaks` are those of other SNRs of the same curve."""
        self.peaks = dict(peaks)
        self.model, self.snr_db, self.power = model, snr_db, from_db(snr_db)
        self._lines: dict[int, LineSearch] = {}
        self._cold: list[int] = []
        self._followed: dict[int, NewtonSearch] = {}
        self._refinement, self._resolution = 0, 0.0

    def search(self, rows: IntArray, refinement: int, resolution: float, uncertainty: FloatArray) -> list[Optimum]:
        """`uncertainty` is how far the previous search's objective may be off, in each row."""
        self._refinement, self._resolution = refinement, resolution
        if self._lines or self._followed:
            self._again(rows.tolist(), uncertainty)
        else:
            self._first(rows.tolist())
        return [(self._followed.get(row) or self._lines[row]).optimum() for row in rows.tolist()]

    def _again(self, rows: list[int], uncertainty: FloatArray) -> None:
        searched = [row for row in rows if row not in self._followed]
        lost = self._follow({row: self._followed.pop(row).positions for row in rows if row not in searched})
        self._run({row: self._line(row, self._lines[row], float(uncertainty[row])) for row in searched})
        self._start_warm(lost)

    def _first(self, rows: list[int]) -> None:
        if _follows_peaks(self.model):
            rows = sorted(rows, key=lambda row: self.snr_db[row])
            self._survey([row for row in rows if self._guess(row) is None])
            guesses = {row: guess for row in rows if row not in self._lines and (guess := self._guess(row)) is not None}
            self._follow(guesses)
            rows = [row for row in rows if row not in self._lines and row not in self._followed]
        if _shares_cold_starts(self.model):
            self._start_warm(rows)
        else:
            self._start_cold(rows)

    def _survey(self, rows: list[int]) -> None:
        """Cold starts at the ends of stretches of rising SNR. A long one is halved while its ends' peaks differ."""
        stretches = self._stretches(rows) if rows and np.ptp(self.snr_db[rows]) > _WARM_SPAN_DB else []
        while stretches:
            self._start_cold(sorted({row for run in stretches for row in (run[0], run[-1])} - self._lines.keys()))
            unlike = [run for run in stretches if len(run) > 2 and self._guess(run[1]) is None]
            long = [
                (run, run.index(self._middle(run[1:-1]))) for run in unlike if np.ptp(self.snr_db[run]) > _WARM_SPAN_DB
            ]
            stretches = [half for run, middle in long for half in (run[: middle + 1], run[middle:])]

    def _stretches(self, rows: list[int]) -> list[list[int]]:
        """Each begins with the row that the one before ends with."""
        ends, snr = [0], self.snr_db[rows]
        while ends[-1] < len(rows) - 1:
            ends.append(max(ends[-1] + 1, int(snr.searchsorted(snr[ends[-1]] + _NEWTON_SPAN_DB, "right")) - 1))
        return [rows[start : end + 1] for start, end in pairwise(ends)]

    def _guess(self, row: int) -> FloatArray | None:
        """The peak's positions; None unless the nearest cold starts on both sides have the same single peak."""
        snr = float(self.snr_db[row])
        low = max((other for other in self.peaks if other <= snr), default=-math.inf)
        high = min((other for other in self.peaks if other >= snr), default=math.inf)
        if high - low > _NEWTON_SPAN_DB or (first := self.peaks[low]) is None or (last := self.peaks[high]) is None:
            return None
        drift = np.subtract(last, first)
        return first + drift * (snr - low) / (high - low or 1.0) if np.abs(drift).max() <= _MOST_DRIFT else None

    def _follow(self, starts: Mapping[int, FloatArray]) -> list[int]:
        """Returns the rows in which Newton's method gave up."""
        searches = {row: NewtonSearch(self._problem(row), start.tolist()) for row, start in starts.items()}
        self._evaluate(searches)
        self._followed |= {row: search for row, search in searches.items() if search.has_converged}
        return [row for row in starts if row not in self._followed]

    def _start_cold(self, rows: list[int]) -> None:
        self._run({row: self._line(row) for row in rows})
        self._cold += rows
        if _follows_peaks(self.model):
            self.peaks |= {float(self.snr_db[row]): self._lines[row].single_peak() for row in rows}

    def _start_warm(self, rows: list[int]) -> None:
        """Each from a cold start within half the span, which is made if there is none yet."""
        sources = {row: self._cold_start_near(row) for row in rows}
        alone = [row for row in rows if sources[row] is None]
        for run in ([alone[index] for index in run] for run in _runs(self.snr_db[alone], _WARM_SPAN_DB)):
            sources |= dict.fromkeys(run, self._middle(run))
        self._start_cold([row for row in rows if sources[row] == row])
        pairs = ((row, source) for row, source in sources.items() if source is not None and source != row)
        self._run({row: self._line(row, self._lines[source]) for row, source in pairs})

    def _cold_start_near(self, row: int) -> int | None:
        distances = {other: abs(self.snr_db[other] - self.snr_db[row]) for other in self._cold}
        return min(
            (other for other in distances if distances[other] <= _WARM_SPAN_DB / 2),
            key=distances.__getitem__,
            default=None,
        )

    def _middle(self, rows: list[int]) -> int:
        snr = self.snr_db[rows]
        return rows[np.abs(snr - (snr.min() + snr.max()) / 2).argmin()]

    def _problem(self, row: int) -> Problem:
        return self.model.space.problem(float(self.power[row]), self._resolution)

    def _line(self, row: int, warm_start: LineSearch | None = None, margin: float | None = None) -> LineSearch:
        return LineSearch(self._problem(row), warm_starts=[warm_start] if warm_start else [], margin=margin)

    def _evaluate(self, searches: Mapping[int, LineSearch | NewtonSearch]) -> None:
        power = self.power[list(searches)]
        steps = [search.search() for search in searches.values()]
        run_together(steps, lambda points, owners: self.model.attempt(power[owners], points, self._refinement))

    def _run(self, lines: dict[int, LineSearch]) -> None:
        self._evaluate(lines)
        for row, line in lines.items():
            self._check_optimum(self.power[[row]], line.optimum())
        self._lines |= lines

    def _check_optimum(self, power: FloatArray, optimum: Optimum) -> None:
        """Raises an error if failed trials may have hidden the optimum."""
        if np.isnan(optimum.objective):
            # Every trial failed, and any one of them can tell why.
            self.model.evaluate(power, np.array([self.model.space.typical(float(power[0]))[1]]), self._refinement)
        if np.isnan(optimum.objective) or np.isinf(optimum.residual):
            cause = "the best parameters lie where the rate cannot be computed"
            raise failure(cause, power[0], "give one of the `optimal` parameters a number")
