"""Comparing a figure's CSV file with what its spec and the code give today, at the stored points."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import FloatArray, to_db
from rateplot.core.errors import Problem, RateplotError, problems_of
from rateplot.core.results import Accuracy, Result, error_columns, result_named
from rateplot.core.tolerance import FINEST
from rateplot.curves.evaluate import Runner
from rateplot.curves.method import tolerance_of
from rateplot.curves.points import EBN0, RATE, RATE_ERROR, SNR, Rates, column_of, is_computed
from rateplot.curves.trace import Table
from rateplot.spec.figure import Curve, Figure, Panel
from rateplot.tables.compute import Map
from rateplot.tables.evaluator import PanelEvaluator
from rateplot.tables.rows import as_stored
from rateplot.tables.stored import DamagedError, StoredCurve, read_stored

_ROUNDING = 1e-10
"""Machines may differ by this fraction, beyond the estimated errors."""
_OF_A_PARAMETER = 30
"""A column without errors of its own may differ by this many times its usual error."""


class Comparison(NamedTuple):
    findings: list[Problem]
    warnings: list[Problem]


def compared_with_csv(figure: Figure, path: Path, runner: Runner, each: Map) -> Comparison:
    try:
        stored = read_stored(path)
    except DamagedError as error:
        return Comparison(list(problems_of(error)), [])
    own = [stored.pop((curve.panel, as_stored(curve.id)), None) for curve in figure.curves]
    found = list(each(partial(_compared, figure, path, runner), figure.curves, own))
    findings = [problem for comparison in found for problem in comparison.findings]
    for (panel, name), extra in stored.items():
        findings.append(Problem("it is not in the spec", f"{path}:{extra.lines[0]}", f"{panel}/{name}".lstrip("/")))
    return Comparison(findings, [problem for comparison in found for problem in comparison.warnings])


def _compared(figure: Figure, path: Path, runner: Runner, curve: Curve, stored: StoredCurve | None) -> Comparison:
    def finding(text: str, row: int | None = None) -> Comparison:
        place = f"{path}:{stored.lines[row]}" if stored and row is not None else str(path)
        return Comparison([Problem(text, place, curve.key)], [])

    if stored is None:
        return finding("it is missing")
    panel, variable = figure.panel_of(curve), curve.variable.column
    if variable not in stored.columns:
        return finding(f"the column {variable} is missing", 0)
    values, (low, high) = (
        stored.columns[variable],
        curve.subject.snr_range if variable == SNR.column else (-np.inf, np.inf),
    )
    if not (is_usable := np.isfinite(values) & (low <= values) & (values <= high)).all():
        return finding(f"{variable} = {values[is_usable.argmin()]:g} is no point of it", int(is_usable.argmin()))
    table = PanelEvaluator(runner, panel.reference).table(curve, panel.comparisons)
    try:
        today = table(values, False)
    except RateplotError as error:
        return finding(f"its stored points cannot be computed today: {error}", 0)
    if worst := max(_differences(stored, today, curve, panel), default=None):
        _, _, row, column = worst
        old, new = (
            f"{x[row]:.12g}".replace("nan", "empty") for x in (_stored(stored, column), column_of(today, column))
        )
        return finding(f"{column} at {variable} = {values[row]:.9g} was {old}, and is now {new}", row)
    return Comparison([], [Problem(text, str(path), curve.key) for text in _lacking(curve, values, table)])


def _stored(stored: StoredCurve, column: str) -> FloatArray:
    return stored.columns.get(column, np.full(len(stored.lines), np.nan))


def _differences(
    stored: StoredCurve, today: Rates, curve: Curve, panel: Panel
) -> Iterator[tuple[bool, float, int, str]]:
    """For each column that has moved: whether it is the rate, its largest relative change, that row, and its name."""
    for column, allowed in _allowances(stored, today, curve, panel).items():
        old, new = _stored(stored, column), column_of(today, column)
        with np.errstate(invalid="ignore", divide="ignore"):
            size = np.fmax(np.abs(old), np.abs(new))
            is_close = (np.abs(old - new) <= allowed + _ROUNDING * size) & np.isfinite(size)
            # A bound that is too near its zero crossing has no digits to compare.
            agrees = is_close | (old == new) | (np.isnan(old) & np.isnan(new)) | np.isinf(allowed) | ~is_computed(today)
            change = np.where(agrees, -1.0, np.nan_to_num(np.abs(old - new) / size, nan=np.inf))
        if not agrees.all():
            yield column == RATE.column, float(change.max()), int(change.argmax()), column


def _allowances(stored: StoredCurve, today: Rates, curve: Curve, panel: Panel) -> dict[str, FloatArray]:
    """How far each column may move.

    The best parameters are often not unique, and only their rate counts. So where something is optimised, a
    parameter is compared only if it is drawn.
    """

    def both(result: Result) -> FloatArray:
        return np.nan_to_num(_stored(stored, result.column), posinf=np.inf) + np.nan_to_num(
            column_of(today, result.column), posinf=np.inf
        )

    with np.errstate(invalid="ignore", divide="ignore"):
        relative = np.nan_to_num(both(RATE_ERROR) / today.rate_bits, nan=0.0, posinf=np.inf)
    allowed = {RATE.column: both(RATE_ERROR), SNR.column: np.zeros(len(today))}
    allowed[EBN0.column] = to_db(1 + 2 * (relative + _ROUNDING))
    tolerance = tolerance_of(curve.plan) if curve.plan else FINEST
    is_unique = not curve.plan or (tolerance == FINEST and curve.plan.has_a_given_policy and not curve.plan.searched)
    drawn = [column for column in panel.page.quantities if column in today.parameters]
    for column in dict.fromkeys([*drawn, *(name for name in stored.columns if name in today.parameters)]):
        result, size = result_named(column), np.nan_to_num(np.abs(today.parameters[column]))
        if column in error_columns():
            continue
        if result.error and result.error.column in today.parameters:
            allowed[column] = both(result.error)
        elif result.accuracy is Accuracy.RATE and (is_unique or column in drawn):
            allowed[column] = _OF_A_PARAMETER * result.relative_error(tolerance) * size
        elif is_unique or column in drawn:
            allowed[column] = np.full(len(today), _OF_A_PARAMETER * result.relative_error(tolerance) * size.max())
    return allowed


def _lacking(curve: Curve, values: FloatArray, table: Table) -> Iterator[str]:
    """Stored numbers are still right if the spec asks for more points, or if the file has lost its last rows."""
    wanted = np.array(curve.variable.grid or curve.variable.first_values()[[0, -1]])
    in_order = np.sort(values)
    after = np.searchsorted(in_order, wanted - 1e-9 * (1 + np.abs(wanted))).clip(max=len(values) - 1)
    missing = wanted[np.abs(in_order[after] - wanted) > 1e-6 * (1 + np.abs(wanted))][:1]
    with suppress(RateplotError):
        if len(missing) and is_computed(table(missing, False)).all():
            yield f"the spec has a point at {curve.variable.column} = {missing[0]:g}, which the file lacks"
