"""Computing a figure: each curve as a table of points along its variable, for the figure's windows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from rateplot.core.errors import Code, InputError, Problem, did_you_mean, error_of, quoted
from rateplot.core.kinds import load
from rateplot.core.results import result_named
from rateplot.core.view import View
from rateplot.curves.advice import warnings_about_gaps, warnings_about_points
from rateplot.curves.answers.reference import COMPARISONS, GAP_DB
from rateplot.curves.evaluate import Runner, run_here
from rateplot.curves.method import method_of, tolerance_of
from rateplot.curves.points import Rates, computed, is_too_rare
from rateplot.curves.trace import coordinates, first_points, trace
from rateplot.spec.figure import Curve, Figure, Panel
from rateplot.tables.evaluator import PanelEvaluator
from rateplot.tables.inset import fitted_inset, of_the_inset
from rateplot.tables.review import about_the_ends, about_the_inset
from rateplot.tables.window import fitted_view, is_classic

Map = Callable[..., Iterable[Any]]
"""Like `map`, but it may work on the curves side by side."""


@dataclass(frozen=True)
class PanelTables:
    panel: Panel
    rates: dict[str, Rates]
    """By each curve's key."""
    view: View
    inset: View | None
    warnings: tuple[Problem, ...]


@dataclass(frozen=True)
class Tables:
    figure: Figure
    panels: tuple[PanelTables, ...]

    @property
    def rates(self) -> dict[str, Rates]:
        return {key: points for each in self.panels for key, points in each.rates.items()}

    @property
    def warnings(self) -> list[Problem]:
        found = [problem for each in self.panels for problem in each.warnings]
        return found + list(self._without_a_line({problem.curve for problem in found}))

    def _without_a_line(self, explained: set[str]) -> Iterator[Problem]:
        """Panels may share a curve and its legend entry, so one line is enough."""
        fine = {remark.curve for remark in self.figure.remarks if remark.code is Code.NO_LINE}
        for each in self.panels:
            for curve in each.panel.curves:
                if curve.key in explained or np.isfinite(coordinates(each.view, each.rates[curve.key])[0]).any():
                    fine.add(curve.id)
        for curve in (curve for curve in self.figure.curves if curve.id not in fine):
            yield Problem("it gets no line: no point has a place on these axes", curve=curve.key)


def tables_of(figure: Figure, runner: Runner = run_here, each: Map = map) -> Tables:
    return Tables(figure, tuple(_PanelWork(panel, runner).tables(each) for panel in figure.panels))


class _PanelWork:
    def __init__(self, panel: Panel, runner: Runner) -> None:
        self.panel, self.runner, self.evaluator = panel, runner, PanelEvaluator(runner, panel.reference)
        self.shown = [result for result in COMPARISONS if result.column in panel.page.quantities]

    def tables(self, each: Map) -> PanelTables:
        panel, page, curves = self.panel, self.panel.page, self.panel.curves
        found = list(each(self._first_points, curves))
        self._check_columns(found)
        view = fitted_view(panel, found)
        inset = view.within(page.inset.x, page.inset.y) if page.inset and page.inset.x and page.inset.y else None
        found, left_out = self._traced_for([view, *filter(None, [inset])], found, each)
        if not is_classic(page):
            # Tracing may have found a peak between the first points.
            view = fitted_view(panel, found, like=view)
        if page.inset and not inset and (inset := fitted_inset(page.inset, view, of_the_inset(panel, found))):
            found, more = self._traced_for([view, inset], found, each)
            left_out = [[*dict.fromkeys(first + second)] for first, second in zip(left_out, more, strict=True)]
        found = list(each(self._compared, curves, found))
        found, simulated = map(list, zip(*each(partial(self._simulated, view), curves, found), strict=True))
        warnings = [
            Problem(text, curve=curve.key)
            for curve, points, *more in zip(curves, found, left_out, simulated, strict=True)
            for text in chain(self._warnings_about(curve, points), *more)
        ]
        warnings += map(Problem, (*about_the_inset(panel, inset, found), *about_the_ends(panel, view, found)))
        rates = {curve.key: points for curve, points in zip(curves, found, strict=True)}
        return PanelTables(panel, rates, view, inset, tuple(warnings))

    def _first_points(self, curve: Curve) -> Rates:
        with curve.named_in_errors():
            return first_points(self.evaluator.table(curve, self.shown), curve.variable)

    def _check_columns(self, found: Sequence[Rates]) -> None:
        """A column that the loader could not rule out may still be missing."""
        columns = list(dict.fromkeys(name for points in found for name in points.to_dict()))
        for quantity in (quantity for quantity in self.panel.page.quantities if quantity not in columns):
            text = f"no curve has the column {quoted(quantity)}{did_you_mean(quantity, columns, listing='they have')}"
            raise error_of(InputError, Problem(text, str(self.panel.files[0])))

    def _traced_for(self, views: Sequence[View], found: list[Rates], each: Map) -> tuple[list[Rates], list[list[str]]]:
        traced = list(each(partial(self._traced, views), self.panel.curves, found))
        return [points for points, _ in traced], [texts for _, texts in traced]

    def _traced(self, views: Sequence[View], curve: Curve, points: Rates) -> tuple[Rates, list[str]]:
        """With warnings about the points that were left out."""
        tolerance = tolerance_of(curve.plan) if curve.plan else 0.0
        with curve.named_in_errors():
            points = trace(self.evaluator.table(curve, self.shown), curve.variable, points, views, tolerance)
            left_out = method_of(curve.plan).warnings_about(points[is_too_rare(points)]) if curve.plan else ()
            return computed(points), list(left_out)

    def _compared(self, curve: Curve, points: Rates) -> Rates:
        with curve.named_in_errors():
            return self.evaluator.compared(points, self.panel.comparisons)

    def _simulated(self, view: View, curve: Curve, points: Rates) -> tuple[Rates, list[str]]:
        markers = load("extensions.simulation.markers") if curve.simulation else None
        if not markers or result_named(view.y.quantity) not in markers.QUANTITIES:
            return points, []
        table, comparing = (
            self.evaluator.table(curve, self.panel.comparisons),
            partial(self.evaluator.compared, results=self.shown),
        )
        with curve.named_in_errors():
            return markers.with_simulation(curve, points, view, table, comparing, self.runner)

    def _warnings_about(self, curve: Curve, points: Rates) -> Iterator[str]:
        yield from warnings_about_points(curve.plan, points)
        if GAP_DB in self.shown:
            yield from warnings_about_gaps(points)
