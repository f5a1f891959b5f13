"""How each curve looks. The look follows from what the curve is, so that it is the same in every figure.

Most colours are from Okabe and Ito's palette for colour-blind readers. No two curves of a figure share
dashes and marker, so colour is never the only difference.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

from rateplot.core.needs import Offer
from rateplot.curves.scenario import Scenario
from rateplot.spec.figure import Curve, Spec
from rateplot.spec.keys.appearance import MARKERS, Style

BLUE, RED, GREEN, PINK, ORANGE, SKY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"
INDIGO, BROWN, GREY, BLACK = "#332288", "#8c510a", "#707070", "#000000"

DASH_PATTERNS: dict[str, tuple[float, ...]] = {
    "solid": (),
    "none": (),
    "dashed": (3.6, 1.6),
    "dotted": (1.0, 1.4),
    "dash-dot": (5.0, 1.4, 1.0, 1.4),
    "long-dash": (7.0, 2.0),
    "dash-dot-dot": (4.5, 1.3, 1.0, 1.3, 1.0, 1.3),
}
"""In line widths."""


@dataclass(frozen=True)
class Look:
    color: str
    line: str
    marker: str = "none"
    width: float = 1.0

    @property
    def filled(self) -> bool:
        return self.line in ("solid", "dotted", "none")

    def with_style(self, style: Style | None) -> "Look":
        return replace(self, **{key: value for key, value in style or () if value is not None})


_BY_RATE = {
    "capacity": Look(INDIGO, "solid", "diamond"),
    "mi": Look(BLUE, "solid", "circle"),
    "bicm": Look(ORANGE, "dash-dot", "cross"),
    "rgmi": Look(GREEN, "dash-dot", "square"),
    "gmi": Look(RED, "dashed", "triangle"),
    "gmi-k2": Look(PINK, "dash-dot-dot", "diamond"),
    "gmi-kinf": Look(ORANGE, "dotted", "triangle-down"),
    "gmi-cells": Look(BROWN, "dash-dot-dot", "pentagon"),
    "hardening-bound": Look(GREY, "dash-dot", "plus"),
    "outage-capacity": Look(BROWN, "dashed", "square"),
    "throughput": Look(GREEN, "solid", "triangle-down"),
}
_GMI_BY_POLICY = {
    "tcp": Look(ORANGE, "dashed", "pentagon"),
    "tmf": Look(SKY, "dashed", "cross"),
    "tci": Look(INDIGO, "dashed", "triangle-down"),
    "waterfilling": Look(SKY, "dotted", "cross"),
}
_DASHES = [name for name in DASH_PATTERNS if name != "none"]
_MEMBERS = list(zip((BLUE, RED, GREEN, PINK, ORANGE, SKY, INDIGO, BROWN, GREY), MARKERS, strict=False))


def _usual(scenario: Scenario) -> Look:
    rate, channel = scenario.rate.kind, scenario.channel
    has_full_csit = Offer.FULL_CSIT in channel.offers
    if rate == "capacity" and not channel.early and Offer.KNOWN_GAIN in scenario.offers:
        if getattr(scenario.fading, "kind", "") == "none":
            return Look(GREY, "dotted")
        if channel.transmitter_states == 1 or has_full_csit:
            return Look(BLACK, "solid" if has_full_csit else "long-dash", width=0.9)
    if not scenario.offers & (Offer.GAUSSIAN_INPUT | Offer.CONSTELLATION):
        return Look(SKY, "long-dash", "star")
    usual = _BY_RATE.get(rate, _BY_RATE["mi"])
    return _GMI_BY_POLICY.get(scenario.policy.kind, usual) if rate == "gmi" else usual


def looks(spec: Spec, scale: float = 1.0) -> list[Look]:
    """One for each curve, and then for each set of data. `scale` widens the lines that have no width of their own."""
    chosen: list[Look] = []
    wanted = [*map(_in_its_family(spec), spec.curves), *[Look(BLACK, "none", "star")] * len(spec.data)]
    styles = [*(curve.style for curve in spec.curves), *(data.style for data in spec.data)]
    for look, style in zip(wanted, styles, strict=True):
        look = _distinct(look, chosen)
        chosen.append(replace(look, width=look.width * scale).with_style(style))
    return chosen


def _in_its_family(spec: Spec) -> Callable[[Curve], Look]:
    """A loop's first name sets the colour and the marker, alike across families. Its other names set the dashes."""
    firsts = list(dict.fromkeys(curve.member[0] for curve in spec.curves if curve.member))
    others = list(dict.fromkeys(curve.member[1:] for curve in spec.curves if len(curve.member) > 1))

    def look_of(curve: Curve) -> Look:
        usual = _usual(curve.scenario) if curve.scenario else Look(GREY, "dotted")
        if not curve.member:
            return usual
        color, marker = _MEMBERS[firsts.index(curve.member[0]) % len(_MEMBERS)]
        line = _DASHES[others.index(curve.member[1:]) % len(_DASHES)] if len(curve.member) > 1 else usual.line
        return Look(color, line, marker)

    return look_of


def _distinct(look: Look, others: list[Look]) -> Look:
    taken, colors = {(other.line, other.marker) for other in others}, {other.color for other in others}
    members = sorted(_MEMBERS, key=lambda member: member[0] in colors)
    lines = [look.line, *(line for line in DASH_PATTERNS if "none" not in (line, look.line))]
    options = [look, *(Look(color, line, marker) for line, (color, marker) in product(lines, members))]
    return next((option for option in options if (option.line, option.marker) not in taken), look)
