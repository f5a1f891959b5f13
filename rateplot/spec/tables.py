"""Each curve as a table of points along its variable: the SNR, a param or the gain."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.errors import ComputationError, RateplotError
from rateplot.curves.evaluate import Runner, Task
from rateplot.curves.formula import Formula
from rateplot.curves.points import Rates, column_of, join, with_columns
from rateplot.curves.policy_shape import policy_shape
from rateplot.curves.reference import ERROR_COLUMNS, Reference
from rateplot.curves.scenario import Scenario
from rateplot.curves.trace import Table
from rateplot.spec.figure import Curve, rate_function


class Tables:
    """For the curves of one set of axes, which may have a reference among them."""

    def __init__(self, runner: Runner, reference: Curve | None = None) -> None:
        self.runner, self.reference = runner, reference
        self._reference_for = cache(lambda subject: Reference(rate_function(subject, runner)))

    def of(self, curve: Curve, compared: Sequence[str] = ()) -> Table:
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
        return lambda gains, strict: policy_shape(curve.scenario, point, gains)

    def _along_a_param(self, curve: Curve, values: FloatArray, strict: bool) -> Rates:
        """Values that make no difference to the curve are computed once."""
        instances = [curve.at(value) for value in values.tolist()]
        tasks = {
            each: Task(each.subject, (each.snr_db,), strict) for each in instances if isinstance(each.subject, Scenario)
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
        return with_columns(join(points), {curve.variable.column: values}, first=True)

    def _with_its_value(self, curve: Curve, error: RateplotError, tasks: dict[float, Task | None]) -> RateplotError:
        """The runner does not say which task failed, so they are tried in turn."""
        for value, task in tasks.items():
            try:
                self.runner([task] if task else [])
            except RateplotError as own:
                kind = ComputationError if isinstance(own, ComputationError) else type(own)
                return kind(f"at {curve.variable.column.removeprefix('param_')} = {value:.10g}, {own}")
        return error

    def compared(self, points: Rates, names: Sequence[str]) -> Rates:
        """The reference is taken at each point's own SNR and value of the param."""
        if not (self.reference and names):
            return points
        columns = {name: column_of(points, name) for name in (*names, *(ERROR_COLUMNS[name] for name in names))}
        if missing := [name for name in names if name not in points.parameters]:
            with self.reference.named_in_errors():
                for subject, rows in self._reference_subjects(self.reference, points).items():
                    for name in missing:
                        found = self._reference_for(subject).column(name, points[rows])
                        columns[name][rows], columns[ERROR_COLUMNS[name]][rows] = found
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
