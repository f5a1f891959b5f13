"""A spec's picture and files for a program or a notebook, and drawing on a user's own axes."""

import os
from collections.abc import Callable
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rateplot.core.errors import InputError, did_you_mean, quoted, warn
from rateplot.curves.scenario import Scenario
from rateplot.output.files import files_of, write_together
from rateplot.picture.interactive import draw_on, figure_of, font_size_of
from rateplot.picture.looks import looks
from rateplot.picture.render import scene_of
from rateplot.picture.scene import USUAL_FONT_SIZE
from rateplot.picture.sketch import sketch, sketch_of_panel
from rateplot.spec.catalog import FORMATS
from rateplot.spec.drawing import Drawing
from rateplot.spec.figure import Spec
from rateplot.spec.load import Target, load_spec


def picture_of(drawing: Drawing) -> Figure:
    scene = scene_of(sketch(drawing))
    warn([*drawing.warnings, *scene.warnings])
    return figure_of(scene)


def save(spec: Spec, drawing: Callable[[], Drawing], path: str | Path) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, not a {type(path).__name__}")
    path = Path(path)
    if (format := path.suffix[1:].lower()) not in FORMATS:
        hint = did_you_mean(format, FORMATS, listing="there are")
        raise InputError(f"{path}: the suffix {quoted(format)} is no format{hint}")
    if os.path.realpath(path) in map(os.path.realpath, spec.files):
        raise InputError(f"{path} is read by this spec, and would be overwritten")
    files, warnings = files_of(drawing(), [format])
    write_together({path: files[format]})
    warn(warnings)
    return path


def draw(spec: Spec | Scenario | Target, axes: Axes) -> Axes:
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
    >>> axes = draw("rf2", Figure().subplots())
    >>> axes.lines[0].get_gid()
    'no-csit'
    """
    if not isinstance(axes, Axes):
        raise InputError(f"draw needs one set of matplotlib axes, not a {type(axes).__name__}")
    if not isinstance(spec, Spec):
        spec = load_spec({"curves": [{"id": spec.rate.kind, "scenario": spec}]} if isinstance(spec, Scenario) else spec)
    if spec.panels:
        raise InputError("this spec has panels, which need axes of their own; draw each of `spec.panels`")
    tables = spec._drawing()
    plot, warnings = sketch_of_panel(tables, looks(spec, font_size_of(axes) / USUAL_FONT_SIZE))
    warn([*tables.warnings, *warnings, *draw_on(axes, plot)])
    return axes
