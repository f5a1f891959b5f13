"""From a spec file to a validated figure, collecting every problem on the way."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from rateplot.core.errors import InputError, did_you_mean, quoted, warn
from rateplot.core.fields import word
from rateplot.core.text import read_text
from rateplot.spec.catalog import locate
from rateplot.spec.figure import Spec
from rateplot.spec.keys.format import VERSION
from rateplot.spec.reader import AxesReader
from rateplot.spec.review import Review
from rateplot.spec.syntax.document import MAX_BYTES, Node, parse_document, twice
from rateplot.spec.syntax.mapping import as_yaml
from rateplot.spec.syntax.panels import panels_of
from rateplot.spec.syntax.source import Source

Target: TypeAlias = str | Path | Mapping[str, Any]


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
    spec = read_spec(target, params or {}).with_tolerance(tolerance)
    warn(spec.warnings)
    return spec


def read_spec(target: Target, params: Mapping[str, object]) -> Spec:
    """Leaves it to the caller to tell the user of the spec's `readings` and `warnings`."""
    objects: dict[str, Any] = {}
    if isinstance(target, Mapping):
        path, (text, objects) = Path("figure"), as_yaml(target)
    elif isinstance(target, str | os.PathLike):
        path = locate(target)
        text = read_text(path, MAX_BYTES)
    else:
        raise InputError(f"expected a figure's name, a spec's path or a dict, not a {type(target).__name__}")
    source = Source(str(path), text)
    root = _root_of(source)
    panels = panels_of(root, source) or {"": root}
    declared = dict.fromkeys(name for node in panels.values() for name in _param_names(node))
    if unknown := params.keys() - declared.keys():
        hint = did_you_mean(min(unknown), declared, listing="its params are") or "; it has no params"
        raise InputError(f"{path}: there is no param {quoted(min(unknown))} to set{hint}")

    specs: list[Spec] = []
    review = Review(source)
    for letter, node in panels.items():
        reader = AxesReader(path, source, objects, letter, specs, review)
        spec = reader.spec(node, params)
        if spec and (title := node.get("title")) and title is not root.get("title"):
            reader.check_label(spec.title, title)
            spec = replace(spec, caption=spec.title)
        specs += filter(None, [spec])
    if source.problems:
        raise source.error()
    review.finish(root, panels.values())
    remarks = tuple(f"{source.where(place)}: {text}" for place, text in sorted(source.warnings))
    return replace(specs[0] if "" in panels else _with_panels(specs, root), remarks=remarks)


def _root_of(source: Source) -> Node:
    root = parse_document(source)
    if not isinstance(root.value, dict):
        raise source.fail(root.place, "a spec is a mapping with at least the key `curves`")
    if (version := root.get("version")) and str(version.value).isdecimal() and float(str(version.value)) > VERSION:
        raise source.fail(version.place, f"this rateplot reads spec version {VERSION}; upgrade it to read this file")
    _note_case_twins(root, source)
    return root


def _note_case_twins(node: Node, source: Source) -> None:
    """Keys are read in any letter case, so `Rate` beside `rate` is a duplicate. Names are not keys."""
    seen: dict[str, Node] = {}
    for key, child in node.value.items() if isinstance(node.value, dict) else ():
        if (first := seen.setdefault(word(key), child)) is not child:
            source.note(child.key_place or child.place, twice(key, first.key_place, child.key_place))
        if word(key) not in ("params", "for"):
            _note_case_twins(child, source)
    for child in node.value if isinstance(node.value, list) and node.height > 1 else ():
        _note_case_twins(child, source)


def _with_panels(panels: list[Spec], root: Node) -> Spec:
    title = root.get("title")
    return replace(
        panels[0],
        title=" ".join(title.value.split()) if title and isinstance(title.value, str) else "",
        curves=tuple(curve for panel in panels for curve in panel.curves),
        data=tuple(data for panel in panels for data in panel.data),
        files=tuple(dict.fromkeys(file for panel in panels for file in panel.files)),
        readings=tuple(dict.fromkeys(reading for panel in panels for reading in panel.readings)),
        panels=tuple(panels),
    )


def _param_names(node: Node) -> list[str]:
    params = node.get("params")
    return list(params.value) if params and isinstance(params.value, dict) else []


def param_names(path: Path) -> set[str]:
    """The params that a file declares; none if it cannot be read."""
    try:
        root = parse_document(source := Source("", read_text(path, MAX_BYTES)))
        return {name for node in (root, *panels_of(root, source).values()) for name in _param_names(node)}
    except InputError:
        return set()
