"""Text within the axes, with arrows to a curve or a point."""

import numpy as np
from matplotlib.patches import FancyArrowPatch

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import quoted
from rateplot.output.layout.geometry import Box, along, visible_segments
from rateplot.output.lines import REGION_COLOR
from rateplot.output.picture import GAP, Picture, PlacedNote
from rateplot.spec.keys.appearance import Note
from rateplot.spec.labels import as_mathtext

NOTE_SCALE = 0.875
"""Its font size, relative to the axes' labels."""
_AROUND_THE_TEXT, _BEFORE_THE_CURVE = 0.25, 0.15
"""An arrow keeps these distances, in font sizes."""


def draw_notes(picture: Picture) -> None:
    axes, view, size = picture.axes, picture.drawing.view, NOTE_SCALE * picture.font_size
    for note in picture.drawing.spec.page.notes:
        centre = view.fractions(*np.array(note.at))
        if not np.all(np.abs(centre - 0.5) <= 0.5 + 1e-9):
            picture.warnings.append(f"the note {quoted(note.text)} lies outside the axes, and is left out")
            continue
        half = picture.measure(as_mathtext(note.text), size) * picture.em / picture.font_size / 2
        margin = np.minimum(half + GAP, 0.5)
        centre = np.clip(centre, margin, 1 - margin)
        style = {"facecolor": "white", "edgecolor": "none", "pad": 0.1 * size}
        x, y = centre
        text = axes.text(
            x, y, as_mathtext(note.text), size=size, ha="center", va="center", transform=axes.transAxes, bbox=style
        )
        arrow = _arrow(picture, note, centre, half)
        if arrow is not None:
            axes.add_artist(
                FancyArrowPatch(
                    tuple(arrow[0]),
                    tuple(arrow[1]),
                    transform=axes.transAxes,
                    arrowstyle="-|>",
                    mutation_scale=0.8 * picture.font_size,
                    shrinkA=0,
                    shrinkB=0,
                    color=REGION_COLOR,
                    linewidth=0.5 * picture.scale,
                    zorder=3,
                )
            )
        picture.placed_notes.append(PlacedNote(note.text, text, Box(*(centre - half), *(2 * half)), arrow))


def _arrow(picture: Picture, note: Note, centre: FloatArray, half: FloatArray) -> FloatArray | None:
    """From the text's edge to just before its target; None if there is no target, or no room."""
    if (target := _target(picture, note, centre)) is None:
        return None
    chord = target - centre
    with np.errstate(divide="ignore"):
        start = np.min((half + _AROUND_THE_TEXT * picture.em) / np.abs(chord))
        end = 1 - _BEFORE_THE_CURVE / np.hypot(*(chord / picture.em))
    return centre + np.outer([start, end], chord) if start < end else None


def _target(picture: Picture, note: Note, centre: FloatArray) -> FloatArray | None:
    view = picture.drawing.view
    if note.to:
        points = view.fractions(*np.array(note.to))[None]
    elif note.curve:
        line = next(line for line in picture.lines if line.id == note.curve)
        points = view.fractions(line.x, line.y)
        points = np.vstack([points, along(visible_segments(points), 0.002)])
    else:
        return None
    if not len(points := points[(np.abs(points - 0.5) <= 0.5 + 1e-9).all(axis=1)]):
        picture.warnings.append(f"the note {quoted(note.text)} points at nothing within the axes")
        return None
    return points[np.hypot(*((points - centre) / picture.em).T).argmin()]
