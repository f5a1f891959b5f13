"""Computing a figure: each curve as a table of points along its variable, for the figure's windows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain
from typing import Any

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.errors import ComputationError, InputError, RateplotError, did_you_mean, quoted
from rateplot.core.kinds import load
from rateplot.core.results import Result, result_named
from rateplot.core.view import View
from rateplot.curves.advice import warnings_about_gaps, warnings_about_points
from rateplot.curves.answers.reference import COMPARISONS, GAP_DB, Reference
from rateplot.curves.evaluate import Runner, Task, run_here
from rateplot.curves.formula import Formula
from rateplot.curves.method import method_of, tolerance_of
from rateplot.curves.points import Rates, column_of, computed, is_too_rare, join, with_results
from rateplot.curves.scenario import Scenario
from rateplot.curves.trace import Table, coordinates, first_points, trace
from rateplot.spec.figure import Curve, Spec, rate_function
from rateplot.spec.window import fitted_view, is_classic


@dataclass(frozen=True)
class Drawing:
    spec: Spec
    rates: dict[str, Rates]
    """By each curve's key."""
    view: View
    inset: View | None
    panels: tuple["Drawing", ...] = ()
    found_on_the_way: tuple[str, ...] = ()
    """Warnings about points that were left out, and about simulated ones."""

    @property
    def warnings(self) -> list[str]:
        found = [(c, text) for c in self.spec.curves for text in warnings_about_points(c.plan, self.rates[c.key])]
        for panel in self.panels or (self,):
            if GAP_DB.column in panel.spec.page.quantities:
                found += [(c, text) for c in panel.spec.curves for text in warnings_about_gaps(self.rates[c.key])]
        explained = {curve.id for curve, _ in found} | {
            curve.id
            for panel in self.panels or (self,)
            for curve in panel.spec.curves
            if np.isfinite(coordinates(panel.view, self.rates[curve.key])[0]).any()
            or any(f"curve {quoted(curve.id)} gets no line" in text for text in self.spec.remarks)
        }
        found += [
            (c, "it gets no line: no point has a place on these axes")
            for c in self.spec.curves
            if c.id not in explained
        ]
        return [f"curve {quoted(curve.key)}: {text}" for curve, text in found] + list(self.found_on_the_way)


def compute_drawing(spec: Spec, runner: Runner = run_here, each: Callable[..., Iterable[Any]] = map) -> Drawing:
    """`each` is like `map`, and may work on the curves side by side."""
    if spec.panels:
        panels = tuple(compute_drawing(panel, runner, each) for panel in spec.panels)
        rates = {key: points for panel in panels for key, points in panel.rates.items()}
        warnings = tuple(text for panel in panels for text in panel.found_on_the_way)
        return Drawing(spec, rates, panels[0].view, None, panels, warnings)

    page = spec.page
    tables = Tables(runner, spec.curve(page.reference) if page.reference else None)
    shown = [result for result in COMPARISONS if result.column in page.quantities]

    def begin(curve: Curve) -> Rates:
        with curve.named_in_errors():
            return first_points(tables.of(curve, shown), curve.variable)

    def finish(curve: Curve, points: Rates) -> tuple[Rates, list[str]]:
        tolerance = tolerance_of(curve.plan) if curve.plan else 0.0
        with curve.named_in_errors():
            points = trace(tables.of(curve, shown), curve.variable, points, views, tolerance)
            too_rare = points[is_too_rare(points)]
            left_out = _about(curve, method_of(curve.plan).warnings_about(too_rare)) if curve.plan else []
            return tables.compared(computed(points), COMPARISONS), left_out

    def simulate(curve: Curve, points: Rates) -> tuple[Rates, list[str]]:
        markers = load("extensions.simulation.markers") if curve.simulation else None
        if not markers or result_named(view.y.quantity) not in markers.QUANTITIES:
            return points, []
        comparing = partial(tables.compared, results=shown)
        with curve.named_in_errors():
            points, warnings = markers.with_simulation(
                curve, points, view, tables.of(curve, COMPARISONS), comparing, runner
            )
        return points, _about(curve, warnings)

    found = list(each(begin, spec.curves))
    _check_columns(spec, found)
    view = fitted_view(spec, found)
    views = [view, *([view.within(page.inset.x, page.inset.y)] if page.inset else [])]
    traced = list(each(finish, spec.curves, found))
    found, left_out = [points for points, _ in traced], [text for _, texts in traced for text in texts]
    if not is_classic(page):
        # Tracing may have found a peak between the first points.
        view = fitted_view(spec, found, like=view)
    simulated, warnings = zip(*each(simulate, spec.curves, found), strict=True)
    rates = {curve.key: points for curve, points in zip(spec.curves, simulated, strict=True)}
    return Drawing(spec, rates, view, views[1] if page.inset else None, (), tuple(chain(left_out, *warnings)))


def _about(curve: Curve, texts: Iterable[str]) -> list[str]:
    return [f"curve {quoted(curve.key)}: {text}" for text in texts]


def _check_columns(spec: Spec, found: list[Rates]) -> None:
    columns = list(dict.fromkeys(name for points in found for name in points.to_dict()))
    for quantity in spec.page.quantities:
        if quantity not in columns:
            hint = did_you_mean(quantity, columns, listing="they have")
            raise InputError(f"{spec.files[0]}: error: no curve has the column {quoted(quantity)}{hint}")


class Tables:
    """For the curves of one set of axes, which may have a reference among them."""

    def __init__(self, runner: Runner, reference: Curve | None = None) -> None:
        self.runner, self.reference = runner, reference
        self._reference_for = cache(lambda subject: Reference(rate_function(subject, runner)))

    def of(self, curve: Curve, compared: Sequence[Result] = ()) -> Table:
        """With those of the reference's columns that are asked for."""
        if curve.recipe:
            table: Table = partial(self._along_a_param, curve)
        elif curve.variable.column == "gain":
            table = self._along_the_gain(curve)
        else:
            rates = rate_function(curve.subject, self.runner)
            table = lambda snr_db, strict: rates(snr_db, strict=strict)  # noqa: E731
        return lambda values, strict: self.compared(table(values, strict), compared)

    def _along_the_gain(self, curve: Curve) -> Table:
        point = rate_function(curve.subject, self.runner)(np.array(curve.snr_db))
        return lambda gains, strict: load("extensions.simulation.policy_shape").policy_shape(curve.plan, point, gains)

    def _along_a_param(self, curve: Curve, values: FloatArray, strict: bool) -> Rates:
        """Values that make no difference to the curve are computed once."""
        instances = [curve.at(value) for value in values.tolist()]
        tasks = {
            each: Task(each.subject.plan, (each.snr_db,), strict)
            for each in instances
            if isinstance(each.subject, Scenario)
        }
        try:
            found = dict(zip(tasks, self.runner(list(tasks.values())), strict=True))
        except RateplotError as error:
            raise self._with_its_value(
                curve, error, dict(zip(values.tolist(), map(tasks.get, instances), strict=True))
            ) from None
        points = [
            each.subject(np.array([each.snr_db])) if isinstance(each.subject, Formula) else found[each]
            for each in instances
        ]
        return with_results(join(points), {result_named(curve.variable.column): values}, first=True)

    def _with_its_value(self, curve: Curve, error: RateplotError, tasks: dict[float, Task | None]) -> RateplotError:
        """The runner does not say which task failed, so they are tried in turn."""
        for value, task in tasks.items():
            try:
                self.runner([task] if task else [])
            except RateplotError as own:
                kind = ComputationError if isinstance(own, ComputationError) else type(own)
                return kind(f"at {curve.variable.column.removeprefix('param_')} = {value:.10g}, {own}")
        return error

    def compared(self, points: Rates, results: Sequence[Result]) -> Rates:
        """The reference is taken at each point's own SNR and value of the param."""
        if not (self.reference and results):
            return points
        errors = {result: result.error for result in results if result.error}
        columns = {result.column: column_of(points, result.column) for result in (*results, *errors.values())}
        if missing := [result for result in results if result.column not in points.parameters]:
            with self.reference.named_in_errors():
                for subject, rows in self._reference_subjects(self.reference, points).items():
                    for result in missing:
                        found = self._reference_for(subject).column(result, points[rows])
                        columns[result.column][rows], columns[errors[result].column][rows] = found
        others = {name: column for name, column in points.parameters.items() if name not in columns}
        return Rates(points.snr_db, points.rate_bits, points.error_bits, others | columns)

    @staticmethod
    def _reference_subjects(reference: Curve, points: Rates) -> dict[Scenario | Formula, IntArray]:
        if not reference.recipe:
            return {reference.subject: np.arange(len(points))}
        rows: dict[Scenario | Formula, list[int]] = {}
        for row, value in enumerate(column_of(points, reference.variable.column).tolist()):
            rows.setdefault(reference.at(value).subject, []).append(row)
        return {subject: np.array(indices) for subject, indices in rows.items()}
