"""What a figure's picture shows, before anything is measured or placed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import quoted, readable
from rateplot.core.results import result_named
from rateplot.core.view import visible_segments, within
from rateplot.picture.geometry import FINE_STEP, Box, along, as_point
from rateplot.picture.layout.measure import points_of
from rateplot.picture.lines import lines_in
from rateplot.picture.looks import BLACK, looks_of_panels, simulation_look
from rateplot.picture.scene import (
    USUAL_FONT_SIZE,
    Axis,
    Caption,
    Frame,
    Inset,
    Legend,
    Line,
    Look,
    Note,
    Plot,
    Scene,
    Ticks,
)
from rateplot.spec.figure import Panel
from rateplot.spec.keys import appearance
from rateplot.spec.labels import as_symbol
from rateplot.spec.stamp import stamp_of
from rateplot.tables.compute import PanelTables, Tables

_POINTS_PER_INCH = 72


def sketch(tables: Tables) -> Scene:
    figure, panels, page = tables.figure, tables.panels, tables.figure.panels[0].page
    (width, height), (columns, _) = page.size.for_panels(len(panels))
    font_size = page.font_size_for(len(panels))
    looks = looks_of_panels(figure.panels, font_size / USUAL_FONT_SIZE)
    plots, warnings = zip(*map(sketch_of_panel, panels, looks), strict=True)
    return Scene(
        title=figure.title or readable(figure.name),
        stamp=stamp_of(figure),
        plots=plots,
        font_size=font_size,
        width=_POINTS_PER_INCH * width,
        height=_POINTS_PER_INCH * height,
        columns=columns,
        may_grow=page.size.height is None,
        warnings=tuple(text for texts in warnings for text in texts),
    )


def sketch_of_panel(tables: PanelTables, looks: Sequence[Look]) -> tuple[Plot, list[str]]:
    """With warnings about what cannot be seen."""
    panel, view = tables.panel, tables.view
    frame = Frame(view, lines_in(tables, looks, view), _axis(tables, "x"), _axis(tables, "y"))
    # A curve that is 0 throughout gets a better explanation elsewhere.
    hidden = [line for line in frame.lines if np.isfinite(line.y).any() and not len(points_of(line, view))]
    warnings = [f"{quoted(line.id)} has no point within the axes" for line in hidden]
    notes = tuple(_notes(panel.page.notes, frame, warnings))
    caption = Caption(f"({panel.letter}) {panel.caption}".strip()) if panel.letter else None
    return Plot(frame, _legend(panel, frame.lines), _inset(tables, looks, frame), notes, caption), warnings


def _axis(tables: PanelTables, name: str) -> Axis:
    written, scale = getattr(tables.panel.page.axes, name), tables.view[name]
    inside = [tick for tick in written.ticks or () if within(scale.fraction(np.array(tick[:1])))]
    ticks = Ticks(tuple(value for value, _ in inside), tuple(label for _, label in inside))
    variable = tables.panel.curves[0].variable
    is_whole = variable.whole and variable.column == scale.quantity
    label = _usual_label(scale.quantity) if written.label is None else written.label
    return Axis(label, ticks=ticks, has_own_ticks=written.ticks is not None, is_whole=is_whole)


def _usual_label(quantity: str) -> str:
    result = result_named(quantity)
    symbol = as_symbol(result.label) if quantity.startswith("param_") else ""
    return f"${symbol}$" if symbol else result.axis_label


def _legend(panel: Panel, lines: Sequence[Line]) -> Legend | None:
    """Lines with the same label and dashes share one entry, and so do all simulated points."""
    groups: dict[tuple[str, str, str], list[Look]] = {}
    for line in (line for line in lines if line.label):
        groups.setdefault((line.label, line.look.line, line.look.marker), []).append(line.look)
    entries = [(key[0], replace(first, color=BLACK) if others else first) for key, (first, *others) in groups.items()]
    simulated = [line for curve, line in zip(panel.curves, lines, strict=False) if curve.simulation]
    if markers := [line.look.marker for line in simulated if len(line.marks[0])]:
        entries.append(("Simulation", simulation_look(markers)))
    return Legend(tuple(entries), panel.page.legend) if entries and panel.page.legend != "none" else None


def _inset(tables: PanelTables, looks: Sequence[Look], main: Frame) -> Inset | None:
    if not ((view := tables.inset) and (written := tables.panel.page.inset)):
        return None
    frame = Frame(view, lines_in(tables, looks, view), Axis(is_whole=main.x.is_whole), Axis(is_whole=main.y.is_whole))
    corners = main.view.fractions(np.array(view.x.span), np.array(view.y.span))
    (left, bottom), (right, top) = np.clip(corners, -0.01, 1.01).tolist()
    return Inset(frame, written.place, Box(left, bottom, right - left, top - bottom))


def _notes(written: Sequence[appearance.Note], frame: Frame, warnings: list[str]) -> Iterator[Note]:
    for note in written:
        centre, targets = frame.view.fractions(*np.array(note.at)), _targets(note, frame)
        if not within(centre):
            warnings.append(f"the note {quoted(note.text)} lies outside the axes, and is left out")
            continue
        if (note.to or note.curve) and not within(targets).any():
            warnings.append(f"the note {quoted(note.text)} points at nothing within the axes")
        yield Note(note.text, as_point(centre), targets[within(targets)])


def _targets(note: appearance.Note, frame: Frame) -> FloatArray:
    if note.to:
        return frame.view.fractions(*np.array(note.to))[None]
    if not note.curve:
        return np.zeros((0, 2))
    line = next(line for line in frame.lines if line.id == note.curve)
    corners = frame.view.fractions(line.x, line.y)
    return np.vstack([corners, along(visible_segments(corners), FINE_STEP)])
