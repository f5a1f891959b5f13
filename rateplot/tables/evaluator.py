"""A curve's points at given values of its variable, with the columns that compare them with a reference."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.errors import ComputationError, RateplotError
from rateplot.core.kinds import load
from rateplot.core.results import Result, result_named
from rateplot.curves.answers.reference import Reference
from rateplot.curves.evaluate import Runner, Task
from rateplot.curves.formula import Formula
from rateplot.curves.points import Rates, column_of, join, with_results
from rateplot.curves.scenario import Scenario
from rateplot.curves.trace import Table
from rateplot.spec.figure import Curve, rate_function


class PanelEvaluator:
    """For the curves of one set of axes, which may have a reference among them."""

    def __init__(self, runner: Runner, reference: Curve | None = None) -> None:
        self.runner, self.reference = runner, reference
        self._reference_for = cache(lambda subject: Reference(rate_function(subject, runner)))

    def table(self, curve: Curve, compared: Sequence[Result] = ()) -> Table:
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
