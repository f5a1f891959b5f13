"""The legend entry of a curve that has neither a label nor an id."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from rateplot.core.fields import word
from rateplot.core.records import Record
from rateplot.curves.formula import Formula
from rateplot.curves.scenario import Scenario
from rateplot.spec.syntax.params import as_label

_SLOTS = {"fading": "", "csir": "CSIR ", "csit": "CSIT ", "power": "", "input": "", "rate": ""}
"""Each with the text before its kind. Both ends' side information has kinds of the same names."""
_LONGEST_VALUE = 20


class Unnamed(NamedTuple):
    subject: Scenario | Formula
    loop: Mapping[str, Any]
    """The values of its loop variables."""


def usual_labels(curves: Sequence[Unnamed], has_a_channel: bool) -> list[str]:
    """What sets each apart: its kinds, then any parameters that are still needed, and its loop variables.

    `has_a_channel` says whether any curve of the figure is no formula.
    """
    described = [_description(curve.subject) for curve in curves]
    scenarios = [each for each in described if each]
    shown = [slot for slot in _SLOTS if len({each[slot] for each in scenarios}) > 1]

    def words(index: int, keys: Sequence[str]) -> list[str]:
        (subject, loop), own = curves[index], described[index]
        kinds = [own[key] for key in keys if key in own and own[key] not in map(word, loop.values())]
        if isinstance(subject, Formula) and has_a_channel:
            if subject.quantity.is_a_probability:
                return ["Asymptote"]
            kinds = ["formula"]
        return [*kinds, *(as_label(name, value) for name, value in loop.items())]

    plain, labels = [words(index, shown) for index in range(len(curves))], []
    for index, own in enumerate(described):
        twins = [other for other, text in zip(described, plain, strict=True) if text == plain[index]]
        needed = [key for key, text in own.items() if any(twin.get(key) != text for twin in twins)]
        labels.append(", ".join(words(index, shown + needed)))
    return labels


def _description(subject: Scenario | Formula) -> dict[str, str]:
    """A text for each kind and for each short parameter, by its key."""
    if isinstance(subject, Formula):
        return {}
    texts = {}
    for slot, prefix in _SLOTS.items():
        part = subject.policy if slot == "power" else getattr(subject, slot)
        texts[slot] = prefix + getattr(part, "kind", "own")
    for slot, part in subject:
        for path, value in _written(part):
            if isinstance(value, str | int | float) and len(str(value)) <= _LONGEST_VALUE and value != math.inf:
                texts[".".join((slot, *path))] = as_label(" ".join(reversed(path)), value)
    return texts


def _written(part: object) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The values that were given, also within a mapping of its own, each with its path of keys."""
    for key, value in part if isinstance(part, Record) else ():
        if key in getattr(part, "model_fields_set", ()):
            yield (key,), value
            yield from (((key, *path), inner) for path, inner in _written(value))
