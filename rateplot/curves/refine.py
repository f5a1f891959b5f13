"""A model's rates at a batch of SNRs, to a given tolerance.

The design parameters are searched for, and the quadrature rules are refined until two refinements agree.
"""

from dataclasses import dataclass

import numpy as np

from rateplot.core.arrays import BoolArray, FloatArray, IntArray
from rateplot.core.errors import ComputationError
from rateplot.core.results import Results
from rateplot.core.setting import failure
from rateplot.core.tolerance import as_typed, looser_tolerances
from rateplot.curves.design_search import DesignSearch
from rateplot.curves.method import Solution
from rateplot.curves.model import Model
from rateplot.numerics.quadrature import FINEST_REFINEMENT

_USUAL_ERROR = {-2: 1e-5, -1: 1e-7}
"""The typical relative error of the two coarse refinements. From refinement 0 on, it is below 1e-9."""
_COARSEST_REFINEMENT = min(_USUAL_ERROR)
_RESOLUTION = 1 / 100
"""The search seeks every improvement above this fraction of the tolerance."""
_ALLOWANCE = 1 / 4
"""This fraction of the tolerance is added to the error after a search, since a peak may be sharper than its samples
show. It is also added on a coarse rule, which may agree with the next one by chance.
"""
_RECHECK_FACTOR = 30.0
"""On finer rules, a search returns to all peaks within this many times the error of its optimum, since the coarser
rules may have ranked them wrongly.
"""
_SAFE = 0.9
"""The error must be below this fraction of the tolerance, so that the conversion to bits cannot round it above."""


class _ToleranceMissed(Exception):
    """A point cannot reach the tolerance."""

    def __init__(self, cause: str, row: int, reached: float) -> None:
        self.cause, self.row, self.reached = cause, row, reached


def refined(model: Model, power: FloatArray, tolerance: float, *, strict: bool) -> Solution:
    """Unless `strict`, a bound that is too near its zero crossing to be accurate gets the rate NaN."""
    try:
        return _Refinement(model, power, tolerance, strict).solution()
    except _ToleranceMissed as missed:
        reachable = _finest_tolerance(model, power[[missed.row]], max(tolerance, missed.reached))
        remedy = f"it can reach {as_typed(reachable)}, so set `tolerance: {as_typed(reachable)}`" if reachable else ""
        raise failure(missed.cause, float(power[missed.row]), remedy) from None


def _first_refinement(model: Model, tolerance: float) -> int:
    """The coarsest refinement that will usually do. A cheap rate gains nothing from coarse rules."""
    if not model.slow:
        # Its only rule is the fading law's, which is mostly exact one refinement earlier.
        return -1 if model.costly and len(model.space) else 0
    enough = (refinement for refinement, error in _USUAL_ERROR.items() if error <= tolerance / 9)
    # A rule that falls short costs a search little, since the next one starts at its peaks.
    return min(enough, default=-1 if len(model.space) else 0)


def _finest_tolerance(model: Model, power: FloatArray, missed: float) -> float | None:
    """The finest looser tolerance that works. It is tried, since another tolerance takes other steps."""
    for tolerance in looser_tolerances(min(missed, 1.0)):
        try:
            _Refinement(model, power, tolerance, strict=True).solution()
        except (_ToleranceMissed, ComputationError):
            continue
        return tolerance
    return None


@dataclass(frozen=True)
class _Round:
    """The rates of some rows at one refinement, and the three parts of their error."""

    nats: FloatArray
    change: FloatArray
    """The change from the refinement before, plus what the search could still have gained."""
    rounding: FloatArray
    allowance: FloatArray
    report: Results

    @property
    def error(self) -> FloatArray:
        return self.change + self.rounding + self.allowance

    @property
    def relative_error(self) -> FloatArray:
        """The relative error, without the allowance; 0 for a bound that is surely negative."""
        error = self.change + self.rounding
        return np.where(self.nats + error <= 0, 0.0, error / np.maximum(self.nats, 1e-300 * error + 5e-324))


class _Refinement:
    def __init__(self, model: Model, power: FloatArray, tolerance: float, strict: bool) -> None:
        self.model, self.power, self.tolerance, self.strict = model, power, tolerance, strict
        self.designs = DesignSearch(model, self.power)
        self.nats, self.error, self.uncertainty = np.zeros((3, len(power)))
        self.parameters: Results = {}

    def solution(self) -> Solution:
        rows, last = np.arange(len(self.power)), None
        first = _first_refinement(self.model, self.tolerance)
        if self.model.slow and len(self.model.space) and first > _COARSEST_REFINEMENT:
            self._coarse_search(rows, _COARSEST_REFINEMENT)
        history: list[FloatArray] = []
        for refinement in range(first, FINEST_REFINEMENT):
            estimate = self._estimate(rows, refinement, last)
            unfinished = self._record(rows, estimate)
            rows, last = rows[unfinished], estimate.nats[unfinished]
            if not len(rows):
                return Solution(self.nats, self.error, self.parameters)
            history = [relative_error[unfinished] for relative_error in (*history, estimate.relative_error)]
            # Once the error has stopped falling it is noise, and finer rules would only take longer to fail.
            if self.model.slow and refinement > 2 and np.any(stuck := history[-1] > history[-4] / 10):
                rows, history = rows[stuck], [relative_error[stuck] for relative_error in history]
                break
        cause = f"the integrals do not settle to {as_typed(self.tolerance)} of the rate"
        raise _ToleranceMissed(cause, rows[0], min(relative_error[0] for relative_error in history))

    def _coarse_search(self, rows: IntArray, refinement: int) -> None:
        """Finds the peaks on coarse rules, and how far those rules can be trusted."""
        points, objectives, residual = self._search(rows, refinement)
        finer = self.model.attempt(self.power[rows], points, refinement + 1)
        error = np.nan_to_num(np.abs(finer - objectives), nan=np.inf) + residual
        self.uncertainty[rows] = np.maximum(_RECHECK_FACTOR * error, _USUAL_ERROR[refinement] * np.abs(objectives))

    def _search(self, rows: IntArray, refinement: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        is_rough = self.model.slow and refinement == _COARSEST_REFINEMENT
        resolution = _RESOLUTION * max(self.tolerance, _USUAL_ERROR[refinement] if is_rough else 0.0)
        optima = self.designs.search(rows, refinement, resolution, self.uncertainty)
        points, objectives, residual = (np.array(column) for column in zip(*optima, strict=True))
        return points, objectives, residual

    def _estimate(self, rows: IntArray, refinement: int, known: FloatArray | None) -> _Round:
        """Compares a refinement with the next. Without a search, the rates at this one may be `known` already."""
        power, searched = self.power[rows], len(self.model.space) > 0
        if searched:
            points, objectives, residual = self._search(rows, refinement)
        else:
            points, residual = np.empty((len(rows), 0)), np.zeros(len(rows))
            objectives = self.model.evaluate(power, points, refinement)[0].nats if known is None else known
        terms, report = self.model.evaluate(power, points, refinement + 1)
        nats, size = terms.nats, terms.magnitude
        # A tiny rate is an exponential's value, and inherits the rounding of its large argument.
        rounding = np.finfo(float).eps * size * (200 + 16 * np.abs(np.log(size + 1e-300)))
        rounding += self.model.accuracy * size + terms.error
        allowance = _ALLOWANCE * self.tolerance * np.abs(nats) if searched or refinement < 0 else np.zeros(len(rows))
        return _Round(nats, np.abs(nats - objectives) + residual, rounding, allowance, report)

    def _record(self, rows: IntArray, estimate: _Round) -> BoolArray:
        """Keeps the estimate, and says which rows need finer rules."""
        negative = estimate.relative_error == 0
        self.nats[rows] = np.where(negative, 0.0, estimate.nats)
        self.error[rows] = np.where(negative, 0.0, estimate.error)
        self.uncertainty[rows] = _RECHECK_FACTOR * estimate.error
        for name, column in estimate.report.items():
            self.parameters.setdefault(name, np.empty(len(self.power)))[rows] = column
        unfinished = self.error[rows] > _SAFE * self.tolerance * self.nats[rows]
        cancels = unfinished & (estimate.change <= estimate.rounding)
        if cancels.any() and (self.strict or not self.model.may_cancel):
            cause = f"the rate {self.model.why_it_cancels}, and is not known to {as_typed(self.tolerance)}"
            raise _ToleranceMissed(cause, rows[cancels][0], estimate.relative_error[cancels][0])
        self.nats[rows[cancels]] = np.nan
        return unfinished & ~cancels
