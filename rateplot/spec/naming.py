"""The legend entry of a curve that has neither a label nor an id."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from rateplot.core.fields import OPTIMAL, word
from rateplot.core.kinds import spelt_out
from rateplot.core.records import Record
from rateplot.curves.formula import Formula
from rateplot.curves.scenario import Scenario
from rateplot.spec.syntax.templates import as_label, as_math

_NAMES = {
    "fading": {
        "none": "No fading", "on-off": "On-off", "rayleigh": "Rayleigh", "rice": "Rice", "nakagami": "Nakagami",
        "lognormal": "Lognormal", "alpha-mu": r"$\alpha$-$\mu$", "kappa-mu": r"$\kappa$-$\mu$",
        "product": "Cascaded", "density": "Own density", "discrete": "Discrete", "measured": "Measured",
    },
    "csir": {
        "none": "no CSIR", "full": "full CSIR", "effective": "best CSIR", "indicator": "one bit of CSIR",
        "flipped": "noisy CSIR", "estimate": "estimated CSIR", "pilots": "CSIR from pilots",
    },
    "csit": {
        "none": "no CSIT", "full": "full CSIT", "csir": "CSIT = CSIR", "quantized": "quantized CSIT",
        "output": "output feedback", "outdated": "outdated CSIT",
    },
    "input": {"gaussian": "Gaussian input", "flash": "flash signalling", "points": "own points"},
    "power": {
        "constant": "constant power", "optimal": "optimal power", "levels": "fixed levels",
        "waterfilling": "waterfilling", "best-csir": "best-CSIR levels", "tcp": "TCP", "tmf": "TMF", "tci": "TCI",
        "tmmse": "TMMSE", "pilot": "pilot scheme",
    },
    "rate": {
        "capacity": "capacity", "mi": "mutual information", "gmi": "GMI", "rgmi": "reverse GMI",
        "hardening-bound": "hardening bound", "gmi-k2": "GMI, $K=2$", "gmi-kinf": r"GMI, $K=\infty$",
        "gmi-cells": "GMI with cells", "bicm": "BICM", "outage-capacity": "outage capacity",
        "outage-probability": "outage probability", "throughput": "throughput",
    },
}  # fmt: skip
"""In the order of a label. A modulation is named by its order."""
_MAIN_KEYS = ("fading.k", "fading.k_db", "fading.m", "fading.sigma_db")
"""A law is not named without these."""
_FORMS = {"fading.k": "$K={}$", "fading.k_db": "$K={}$ dB", "fading.sigma_db": r"$\sigma={}$ dB"}
_LONGEST_VALUE = 20


class _Item(NamedTuple):
    text: str
    values: tuple[object, ...] = ()
    """What the text tells, so that a loop variable with such a value need not be named too."""


_ABSENT = _Item("")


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
    differing = [slot for slot in _NAMES if len({each[slot].text for each in scenarios}) > 1]
    if len(scenarios) == 1 and not any(curve.loop for curve, own in zip(curves, described, strict=True) if own):
        # Nothing sets it apart from another channel, so it is named by what it computes.
        differing = ["input", "rate"] if scenarios[0]["input"].values != ("gaussian",) else ["rate"]
    telling = [_telling(curve.subject, differing) for curve in curves]
    plain = [_words(*each, has_a_channel) for each in zip(curves, described, telling, strict=True)]

    labels = []
    for curve, own, keys, words in zip(curves, described, telling, plain, strict=True):
        twins = [other for other, theirs in zip(described, plain, strict=True) if theirs == words]
        needed = [key for key, item in own.items() if any(twin.get(key, _ABSENT).text != item.text for twin in twins)]
        labels.append(", ".join(_words(curve, own, list(dict.fromkeys(keys + needed)), has_a_channel)))
    return labels


def _telling(subject: Scenario | Formula, differing: Sequence[str]) -> list[str]:
    """The keys that name a curve: those that differ, without any that go without saying beside the others."""
    if isinstance(subject, Formula):
        return []
    is_gaussian, rate = subject.input.kind == "gaussian", subject.rate.kind
    goes_without_saying = {
        "power": subject.policy.kind == ("optimal" if rate == "capacity" else "constant") and len(differing) > 1,
        "input": is_gaussian and rate != "mi" and "rate" in differing,
        "rate": rate == "mi" and "input" in differing,
    }
    keys = [slot for slot in differing if not goes_without_saying.get(slot)]
    return [keys[0], *_MAIN_KEYS, *keys[1:]] if keys[:1] == ["fading"] else keys


def _words(curve: Unnamed, own: Mapping[str, _Item], keys: Sequence[str], has_a_channel: bool) -> list[str]:
    subject, loop = curve
    if isinstance(subject, Formula) and has_a_channel and subject.quantity.is_a_probability:
        return ["Asymptote"]
    items = [own[key] for key in keys if key in own]
    words = ["formula"] if isinstance(subject, Formula) and has_a_channel else [item.text for item in items]
    if words and (words[0] == "formula" or keys[0] in _NAMES):
        words[0] = words[0][0].upper() + words[0][1:]
    said = [value for item in items for value in item.values]
    return [*words, *(as_label(name, value) for name, value in loop.items() if _as_value(value) not in said)]


def _as_value(value: object) -> object:
    """A loop variable's value, with a word such as 16-qam reduced to its kind."""
    if not isinstance(value, str):
        return value
    return (spelt_out("input", word(value)) or {"kind": word(value)})["kind"]


def _description(subject: Scenario | Formula) -> dict[str, _Item]:
    """An item for each kind and for each short parameter, by its key."""
    if isinstance(subject, Formula):
        return {}
    items = {slot: _name(slot, subject.policy if slot == "power" else getattr(subject, slot)) for slot in _NAMES}
    if subject.gain_db:
        items["gain_db"] = _Item(f"gain ${as_math(subject.gain_db)}$ dB", (subject.gain_db,))
    for slot, part in subject:
        for path, value in _written(part):
            if isinstance(value, str | int | float) and len(str(value)) <= _LONGEST_VALUE and value != math.inf:
                key, name = ".".join((slot, *path)), " ".join(reversed(path))
                items[key] = _Item(_parameter(key, name, value), (value,))
    return items


def _name(slot: str, part: Any) -> _Item:
    kind = getattr(part, "kind", "own law")
    if slot == "input" and (order := getattr(part, "order", None)):
        text = f"{order}-{kind.upper()}"
        return _Item({"2-PSK": "BPSK", "4-PSK": "QPSK"}.get(text, text), (kind, order))
    return _Item(_NAMES[slot].get(kind, kind), (kind,))


def _parameter(key: str, name: str, value: str | float) -> str:
    if value == OPTIMAL:
        return f"best {name}"
    return _FORMS[key].format(as_math(value)) if key in _FORMS and isinstance(value, float) else as_label(name, value)


def _written(part: object) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The values that were given, also within a mapping of its own, each with its path of keys."""
    for key, value in part if isinstance(part, Record) else ():
        if key in getattr(part, "model_fields_set", ()):
            yield (key,), value
            yield from (((key, *path), inner) for path, inner in _written(value))
