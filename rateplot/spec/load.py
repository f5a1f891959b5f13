"""From a spec to a validated figure, by passes over its nodes that collect every problem on the way."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from rateplot.core.errors import InputError, did_you_mean, quoted
from rateplot.core.kinds import load
from rateplot.core.text import STANDARD_INPUT, Reading, read_text
from rateplot.curves.points import EBN0, RATE
from rateplot.spec.catalog import locate
from rateplot.spec.figure import Curve, Data, Figure, Panel
from rateplot.spec.keys.format import MAX_ALL_POINTS, VERSION, Page
from rateplot.spec.passes.columns import review_columns, with_columns
from rateplot.spec.passes.curves import curves_of
from rateplot.spec.passes.defaults import with_defaults
from rateplot.spec.passes.loops import with_loops
from rateplot.spec.passes.panels import panels_of
from rateplot.spec.passes.params import Scope, as_yaml, scope_of
from rateplot.spec.passes.validation import check_texts, page_of, valid_curves, with_ids
from rateplot.spec.passes.variables import check_sweep
from rateplot.spec.review import Review, review_axes
from rateplot.spec.syntax.document import MAX_BYTES, Node, note_case_twins, parse_document
from rateplot.spec.syntax.mapping import document_of
from rateplot.spec.syntax.source import Source

Target: TypeAlias = str | Path | Mapping[str, Any]
_MAX_DATA_FILES = 20


def read_figure(target: Target, params: Mapping[str, object]) -> Figure:
    """Leaves it to the caller to tell the user of the figure's `readings` and `warnings`."""
    if not isinstance(params, Mapping):
        raise InputError(f"expected the params as a dict of names and values, not a {type(params).__name__}")
    path, source, root = _document(target)
    nodes = panels_of(root, source) or {"": root}
    declared = dict.fromkeys(name for node in nodes.values() for name in node.under("params").mapping)
    if unknown := params.keys() - declared.keys():
        hint = did_you_mean(min(unknown), declared, listing="its params are") or "; it has no params"
        raise InputError(f"{path}: there is no param {quoted(min(unknown))} to set{hint}")
    reader = _PanelReader(path, source, root, params)
    panels = tuple(panel for letter, node in nodes.items() if (panel := reader.panel(letter, node)))
    if source.problems:
        raise source.error()
    reader.review.finish(root, nodes.values())
    title = panels[0].page.title if "" in nodes else " ".join(str(root.under("title").value or "").split())
    settings = tuple((name, as_yaml(value)) for name, value in params.items())
    return Figure("figure" if path == STANDARD_INPUT else path.stem, title, panels, source.warnings, settings)


def param_names(path: Path) -> set[str]:
    """The params that a file declares; none if it cannot be read."""
    try:
        _, source, root = _document(path)
        return {name for node in (root, *panels_of(root, source).values()) for name in node.under("params").mapping}
    except InputError:
        return set()


def _document(target: Target) -> tuple[Path, Source, Node]:
    if isinstance(target, Mapping):
        path, source = Path("figure"), Source("figure", "")
        root = document_of(target, source)
    elif isinstance(target, str | os.PathLike):
        path = locate(target)
        root = parse_document(source := Source(str(path), read_text(path, MAX_BYTES)))
    else:
        raise InputError(f"expected a figure's name, a spec's path or a dict, not a {type(target).__name__}")
    if not isinstance(root.value, dict):
        raise source.fail(root.place, "a spec is a mapping with at least the key `curves`")
    if (version := root.get("version")) and str(version.value).isdecimal() and float(str(version.value)) > VERSION:
        raise source.fail(version.place, f"this rateplot reads spec version {VERSION}; upgrade it to read this file")
    note_case_twins(root, source)
    return path, source, root


class _PanelReader:
    """The limits on curves and points, and the review, are those of all panels together."""

    def __init__(self, path: Path, source: Source, root: Node, params: Mapping[str, object]) -> None:
        self.path, self.source, self.root, self.params, self.review = path, source, root, params, Review(source)
        self.curves = self.points = 0

    def panel(self, letter: str, node: Node) -> Panel | None:
        """None if its own keys have problems, which the source then holds."""
        scope = scope_of(node, self.params, self.source, self.path.parent)
        page = page_of(node, scope)
        entries = with_ids(with_loops(with_defaults(node, self.source), scope, self.curves))
        written = list(valid_curves(entries))
        page = page and with_columns(page, written, node, scope)
        curves = self._checked(curves_of(written, page, node, letter), page, node) if page else ()
        data = list(self._data(node.under("data"), scope, page.quantities if page else (EBN0.column, RATE.column)))
        if page is None:
            return None
        check_texts(page, dict(entries), node, scope)
        caption = page.title if letter and node.get("title") is not self.root.get("title") else ""
        scope.check_label(caption, node.under("title"))
        # A formula's file that cannot be read is among the problems already.
        subjects = [] if self.source.problems else [curve.subject for curve in curves]
        files = [self.path, *(file for each in subjects for file in each.files), *(file for file, _, _ in data)]
        readings = [*(reading for each in subjects for reading in each.readings), *(each for _, _, each in data)]
        series = tuple(each for _, found, _ in data for each in found)
        return Panel(page, curves, series, tuple(files), tuple(dict.fromkeys(readings)), caption)

    def _checked(self, curves: list[tuple[Curve, Node]], page: Page, panel: Node) -> tuple[Curve, ...]:
        self.curves += len(curves)
        self.review.written(panel.under("defaults").mapping)
        for curve, node in curves:
            self._count(len(curve.variable.grid or ()), node)
        for curve, node in curves:
            if curve.recipe:
                check_sweep(curve, node, self.curves, self.source)
            self.review.curve(curve, node)
        if not self.source.problems:
            review_columns(page, curves, panel, self.review)
            review_axes(page, curves, panel, self.review)
        return tuple(curve for curve, _ in curves)

    def _data(self, node: Node, scope: Scope, axes: tuple[str, str]) -> Iterator[tuple[Path, list[Data], Reading]]:
        items = node.items if node.value is None or isinstance(node.value, list) else [node]
        if len(items) > _MAX_DATA_FILES:
            raise self.source.fail(items[-1].place, f"there are more than the limit of {_MAX_DATA_FILES} data files")
        for item in items:
            if found := load("extensions.data.entry").read_data(item, scope, axes):
                self._count(sum(len(data.x) for data in found[1]), item)
                yield found

    def _count(self, points: int, node: Node) -> None:
        self.points += points
        if self.points > MAX_ALL_POINTS:
            raise self.source.fail(node.place, f"the curves and data pass the limit of {MAX_ALL_POINTS} points")
