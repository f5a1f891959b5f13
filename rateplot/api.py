"""Specs for a program or a notebook. Matplotlib is imported only for a picture."""

import os
from collections.abc import Hashable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rateplot.core.errors import InputError, Problem, did_you_mean, quoted, warn
from rateplot.core.text import Reading
from rateplot.core.tolerance import checked_tolerance
from rateplot.curves.points import Rates
from rateplot.curves.scenario import Scenario
from rateplot.jobs.files import files_of, write_together
from rateplot.picture.looks import looks
from rateplot.picture.scene import USUAL_FONT_SIZE
from rateplot.picture.sketch import sketch, sketch_of_panel
from rateplot.spec.catalog import FORMATS
from rateplot.spec.figure import Curve, Data, Figure, Panel
from rateplot.spec.keys.format import Page
from rateplot.spec.load import Target, read_figure
from rateplot.tables.compute import Tables, tables_of

if TYPE_CHECKING:
    import matplotlib.figure
    from matplotlib.axes import Axes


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
    page, data, readings, remarks, caption, settings
        For rateplot's own use: the other keys, the points from files, how those were read, the warnings about
        keys, and the params that were set.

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

    remarks: tuple[Problem, ...] = field(default=(), repr=False)
    caption: str = field(default="", repr=False)
    settings: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    _computed: dict[Hashable, Tables] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def _figure(self) -> Figure:
        panels = (Panel(s.page, s.curves, s.data, s.files, s.readings, s.caption) for s in self.panels or (self,))
        return Figure(self.name, self.title, tuple(panels), self.remarks, self.settings)

    @property
    def warnings(self) -> list[str]:
        """What may have been understood otherwise than it was meant."""
        return list(map(str, self._figure.warnings))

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
        return self._figure.curve(id)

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
        return _spec_of(self._figure.with_tolerance(tolerance), is_a_panel=not self.panels)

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
        tables = self._tables(tolerance)
        warn(tables.warnings)
        return deepcopy(tables.rates)

    def _tables(self, tolerance: float | None = None) -> Tables:
        """They are computed again only if a file of gains or points has changed."""
        versions = (curve.subject.version for curve in self.curves)
        if (key := (None if tolerance is None else checked_tolerance(tolerance), *versions)) not in self._computed:
            self._computed[key] = tables_of(self._figure.with_tolerance(tolerance))
        return self._computed[key]

    def figure(self) -> "matplotlib.figure.Figure":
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
        from rateplot.picture.interactive import figure_of
        from rateplot.picture.render import scene_of

        scene = scene_of(sketch(tables := self._tables()))
        warn([*tables.warnings, *scene.warnings])
        return figure_of(scene)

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
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"expected a path, not a {type(path).__name__}")
        path = Path(path)
        if (format := path.suffix[1:].lower()) not in FORMATS:
            hint = did_you_mean(format, FORMATS, listing="there are")
            raise InputError(f"{path}: the suffix {quoted(format)} is no format{hint}")
        if os.path.realpath(path) in map(os.path.realpath, self.files):
            raise InputError(f"{path} is read by this spec, and would be overwritten")
        files, warnings = files_of(self._tables(), [format])
        write_together({path: files[format]})
        warn(warnings)
        return path

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> Any:
        """How a notebook shows it."""
        return self.figure()._repr_mimebundle_()  # type: ignore[attr-defined]


def _spec_of(figure: Figure, *, is_a_panel: bool = False) -> Spec:
    first, panels = figure.panels[0], list[Spec]()
    if first.letter and not is_a_panel:
        panels = [
            _spec_of(Figure(figure.name, each.page.title, (each,), (), figure.settings), is_a_panel=True)
            for each in figure.panels
        ]
    data = tuple(data for panel in figure.panels for data in panel.data)
    read = figure.files, figure.readings
    return Spec(
        figure.name,
        figure.title,
        figure.curves,
        first.page,
        data,
        *read,
        tuple(panels),
        figure.remarks,
        first.caption,
        figure.settings,
    )


def load_spec(target: Target, params: Mapping[str, object] | None = None, *, tolerance: float | None = None) -> Spec:
    """Reads and validates a figure, without computing it.

    Parameters
    ----------
    target : str, Path or dict
        A figure's name (from ./specs, or else built in), a spec's path, or a dict with a spec's keys. In a dict,
        a curve may be a `Scenario`, or have one under the key `scenario`. None means none for a fading, CSIR,
        CSIT, block, antennas, legend or marker, and leaves any other key out.
    params : dict, optional
        Values that override the spec's `params`.
    tolerance : float, optional
        The relative error for all curves.

    Returns
    -------
    Spec
        The figure.

    Raises
    ------
    InputError
        With all of the spec's problems, each with its line and column.

    Examples
    --------
    >>> [curve.id for curve in load_spec("rf2", {"eps": [0.05]}).curves]
    ['no-csit', 'full-csit', 'eps-0.05']
    """
    spec = _spec_of(read_figure(target, params or {}).with_tolerance(tolerance))
    warn(spec.warnings)
    return spec


def draw(spec: Spec | Scenario | Target, axes: "Axes") -> "Axes":
    """Draws a figure on your own axes, in your own fonts. No global state of matplotlib changes.

    Each curve is the line whose `gid` is the curve's id. The legend stays inside the axes, with a warning if it
    has to cover a curve.

    Parameters
    ----------
    spec : Spec, Scenario, str, Path or dict
        What to draw. Anything but a `Spec` or a `Scenario` goes through `load_spec`.
    axes : matplotlib.axes.Axes
        Give them their final size first, since the legend is placed for that size.

    Returns
    -------
    matplotlib.axes.Axes
        The same axes.

    Examples
    --------
    >>> import matplotlib.figure
    >>> axes = draw("rf2", matplotlib.figure.Figure().subplots())
    >>> axes.lines[0].get_gid()
    'no-csit'
    """
    from matplotlib.axes import Axes

    from rateplot.picture.interactive import draw_on, font_size_of

    if not isinstance(axes, Axes):
        raise InputError(f"draw needs one set of matplotlib axes, not a {type(axes).__name__}")
    if not isinstance(spec, Spec):
        spec = load_spec({"curves": [{"id": spec.rate.kind, "scenario": spec}]} if isinstance(spec, Scenario) else spec)
    if spec.panels:
        raise InputError("this spec has panels, which need axes of their own; draw each of `spec.panels`")
    tables = spec._tables()
    (panel,), scale = tables.panels, font_size_of(axes) / USUAL_FONT_SIZE
    plot, warnings = sketch_of_panel(panel, looks(panel.panel, scale))
    warn([*tables.warnings, *warnings, *draw_on(axes, plot)])
    return axes
