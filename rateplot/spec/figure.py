"""A validated figure, and the computing of its curves."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import ComputationError, InputError, did_you_mean, quoted
from rateplot.curves.evaluate import Evaluator, Runner, run_here
from rateplot.curves.points import Rates
from rateplot.curves.remarks import warnings_about
from rateplot.curves.scenario import Scenario
from rateplot.curves.trace import View, first_points, trace
from rateplot.data.sheet import Reading
from rateplot.spec.format import Page, Style, Sweep
from rateplot.spec.overlay import Data

DEFAULT_SWEEP = Sweep.model_construct(start=-60.0, to=40.0, step=None, points=None)
_USUAL_POINTS = 45
"""Of a traced curve."""


@dataclass(frozen=True)
class Curve:
    id: str
    label: str
    scenario: Scenario
    snr_db: Sweep | tuple[float, ...] = field(default=DEFAULT_SWEEP, repr=False)
    style: Style | None = field(default=None, repr=False)
    member: tuple[str, ...] = field(default=(), repr=False)
    """The values of its loop variables."""
    place: str = field(default="", repr=False)

    @cached_property
    def grid(self) -> FloatArray | None:
        """Its SNRs, unless it is traced adaptively."""
        return self.snr_db.grid() if isinstance(self.snr_db, Sweep) else np.array(self.snr_db)

    @property
    def likely_points(self) -> int:
        return _USUAL_POINTS if self.grid is None else len(self.grid)

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except (InputError, ComputationError) as error:
            kind = InputError if isinstance(error, InputError) else ComputationError
            raise kind(f"{self.place or 'rateplot'}: error: curve {quoted(self.id)}: {error}") from None


@dataclass(frozen=True)
class Drawing:
    """A figure's curves, computed for its windows."""

    spec: "Spec"
    rates: dict[str, Rates]
    view: View
    inset: View | None


@dataclass(frozen=True)
class Spec:
    """A figure, as `load_spec` returns it. Each of its `curves` has an `id`, a `label` and a `scenario`."""

    name: str
    title: str
    curves: tuple[Curve, ...]
    page: Page = field(repr=False)
    data: tuple[Data, ...] = field(repr=False)
    files: tuple[Path, ...] = field(repr=False)
    """The spec and the data that it names."""
    readings: tuple[Reading, ...] = field(default=(), repr=False)

    @property
    def warnings(self) -> list[str]:
        """What may have been understood otherwise than it was meant."""
        about_curves = (text for curve in self.curves for text in warnings_about(curve.scenario))
        return list(dict.fromkeys([*(text for reading in self.readings for text in reading.warnings), *about_curves]))

    def curve(self, id: str) -> Curve:
        curves = {curve.id: curve for curve in self.curves}
        if id not in curves:
            raise InputError(
                f"{self.files[0]}: there is no curve {quoted(id)}{did_you_mean(id, curves, listing='it has')}"
            )
        return curves[id]

    def compute(self, *, tolerance: float | None = None) -> dict[str, Rates]:
        """The points of each curve by its id, as in the figure's CSV file."""
        return compute_drawing(self.with_tolerance(tolerance)).rates

    def with_tolerance(self, tolerance: float | None) -> "Spec":
        """This figure with one tolerance for all curves; None keeps their own."""
        curves = (replace(curve, scenario=curve.scenario.with_tolerance(tolerance)) for curve in self.curves)
        return replace(self, curves=tuple(curves))


def compute_drawing(spec: Spec, runner: Runner = run_here, each: Callable[..., Iterable[Rates]] = map) -> Drawing:
    """`each` is like `map`, and may work on the curves side by side."""

    def begin(curve: Curve) -> Rates:
        rates = Evaluator(curve.scenario, runner)
        with curve.named_in_errors():
            if isinstance(curve.snr_db, Sweep) and curve.grid is None:
                return first_points(rates, curve.snr_db.start, curve.snr_db.to)
            return rates(np.asarray(curve.grid))

    def finish(curve: Curve, points: Rates) -> Rates:
        with curve.named_in_errors():
            return trace(Evaluator(curve.scenario, runner), points, views) if curve.grid is None else points

    first = list(each(begin, spec.curves))
    view, inset = _window(spec, first), spec.page.inset
    views = [view, *([View(view.quantity, inset.x, inset.y, view.log)] if inset else [])]
    rates = {curve.id: points for curve, points in zip(spec.curves, each(finish, spec.curves, first), strict=True)}
    return Drawing(spec, rates, view, views[1] if inset else None)


def _window(spec: Spec, curves: list[Rates]) -> View:
    """The axes' ranges, fitted to the first points where the spec leaves them open."""
    x_axis, y_axis = spec.page.axes.x, spec.page.axes.y
    lines = [(getattr(r, x_axis.quantity)[r.rate_bits > 0], r.rate_bits[r.rate_bits > 0]) for r in curves]
    lines = [line for line in (*lines, *((data.x, data.y) for data in spec.data)) if len(line[0])] or [
        (np.zeros(1), np.ones(1))
    ]
    x, y = (np.concatenate(column) for column in zip(*lines, strict=True))
    if not (x_range := x_axis.range):
        left, right = x.min(), x.max()
        if x_axis.quantity == "ebn0_db":
            # Eb/N0 can run off to either side while the rate is too small to see, and to the right as it saturates.
            seen = y >= y.max() * (0 if y_axis.scale == "log" else 1e-3)
            ends = [line[0].min() + 6 for line in lines] + [data.x.max() for data in spec.data]
            left = x[seen].min() - 0.2
            right = min(x[seen].max(), max(left + 20, *ends))
        x_range = _rounded(left, right) if right > left else (left - 1, left + 1)
    if not (y_range := y_axis.range):
        crossings = [
            np.interp(x_range[1], a[i : i + 2], b[i : i + 2])
            for a, b in lines
            for i in np.flatnonzero((a[:-1] <= x_range[1]) & (a[1:] > x_range[1]))
        ]
        inside = np.append(y[(x >= x_range[0]) & (x <= x_range[1]) & (y > 0)], crossings)
        inside = inside if len(inside) else np.ones(1)
        decades = (10.0 ** math.floor(math.log10(inside.min()) - 1e-9), 10.0 ** math.ceil(math.log10(inside.max())))
        y_range = decades if y_axis.scale == "log" else _rounded(0, 1.02 * inside.max())
    return View(x_axis.quantity, x_range, y_range, y_axis.scale == "log")


def _rounded(low: float, high: float) -> tuple[float, float]:
    decade = 10.0 ** math.floor(math.log10((high - low) / 12))
    step = next(decade * factor for factor in (1, 2, 5, 10) if (high - low) / (decade * factor) <= 12.01)
    return math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
