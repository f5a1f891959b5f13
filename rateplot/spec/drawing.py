"""Computing a figure's curves for its windows."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from rateplot.core.errors import InputError, did_you_mean, quoted
from rateplot.curves import reference
from rateplot.curves.evaluate import Runner, run_here
from rateplot.curves.points import Rates
from rateplot.curves.remarks import warnings_about_points
from rateplot.curves.trace import first_points, trace
from rateplot.curves.view import View
from rateplot.spec.figure import Curve, Spec
from rateplot.spec.tables import Tables
from rateplot.spec.window import fitted_view, is_classic


@dataclass(frozen=True)
class Drawing:
    spec: Spec
    rates: dict[str, Rates]
    """By each curve's key."""
    view: View
    inset: View | None
    panels: tuple["Drawing", ...] = ()

    @property
    def warnings(self) -> list[str]:
        found = [(c, text) for c in self.spec.curves for text in warnings_about_points(c.scenario, self.rates[c.key])]
        explained = {curve.id for curve, _ in found} | {
            curve.id
            for panel in self.panels or (self,)
            for curve in panel.spec.curves
            if np.isfinite(panel.view.coordinates(self.rates[curve.key])[0]).any()
            or any(f"curve {quoted(curve.id)} gets no line" in text for text in self.spec.remarks)
        }
        found += [
            (c, "it gets no line: no point has a place on these axes")
            for c in self.spec.curves
            if c.id not in explained
        ]
        return [f"curve {quoted(curve.key)}: {text}" for curve, text in found]


def compute_drawing(spec: Spec, runner: Runner = run_here, each: Callable[..., Iterable[Rates]] = map) -> Drawing:
    """`each` is like `map`, and may work on the curves side by side."""
    if spec.panels:
        panels = tuple(compute_drawing(panel, runner, each) for panel in spec.panels)
        rates = {key: points for panel in panels for key, points in panel.rates.items()}
        return Drawing(spec, rates, panels[0].view, None, panels)

    page = spec.page
    tables = Tables(runner, spec.curve(page.reference) if page.reference else None)
    shown = [name for name in reference.COLUMNS if name in page.quantities]

    def begin(curve: Curve) -> Rates:
        with curve.named_in_errors():
            return first_points(tables.of(curve, shown), curve.variable)

    def finish(curve: Curve, points: Rates) -> Rates:
        with curve.named_in_errors():
            return tables.compared(trace(tables.of(curve, shown), curve.variable, points, views), reference.COLUMNS)

    found = list(each(begin, spec.curves))
    _check_columns(spec, found)
    view = fitted_view(spec, found)
    views = [view, *([view.within(page.inset.x, page.inset.y)] if page.inset else [])]
    found = list(each(finish, spec.curves, found))
    if not is_classic(page):
        # Tracing may have found a peak between the first points.
        view = fitted_view(spec, found)
    rates = {curve.key: points for curve, points in zip(spec.curves, found, strict=True)}
    return Drawing(spec, rates, view, views[1] if page.inset else None)


def _check_columns(spec: Spec, found: list[Rates]) -> None:
    columns = list(dict.fromkeys(name for points in found for name in points.to_dict()))
    for quantity in spec.page.quantities:
        if quantity not in columns:
            hint = did_you_mean(quantity, columns, listing="they have")
            raise InputError(f"{spec.files[0]}: error: no curve has the column {quoted(quantity)}{hint}")
