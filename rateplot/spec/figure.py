"""A validated figure."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import ComputationError, InputError, did_you_mean, quoted, readable, warn
from rateplot.curves.evaluate import Evaluator, Runner, run_here
from rateplot.curves.formula import Formula
from rateplot.curves.model import Model
from rateplot.curves.points import RateFunction, Rates
from rateplot.curves.rules import warnings_about
from rateplot.curves.scenario import Scenario
from rateplot.curves.trace import Variable
from rateplot.data.rate_points import read_points
from rateplot.data.sheet import Reading
from rateplot.spec.keys.appearance import Style
from rateplot.spec.keys.format import DataEntry, Page
from rateplot.spec.keys.sweeps import Sweep
from rateplot.spec.recipe import Instance, Recipe


@dataclass(frozen=True, eq=False)
class Data:
    label: str
    style: Style
    x: FloatArray
    y: FloatArray


def read_data(entry: DataEntry, path: Path, axes: tuple[str, str]) -> tuple[list[Data], Reading]:
    """One for each series in the file."""
    found, reading = read_points(path, axes, entry)
    stem = readable(path.stem)
    if len(found) == 1:
        labels = [(found[0].name or stem) if entry.label is None else entry.label]
    else:
        names = [series.name or f"{stem} {number}" for number, series in enumerate(found, 1)]
        labels = names if entry.label is None else [entry.label and f"{entry.label}, {name}" for name in names]
    return [Data(label, entry.style, x, y) for label, (_, x, y) in zip(labels, found, strict=True)], reading


if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEFAULT_SWEEP = Sweep.model_construct(start=-60.0, to=40.0, step=None, points=None)
_USUAL_POINTS = 45
"""Of a traced curve."""


@dataclass(frozen=True)
class Curve:
    id: str
    label: str
    subject: Scenario | Formula
    snr_db: Sweep | tuple[float, ...] = field(default=DEFAULT_SWEEP, repr=False)
    variable: Variable = field(default=DEFAULT_SWEEP.variable(), repr=False)
    style: Style | None = field(default=None, repr=False)
    member: tuple[str, ...] = field(default=(), repr=False)
    """The values of its loop variables."""
    place: str = field(default="", repr=False)
    panel: str = field(default="", repr=False)
    recipe: Recipe | None = field(default=None, repr=False)
    """If its variable is a param."""

    @property
    def scenario(self) -> Scenario:
        """With the params as they are declared. A formula has None instead."""
        return cast(Scenario, self.subject if self.is_a_scenario else None)

    @property
    def is_a_scenario(self) -> bool:
        return isinstance(self.subject, Scenario)

    @property
    def key(self) -> str:
        """Its name in the whole figure."""
        return f"{self.panel}/{self.id}" if self.panel else self.id

    @property
    def grid(self) -> FloatArray | None:
        """The values of its variable, unless it is traced."""
        return None if self.variable.grid is None else np.array(self.variable.grid)

    @property
    def likely_points(self) -> int:
        return _USUAL_POINTS if self.grid is None else len(self.grid)

    @property
    def work(self) -> float:
        """Roughly how many array elements one point takes."""
        return Model(self.scenario).work if self.is_a_scenario else 0.0

    def at(self, value: float) -> Instance:
        """What it is for one value of the swept param."""
        assert self.recipe
        name = self.variable.column.removeprefix("param_")
        try:
            subject, snr_db = self.recipe.at(name, value)
        except InputError as error:
            raise InputError(f"at {name} = {value:.10g}, {error}") from None
        return Instance(
            subject.with_tolerance(self.subject.tolerance) if isinstance(subject, Scenario) else subject, snr_db
        )

    def with_tolerance(self, tolerance: float | None) -> "Curve":
        return replace(self, subject=self.scenario.with_tolerance(tolerance)) if self.is_a_scenario else self

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except (InputError, ComputationError) as error:
            if ": error: curve " in str(error):
                raise
            kind = InputError if isinstance(error, InputError) else ComputationError
            raise kind(f"{self.place or 'rateplot'}: error: curve {quoted(self.key)}: {error}") from None


def rate_function(subject: Scenario | Formula, runner: Runner = run_here) -> RateFunction:
    return Evaluator(subject, runner) if isinstance(subject, Scenario) else subject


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
    panels: tuple["Spec", ...] = field(default=(), repr=False)
    """If it has any, `curves` are all of theirs."""

    remarks: tuple[str, ...] = field(default=(), repr=False)
    """The warnings about its keys, each with its place."""

    @property
    def warnings(self) -> list[str]:
        """What may have been understood otherwise than it was meant."""
        about_curves = (text for curve in self.curves if curve.scenario for text in warnings_about(curve.scenario))
        return list(
            dict.fromkeys(
                [*(text for reading in self.readings for text in reading.warnings), *about_curves, *self.remarks]
            )
        )

    def curve(self, id: str) -> Curve:
        """Among panels, `b/name` is the one in the second, and `name` the first of that id."""
        curves = {curve.id: curve for curve in reversed(self.curves)} | {curve.key: curve for curve in self.curves}
        if id not in curves:
            hint = did_you_mean(id, [curve.id for curve in self.curves], listing="it has")
            raise InputError(f"{self.files[0]}: there is no curve {quoted(id)}{hint}")
        return curves[id]

    def with_tolerance(self, tolerance: float | None) -> "Spec":
        """This figure with one tolerance for all curves; None keeps their own."""
        curves = tuple(curve.with_tolerance(tolerance) for curve in self.curves)
        return replace(self, curves=curves, panels=tuple(panel.with_tolerance(tolerance) for panel in self.panels))

    def compute(self, *, tolerance: float | None = None) -> dict[str, Rates]:
        """The points of each curve by its id, as in the figure's CSV file. Among panels the keys are like `a/id`."""
        drawing = _higher_layer("spec.drawing").compute_drawing(self.with_tolerance(tolerance))
        warn(drawing.warnings)
        return drawing.rates

    def figure(self) -> "Figure":
        """The matplotlib figure, in the journal style."""
        return _higher_layer("output.python").figure_of(self)

    def save(self, path: str | Path) -> Path:
        """Writes a file in the format of its suffix: pdf, png, svg, tex or csv."""
        return _higher_layer("output.python").save(self, path)

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> Any:
        """How a notebook shows it."""
        return self.figure()._repr_mimebundle_()  # type: ignore[attr-defined]


def _higher_layer(name: str) -> Any:
    """The methods for users reach up to the code that builds on this class, and load matplotlib only when asked."""
    return import_module(f"rateplot.{name}")
