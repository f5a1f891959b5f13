"""The scene and the TeX of the 13 figures and of a few examples, as text.

After a change on purpose, look at the pictures, and then run `python -m tests.snapshots`.
"""

import re
from pathlib import Path

import numpy as np

from rateplot.picture.render import render, scene_of
from rateplot.picture.sketch import sketch
from rateplot.spec.load import read_figure
from rateplot.tables.compute import tables_of

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
EXAMPLES = ("policies", "nakagami-outage", "qam", "block-length")
SPECS = [*sorted((ROOT / "specs").glob("*.yaml")), *(ROOT / "docs" / "examples" / f"{name}.yaml" for name in EXAMPLES)]


def numbers(values):
    return " ".join(f"{value:z.3f}" for value in np.ravel(values))


def frame_in_words(frame):
    for name in "xy":
        scale, axis = frame.view[name], frame[name]
        yield f"{name}: {scale.quantity}{', log' if scale.log else ''} | {axis.label} | {' '.join(axis.ticks.labels)}"
    for line in frame.lines:
        look, marks = line.look, frame.view.fractions(*line.marks)[: 3 * (line.look.marker != "none")]
        yield f"line {line.id}: {look.color} {look.line} {look.marker} {look.fill} {numbers(marks)}".strip()


def scene_in_words(scene):
    yield f"{scene.title}: {numbers([scene.width, scene.height, scene.font_size])}"
    for plot in scene.plots:
        yield f"axes at {numbers(plot.box)} {plot.caption.text if plot.caption else ''}".strip()
        yield from (f"  {row}" for row in frame_in_words(plot.frame))
        if legend := plot.legend:
            yield f"  legend at {numbers(legend.box)}, columns: {legend.columns}"
            yield from (f"    {look.color} {look.line} {look.marker} | {label}" for label, look in legend.entries)
        if inset := plot.inset:
            yield f"  inset at {numbers(inset.box)}, of {numbers(inset.region)}, line: {bool(inset.pointer)}"
            yield from (f"    {row}" for row in frame_in_words(inset.frame))
        yield from (f"  note at {numbers(note.centre)}, arrow: {bool(note.arrow)} | {note.text}" for note in plot.notes)


def snapshots_of(path):
    """By their files. The TeX is without its points, which another test holds to the scene's."""
    drawn = sketch(tables_of(read_figure(path, {})))
    tex = render(drawn, ["tex"])[0]["tex"].decode()
    return {
        HERE / f"{path.stem}.scene.txt": "\n".join(scene_in_words(scene_of(drawn))) + "\n",
        HERE / f"{path.stem}.tex.txt": re.sub(
            r" coordinates \{\n[^}]*\}", "", tex[tex.index(r"\begin{tikzpicture}") :]
        ),
    }
