"""The search for a model's best parameters at a batch of SNRs."""

from collections.abc import Iterator

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray, from_db
from rateplot.curves.model import Model, failure
from rateplot.numerics.search import Line, Summit, run_together

_NEIGHBOURHOOD_DB = 4.0
"""Of the SNRs within this span, the middle one of a costly rate is surveyed in full, and guides the others."""
_MOST_NEIGHBOURS = 12


def neighbourhoods(model: Model, snr_db: FloatArray) -> Iterator[range]:
    """The runs of SNRs that share one survey. A discrete law's peaks have no flanks to warn of them, so it has none."""
    shares = model.costly and len(model.space) > 0 and model.parts.fading.is_continuous
    start = 0
    for end in range(1, len(snr_db) + 1):
        is_full = not shares or end == len(snr_db) or end - start == _MOST_NEIGHBOURS
        if is_full or np.ptp(snr_db[start : end + 1]) > _NEIGHBOURHOOD_DB:
            yield range(start, end)
            start = end


class Designs:
    """Each search after the first starts from the one before, so that finer rules cost only a few trials."""

    def __init__(self, model: Model, snr_db: FloatArray) -> None:
        self.model, self.snr_db, self.power = model, snr_db, from_db(snr_db)
        self.lines: dict[int, Line] = {}

    def search(self, rows: IntArray, level: int, resolution: float, doubt: FloatArray) -> list[Summit]:
        """`doubt` is how far, in each row, the heights of the search before may be off."""

        def line(row: int, guide: int | None = None, margin: float | None = None) -> Line:
            problem = self.model.space.problem(float(self.power[row]), resolution)
            return Line(problem, guides=[] if guide is None else [self.lines[guide]], margin=margin)

        if self.lines:
            self._run({row: line(row, row, float(doubt[row])) for row in rows.tolist()}, level)
        else:
            pioneers = {self._middle(run): run for run in neighbourhoods(self.model, self.snr_db)}
            self._run({row: line(row) for row in pioneers}, level)
            self._run({row: line(row, guide) for guide, run in pioneers.items() for row in run if row != guide}, level)
        return [self.lines[row].summit() for row in rows.tolist()]

    def _middle(self, run: range) -> int:
        snr = self.snr_db[run]
        return run[np.abs(snr - (snr.min() + snr.max()) / 2).argmin()]

    def _run(self, lines: dict[int, Line], level: int) -> None:
        power = self.power[list(lines)]
        searches = [line.search() for line in lines.values()]
        run_together(searches, lambda points, owners: self.model.attempt(power[owners], points, level))
        for row, line in lines.items():
            self._insist(self.power[[row]], line.summit(), level)
        self.lines |= lines

    def _insist(self, power: FloatArray, summit: Summit, level: int) -> None:
        if np.isnan(summit.height):
            # Every trial failed, and any one of them can tell why.
            self.model.evaluate(power, np.array([self.model.space.typical(float(power[0]))[1]]), level)
        if np.isnan(summit.height) or np.isinf(summit.slack):
            cause = "the best parameters lie where the rate cannot be computed"
            raise failure(cause, power[0], "give one of the `optimal` parameters a number")
