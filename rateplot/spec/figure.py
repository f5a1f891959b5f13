"""A validated figure."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import cast

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import (
    ComputationError,
    InputError,
    Problem,
    did_you_mean,
    error_of,
    problems_of,
    quoted,
)
from rateplot.core.results import Result
from rateplot.core.text import Reading
from rateplot.curves.advice import warnings_about
from rateplot.curves.answers.reference import COMPARISONS, GAP_DB, RATIO
from rateplot.curves.evaluate import Evaluator, Runner, run_here
from rateplot.curves.formula import Formula
from rateplot.curves.method import method_of
from rateplot.curves.points import RateFunction
from rateplot.curves.scenario import Scenario
from rateplot.curves.trace import Variable
from rateplot.paper.plan import Plan
from rateplot.spec.keys.appearance import Style
from rateplot.spec.keys.format import Page, Simulation
from rateplot.spec.keys.sweeps import Sweep
from rateplot.spec.passes.validation import Instance, Recipe


@dataclass(frozen=True, eq=False)
class Data:
    """A user's own points, to draw over the curves."""

    label: str
    style: Style
    x: FloatArray
    y: FloatArray


DEFAULT_SWEEP = Sweep.model_construct(start=-60.0, to=40.0, step=None, points=None)
_USUAL_POINTS = 45
"""A traced curve has about so many points."""


@dataclass(frozen=True)
class Curve:
    id: str
    label: str
    subject: Scenario | Formula
    snr_db: Sweep | tuple[float, ...] = field(default=DEFAULT_SWEEP, repr=False)
    variable: Variable = field(default=DEFAULT_SWEEP.variable(), repr=False)
    style: Style | None = field(default=None, repr=False)
    member: tuple[str, ...] = field(default=(), repr=False)
    """The values of its loop variables. Those of one mapping count as one."""
    simulation: Simulation | None = field(default=None, repr=False)
    place: str = field(default="", repr=False)
    panel: str = field(default="", repr=False)
    recipe: Recipe | None = field(default=None, repr=False)
    """If its variable is a param."""
    source: str = field(default="", repr=False)

    @property
    def scenario(self) -> Scenario:
        """With the params as they are declared. A formula has None instead."""
        return cast(Scenario, self.subject if self.is_a_scenario else None)

    @property
    def plan(self) -> Plan | None:
        return self.scenario.plan if self.is_a_scenario else None

    @property
    def is_a_scenario(self) -> bool:
        return isinstance(self.subject, Scenario)

    @property
    def gives_a_rate(self) -> bool:
        return isinstance(self.subject, Scenario) or self.subject.gives_a_rate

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

    @cached_property
    def work(self) -> float:
        """Roughly how many array elements one point takes."""
        return method_of(self.scenario.plan).work if self.is_a_scenario else 0.0

    def at(self, value: float) -> Instance:
        """What it is for one value of the swept param."""
        assert self.recipe
        subject, snr_db = self.recipe.at(self.variable.column.removeprefix("param_"), value)
        return Instance(
            subject.with_tolerance(self.subject.tolerance) if isinstance(subject, Scenario) else subject, snr_db
        )

    @property
    def subjects(self) -> list[Scenario | Formula]:
        """What it computes; in a sweep, at both ends."""
        with suppress(InputError):
            if self.recipe:
                return [self.at(value).subject for value in self.variable.span]
        return [self.subject]

    def with_tolerance(self, tolerance: float | None) -> "Curve":
        return replace(self, subject=self.scenario.with_tolerance(tolerance)) if self.is_a_scenario else self

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except (InputError, ComputationError) as error:
            if problems_of(error)[0].curve:
                raise
            kind = InputError if isinstance(error, InputError) else ComputationError
            raise error_of(kind, Problem(str(error), self.place or "rateplot", self.key)) from None


def rate_function(subject: Scenario | Formula, runner: Runner = run_here) -> RateFunction:
    return Evaluator(subject.plan, runner) if isinstance(subject, Scenario) else subject


@dataclass(frozen=True)
class Panel:
    """One set of axes. A figure without `panels` has one."""

    page: Page
    curves: tuple[Curve, ...]
    data: tuple[Data, ...]
    files: tuple[Path, ...]
    """The spec, and then the data files that it names."""
    readings: tuple[Reading, ...]
    caption: str

    @property
    def letter(self) -> str:
        return self.curves[0].panel

    @property
    def reference(self) -> Curve | None:
        return next((curve for curve in self.curves if curve.id == self.page.reference), None)

    @property
    def comparisons(self) -> tuple[Result, ...]:
        """The columns that compare each curve with the reference."""
        plan = self.reference and self.reference.plan
        is_left_out = plan and not method_of(plan).is_quick_to_invert and GAP_DB.column not in self.page.quantities
        return (RATIO,) if is_left_out else COMPARISONS


@dataclass(frozen=True)
class Figure:
    name: str
    title: str
    panels: tuple[Panel, ...]
    remarks: tuple[Problem, ...]
    """The warnings about its keys."""
    settings: tuple[tuple[str, str], ...] = ()
    """The params that were set from outside."""

    @property
    def curves(self) -> tuple[Curve, ...]:
        return tuple(curve for panel in self.panels for curve in panel.curves)

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(dict.fromkeys(file for panel in self.panels for file in panel.files))

    @property
    def readings(self) -> tuple[Reading, ...]:
        return tuple(dict.fromkeys(reading for panel in self.panels for reading in panel.readings))

    @property
    def warnings(self) -> list[Problem]:
        """What may have been understood otherwise than it was meant."""
        texts = [text for reading in self.readings for text in reading.warnings]
        texts += [text for curve in self.curves if curve.plan for text in warnings_about(curve.plan)]
        return [*map(Problem, dict.fromkeys(texts)), *self.remarks]

    def curve(self, name: str) -> Curve:
        """By its key, or else the first of that id."""
        curves = {curve.id: curve for curve in reversed(self.curves)} | {curve.key: curve for curve in self.curves}
        if name not in curves:
            hint = did_you_mean(name, [curve.id for curve in self.curves], listing="it has")
            raise InputError(f"{self.files[0]}: there is no curve {quoted(name)}{hint}")
        return curves[name]

    def panel_of(self, curve: Curve) -> Panel:
        return next(panel for panel in self.panels if panel.letter == curve.panel)

    def with_tolerance(self, tolerance: float | None) -> "Figure":
        panels = (replace(each, curves=tuple(c.with_tolerance(tolerance) for c in each.curves)) for each in self.panels)
        return replace(self, panels=tuple(panels))
