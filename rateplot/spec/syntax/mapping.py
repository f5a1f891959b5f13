"""A spec from Python as nodes. Their places refer to a listing of the dict, which error messages quote."""

import numbers
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from rateplot.core.errors import InputError
from rateplot.core.fields import word
from rateplot.core.records import Record
from rateplot.curves.scenario import Scenario
from rateplot.spec.syntax.document import CONTROL, INVISIBLE, MAX_DEPTH, MAX_KEYS, MAX_VALUES, Node, size_of
from rateplot.spec.syntax.source import Place, Source

_NONE_IS_A_WORD = ("fading", "csir", "csit", "legend", "marker")
_NONE_IS_NOTHING = ("block", "antennas")
"""It undoes one from `defaults`. For any other key, None is the same as leaving it out."""


def document_of(spec: Mapping[Any, Any], source: Source) -> Node:
    listing = _Listing(source)
    root = listing.node(spec, "", "", 0, 0)
    source.text = "\n".join(listing.lines)
    return root


class _Listing:
    """It is laid out as YAML would be, with a line for each value."""

    def __init__(self, source: Source) -> None:
        self.source, self.values, self.lines = source, 0, list[str]()

    def node(self, value: Any, key: str, line: str, indent: int, depth: int) -> Node:
        """`line` is what stands before the value, and `indent` is that of any further lines."""
        value = _plain(value, key)
        self.values += size_of(value) if isinstance(value, str) else 1
        if self.values > MAX_VALUES or depth > MAX_DEPTH:
            raise InputError(f"the spec passes the limit of {MAX_VALUES} values, or of {MAX_DEPTH} levels")
        if not (isinstance(value, dict | list) and value):
            return self._leaf(value, line)
        if line.endswith(": "):
            self.lines.append(line.rstrip())
            indent -= 2 if isinstance(value, list) else 0
            line = " " * indent
        place, children = Place(len(self.lines), len(line)), []
        for item in value:
            if isinstance(value, dict):
                key_place = Place(len(self.lines), len(line), len(item))
                children.append(child := self.node(value[item], item, f"{line}{item}: ", indent + 2, depth + 1))
                child.key_place = key_place
            else:
                children.append(self.node(item, key if word(key) == "for" else "", f"{line}- ", indent + 2, depth + 1))
            line = " " * indent
        height = 1 + max(child.height for child in children)
        return Node(
            dict(zip(value, children, strict=True)) if isinstance(value, dict) else children, place, None, 1, height
        )

    def _leaf(self, value: Any, line: str) -> Node:
        shown = f"<{type(value).__name__}>" if isinstance(value, Record) else "" if value is None else str(value)
        place = Place(len(self.lines), len(line), len(shown))
        self.lines.append((line + shown).replace("\n", " "))
        if CONTROL.search(shown):
            self.source.note(place, "this text holds a control character")
            return Node("?", place)
        return Node(value, place, None, size_of(shown))


def _plain(value: Any, key: str) -> Any:
    """One level of it: a dict, a list, text, a record or None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Scenario) and key != "scenario":
        return {"scenario": value}
    if value is None or isinstance(value, Record):
        return value
    if isinstance(value, Mapping):
        return _without_none(value, key)
    if isinstance(value, list | tuple | range):
        return ["none" if item is None else item for item in value[: MAX_VALUES + 1]]
    if isinstance(value, str | os.PathLike):
        return str(value).translate(INVISIBLE)
    if isinstance(value, int):
        return str(value).lower()
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, complex):
        return f"{value.real!r}{value.imag:+}j"
    raise InputError(f"a spec holds text, numbers, lists, dicts and scenarios, but no {type(value).__name__}")


def _without_none(mapping: Mapping[Any, Any], key: str) -> dict[str, Any]:
    if len(mapping) > MAX_KEYS:
        raise InputError(f"a dict in the spec has more than the limit of {MAX_KEYS} keys")
    kept = {}
    for name, item in mapping.items():
        # A param or a loop variable may stand for a kind.
        if item is None and (word(name) in _NONE_IS_A_WORD or word(key) in ("params", "for")):
            kept[str(name)] = "none"
        elif item is not None or word(name) in _NONE_IS_NOTHING:
            kept[str(name)] = item
    return kept
