"""A spec from Python. It is written out as YAML, so that it is read, limited and explained like any other."""

import numbers
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import yaml

from rateplot.core.errors import InputError
from rateplot.core.fields import word
from rateplot.core.records import Record
from rateplot.curves.scenario import Scenario
from rateplot.spec.syntax.document import MAX_DEPTH, MAX_VALUES

_NONE_IS_A_WORD = ("fading", "csir", "csit", "legend", "marker")
_NONE_IS_NOTHING = ("block", "antennas")
"""It undoes one from `defaults`. For any other key, None is the same as leaving it out."""


class _Dumper(yaml.SafeDumper):
    """It writes None as an empty value, since a spec reads `null` as text."""


_Dumper.add_representer(type(None), lambda dumper, _: dumper.represent_scalar("tag:yaml.org,2002:null", ""))


def as_yaml(spec: Mapping[Any, Any]) -> tuple[str, dict[str, Any]]:
    """The text, and the objects that stand in it by name."""
    objects: dict[str, Any] = {}
    count = 0

    def plain(value: Any, depth: int, key: object = None) -> Any:
        nonlocal count
        if (count := count + 1) > MAX_VALUES or depth > MAX_DEPTH:
            raise InputError(f"the spec passes the limit of {MAX_VALUES} values, or of {MAX_DEPTH} levels")
        if isinstance(value, Record):
            objects[name := f"<{type(value).__name__} {len(objects) + 1}>"] = value
            return {"scenario": name} if isinstance(value, Scenario) and key != "scenario" else name
        if isinstance(value, Mapping):
            # A param or a loop variable may stand for a kind.
            words = [name for name in value if word(name) in _NONE_IS_A_WORD or word(key) in ("params", "for")]
            kept = {name: "none" if item is None and name in words else item for name, item in value.items()}
            kept = {name: item for name, item in kept.items() if item is not None or word(name) in _NONE_IS_NOTHING}
            return {str(name): plain(item, depth + 1, name) for name, item in kept.items()}
        if isinstance(value, np.ndarray | np.generic):
            return plain(value.tolist(), depth, key)
        if isinstance(value, list | tuple | range):
            return [
                "none" if item is None else plain(item, depth + 1, key if word(key) == "for" else None)
                for item in value
            ]
        if isinstance(value, str | os.PathLike):
            return str(value)
        if value is None or isinstance(value, int | float):
            return value
        if isinstance(value, numbers.Real):
            return float(value)
        if isinstance(value, complex):
            return f"{value.real!r}{value.imag:+}j"
        raise InputError(f"a spec holds text, numbers, lists, dicts and scenarios, but no {type(value).__name__}")

    return yaml.dump(plain(spec, 0), Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=10_000), objects


def with_objects(value: Any, objects: Mapping[str, Any]) -> Any:
    """A curve's keys, with each object in place of its name."""
    return {key: objects.get(item, item) if isinstance(item, str) else item for key, item in value.items()}
