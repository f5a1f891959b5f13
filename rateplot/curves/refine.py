"""A model's rates at a batch of SNRs: search the design parameters, and refine the rules until the error is small."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rateplot.core.arrays import NATS_PER_BIT, BoolArray, FloatArray, IntArray, from_db
from rateplot.core.errors import ComputationError
from rateplot.core.results import Results, by_column
from rateplot.core.setting import failure
from rateplot.core.tolerance import as_typed, looser_tolerances
from rateplot.curves.model import Model
from rateplot.curves.points import Rates
from rateplot.numerics.search import Line, Summit, run_together

_FINEST_LEVEL = 7
_USUAL_ERROR = {-2: 1e-5, -1: 1e-7}
"""Of the coarse rules, on which a costly rate is surveyed. From level 0 on, the usual error is below 1e-9."""
_RESOLUTION = 1 / 100
"""The search seeks every gain above this share of the tolerance..."""
_ALLOWANCE = 1 / 4
"""...but this share is added to the error, for peaks that are sharper than they look. A coarse rule gets it too,
since it may agree with the next one by chance."""
_DOUBT = 30.0
"""On finer rules, a search looks again at all that was within this many times the error of its best."""
_SAFE = 0.9
"""Of the tolerance, so that the conversion to bits cannot round the error above it."""


class _Shortfall(Exception):
    """A point cannot reach the tolerance."""

    def __init__(self, cause: str, row: int, reached: float) -> None:
        self.cause, self.row, self.reached = cause, row, reached


def refined_rates(model: Model, snr_db: FloatArray, tolerance: float, *, strict: bool = True) -> Rates:
    """Unless `strict`, a bound that is too near its zero crossing to be accurate gets the rate NaN."""
    try:
        return _Refinement(model, snr_db, tolerance, strict).rates()
    except _Shortfall as shortfall:
        snr = snr_db[[shortfall.row]]
        reachable = _finest_tolerance(model, snr, max(tolerance, shortfall.reached))
        remedy = f"it can reach {as_typed(reachable)}, so set `tolerance: {as_typed(reachable)}`" if reachable else ""
        raise failure(shortfall.cause, float(from_db(snr[0])), remedy) from None


def _finest_tolerance(model: Model, snr_db: FloatArray, missed: float) -> float | None:
    """We try before we advise, since another tolerance takes other steps."""
    for tolerance in looser_tolerances(min(missed, 1.0)):
        try:
            _Refinement(model, snr_db, tolerance, strict=True).rates()
        except (_Shortfall, ComputationError):
            continue
        return tolerance
    return None


@dataclass(frozen=True)
class _Estimate:
    """The rates of some rows at one level, and the three parts of their error."""

    nats: FloatArray
    change: FloatArray
    """From the level before, with what the search could still have gained."""
    rounding: FloatArray
    allowance: FloatArray
    report: Results

    @property
    def error(self) -> FloatArray:
        return self.change + self.rounding + self.allowance

    @property
    def share(self) -> FloatArray:
        """The relative error, without the allowance; 0 for a bound that is surely negative."""
        error = self.change + self.rounding
        return np.where(self.nats + error <= 0, 0.0, error / np.maximum(self.nats, 1e-300 * error + 5e-324))


class _Refinement:
    def __init__(self, model: Model, snr_db: FloatArray, tolerance: float, strict: bool) -> None:
        self.model, self.snr_db, self.tolerance, self.strict = model, snr_db, tolerance, strict
        self.power = from_db(snr_db)
        self.designs = Designs(model, snr_db)
        self.nats, self.error, self.doubt = np.zeros((3, len(snr_db)))
        self.parameters: Results = {}

    def rates(self) -> Rates:
        rows, last = np.arange(len(self.power)), None
        first = self._first_level()
        if self.model.slow and len(self.model.space) and first > min(_USUAL_ERROR):
            self._survey(rows, min(_USUAL_ERROR))
        shares: list[FloatArray] = []
        for level in range(first, _FINEST_LEVEL):
            estimate = self._estimate(rows, level, last)
            unfinished = self._record(rows, estimate)
            rows, last = rows[unfinished], estimate.nats[unfinished]
            if not len(rows):
                return Rates(
                    self.snr_db, self.nats / NATS_PER_BIT, self.error / NATS_PER_BIT, by_column(self.parameters)
                )
            shares = [share[unfinished] for share in (*shares, estimate.share)]
            # Once the error has stopped falling it is noise, and finer rules would only take longer to fail.
            if self.model.slow and level > 2 and np.any(stuck := shares[-1] > shares[-4] / 10):
                rows, shares = rows[stuck], [share[stuck] for share in shares]
                break
        cause = f"the integrals do not settle to {as_typed(self.tolerance)} of the rate"
        raise _Shortfall(cause, rows[0], min(share[0] for share in shares))

    def _first_level(self) -> int:
        """The coarsest level that will usually do. A cheap rate gains nothing from coarse rules."""
        if not self.model.slow:
            # Its only rule is the fading law's, which is mostly exact a level early.
            return -1 if self.model.costly and len(self.model.space) else 0
        return min((level for level, error in _USUAL_ERROR.items() if error <= self.tolerance / 9), default=0)

    def _survey(self, rows: IntArray, level: int) -> None:
        """Finds the peaks on coarse rules, and how far those rules can be trusted."""
        points, heights, slack = self._search(rows, level)
        finer = self.model.attempt(self.power[rows], points, level + 1)
        error = np.nan_to_num(np.abs(finer - heights), nan=np.inf) + slack
        self.doubt[rows] = np.maximum(_DOUBT * error, _USUAL_ERROR[level] * np.abs(heights))

    def _search(self, rows: IntArray, level: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        resolution = _RESOLUTION * max(self.tolerance, _USUAL_ERROR.get(level, 0.0) if self.model.slow else 0.0)
        summits = self.designs.search(rows, level, resolution, self.doubt)
        points, heights, slack = (np.array(column) for column in zip(*summits, strict=True))
        return points, heights, slack

    def _estimate(self, rows: IntArray, level: int, known: FloatArray | None) -> _Estimate:
        """Compares a level with the next. Without a search, the rates at this one may be `known` already."""
        power, searched = self.power[rows], len(self.model.space) > 0
        if searched:
            points, heights, slack = self._search(rows, level)
        else:
            points, slack = np.empty((len(rows), 0)), np.zeros(len(rows))
            heights = self.model.evaluate(power, points, level)[0].nats if known is None else known
        terms, report = self.model.evaluate(power, points, level + 1)
        nats, size = terms.nats, terms.magnitude
        # A tiny rate is an exponential's value, and inherits the rounding of its large argument.
        rounding = np.finfo(float).eps * size * (200 + 16 * np.abs(np.log(size + 1e-300)))
        rounding += self.model.accuracy * size + terms.error
        allowance = _ALLOWANCE * self.tolerance * np.abs(nats) if searched or level < 0 else np.zeros(len(rows))
        return _Estimate(nats, np.abs(nats - heights) + slack, rounding, allowance, report)

    def _record(self, rows: IntArray, estimate: _Estimate) -> BoolArray:
        """Keeps the estimate, and says which rows need finer rules."""
        negative = estimate.share == 0
        self.nats[rows] = np.where(negative, 0.0, estimate.nats)
        self.error[rows] = np.where(negative, 0.0, estimate.error)
        self.doubt[rows] = _DOUBT * estimate.error
        for name, column in estimate.report.items():
            self.parameters.setdefault(name, np.empty(len(self.power)))[rows] = column
        unfinished = self.error[rows] > _SAFE * self.tolerance * self.nats[rows]
        cancels = unfinished & (estimate.change <= estimate.rounding)
        is_a_code = self.model.rate.has_a_fixed_code
        if cancels.any() and (self.strict or not (self.model.rate.signed or is_a_code)):
            cause = "is a small difference of large terms"
            cause = "depends on the last digits of the input's information" if is_a_code else cause
            cause = f"the rate {cause}, and is not known to {as_typed(self.tolerance)}"
            raise _Shortfall(cause, rows[cancels][0], estimate.share[cancels][0])
        self.nats[rows[cancels]] = np.nan
        return unfinished & ~cancels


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
