"""A validated figure."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import ComputationError, InputError, did_you_mean, quoted, warn
from rateplot.core.kinds import load
from rateplot.core.text import Reading
from rateplot.core.tolerance import checked_tolerance
from rateplot.curves.advice import warnings_about
from rateplot.curves.evaluate import Evaluator, Runner, run_here
from rateplot.curves.formula import Formula
from rateplot.curves.method import method_of
from rateplot.curves.points import RateFunction, Rates
from rateplot.curves.scenario import Scenario
from rateplot.curves.trace import Variable
from rateplot.paper.plan import Plan
from rateplot.spec.keys.appearance import Style
from rateplot.spec.keys.format import Page, Simulation
from rateplot.spec.keys.sweeps import Sweep
from rateplot.spec.recipe import Instance, Recipe


@dataclass(frozen=True, eq=False)
class Data:
    """A user's own points, to draw over the curves."""

    label: str
    style: Style
    x: FloatArray
    y: FloatArray


if TYPE_CHECKING:
    from matplotlib.figure import Figure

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

    @property
    def work(self) -> float:
        """Roughly how many array elements one point takes."""
        return method_of(self.scenario.plan).work if self.is_a_scenario else 0.0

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
    return Evaluator(subject.plan, runner) if isinstance(subject, Scenario) else subject


@dataclass(frozen=True)
class Spec:
    """A figure, as `load_spec` returns it. It is computed once, however often it is then saved or shown.

    Attributes
    ----------
    name : str
        The stem of its file.
    title : str
        Its `title` key.
    curves : tuple
        Each has an `id`, a `label` and a `scenario`, which is None for a formula.
    panels : tuple of Spec
        Its panels, if it has any. `curves` are then all of theirs.
    files : tuple of Path
        The spec, and the data files that it names.
    page, data, readings, remarks, caption
        For rateplot's own use: the other keys, the points from files, how those were read, and the warnings about
        keys.

    Examples
    --------
    >>> import rateplot
    >>> rateplot.load_spec("rf2").curves[0].id
    'no-csit'
    """

    name: str
    title: str
    curves: tuple[Curve, ...]
    page: Page = field(repr=False)
    data: tuple[Data, ...] = field(repr=False)
    files: tuple[Path, ...] = field(repr=False)
    readings: tuple[Reading, ...] = field(default=(), repr=False)
    panels: tuple["Spec", ...] = field(default=(), repr=False)

    remarks: tuple[str, ...] = field(default=(), repr=False)
    caption: str = field(default="", repr=False)
    _drawings: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def warnings(self) -> list[str]:
        """What may have been understood otherwise than it was meant."""
        about_curves = (text for curve in self.curves if curve.scenario for text in warnings_about(curve.scenario.plan))
        return list(
            dict.fromkeys(
                [*(text for reading in self.readings for text in reading.warnings), *about_curves, *self.remarks]
            )
        )

    def curve(self, id: str) -> Curve:
        """One of its curves.

        Parameters
        ----------
        id : str
            The curve's id. Among panels, `b/name` is the one in the second, and `name` the first of that id.

        Returns
        -------
        Curve
            With `id`, `label` and `scenario`.

        Examples
        --------
        >>> import rateplot
        >>> rateplot.load_spec("rf2").curve("full-csit").scenario.csit.kind
        'full'
        """
        curves = {curve.id: curve for curve in reversed(self.curves)} | {curve.key: curve for curve in self.curves}
        if id not in curves:
            hint = did_you_mean(id, [curve.id for curve in self.curves], listing="it has")
            raise InputError(f"{self.files[0]}: there is no curve {quoted(id)}{hint}")
        return curves[id]

    def _axes_of(self, curve: Curve) -> "Spec":
        return next((panel for panel in self.panels if curve in panel.curves), self)

    def with_tolerance(self, tolerance: float | None) -> "Spec":
        """This figure with one tolerance for all curves.

        Parameters
        ----------
        tolerance : float or None
            From 1e-9 to 1e-3. None keeps their own.

        Returns
        -------
        Spec
            A copy with that tolerance.

        Examples
        --------
        >>> import rateplot
        >>> rateplot.load_spec("rf2").with_tolerance(1e-4).curves[0].scenario.tolerance
        0.0001
        """
        curves = tuple(curve.with_tolerance(tolerance) for curve in self.curves)
        return replace(self, curves=curves, panels=tuple(panel.with_tolerance(tolerance) for panel in self.panels))

    def compute(self, *, tolerance: float | None = None) -> dict[str, Rates]:
        """The points of every curve, as in the figure's CSV file.

        Parameters
        ----------
        tolerance : float, optional
            The relative error to reach; by default each curve's own.

        Returns
        -------
        dict of Rates
            By each curve's id. Among panels the keys are like `a/id`.

        Examples
        --------
        >>> import rateplot
        >>> spec = rateplot.load_spec({"snr_db": [0, 3], "curves": [{"id": "awgn", "formula": "log2(1 + P)"}]})
        >>> spec.compute()["awgn"].rate_bits.round(3)
        array([1.   , 1.583])
        """
        drawing = self._drawing(tolerance)
        warn(drawing.warnings)
        return deepcopy(drawing.rates)

    def _drawing(self, tolerance: float | None = None) -> Any:
        """It is computed again only if a file of gains or points has changed."""
        scenarios = [curve.scenario for curve in self.curves if curve.is_a_scenario]
        key = (
            tolerance and checked_tolerance(tolerance),
            *(each.version for each in scenarios),
        )
        if key not in self._drawings:
            self._drawings[key] = load("spec.drawing").compute_drawing(self.with_tolerance(tolerance))
        return self._drawings[key]

    def figure(self) -> "Figure":
        """The picture, in the journal style.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure on each call. It keeps its style when it is saved.

        Examples
        --------
        >>> import rateplot
        >>> spec = rateplot.load_spec({"snr_db": [0, 3], "curves": [{"id": "awgn", "formula": "log2(1 + P)"}]})
        >>> spec.figure().axes[0].get_ylabel()
        'Rate [bits/use]'
        """
        return load("output.python").picture_of(self._drawing())

    def save(self, path: str | Path) -> Path:
        """Writes the figure to a file.

        Parameters
        ----------
        path : str or Path
            Its suffix chooses the format: pdf, png, svg, tex or csv.

        Returns
        -------
        Path
            The file that was written.

        Examples
        --------
        >>> import rateplot
        >>> rateplot.load_spec("rf2").save("rf2.pdf")  # doctest: +SKIP
        PosixPath('rf2.pdf')
        """
        return load("output.python").save(self, self._drawing, path)

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> Any:
        """How a notebook shows it."""
        return self.figure()._repr_mimebundle_()  # type: ignore[attr-defined]
