"""How each curve looks. The looks follow what differs between the curves of a figure.

The kind of rate sets the look only where a figure has several kinds, and is then the same in every figure. Most
colours are from Okabe and Ito's palette for colour-blind readers. Curves also differ in their dashes or markers.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, cycle, product

from rateplot.curves.scenario import Scenario
from rateplot.picture.scene import MARKERS, Look
from rateplot.spec.figure import Curve, Panel
from rateplot.spec.keys.appearance import Style

BLUE, RED, GREEN, PINK, ORANGE, SKY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"
INDIGO, BROWN, GREY, BLACK = "#332288", "#8c510a", "#707070", "#000000"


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
    "outage-probability": Look(GREEN, "solid", "triangle-down"),
}
_GMI_BY_POLICY = {
    "tcp": Look(ORANGE, "dashed", "pentagon"),
    "tmf": Look(SKY, "dashed", "cross"),
    "tci": Look(INDIGO, "dashed", "triangle-down"),
    "waterfilling": Look(SKY, "dotted", "cross"),
}
_SIMULATION = Look(BLACK, "none", "circle", is_hollow=True)
_NO_FADING, _LIMIT = Look(GREY, "dotted"), Look(BLACK, "solid", width=0.9)
_DASHES = ["solid", "dashed", "dash-dot", "dotted", "long-dash", "dash-dot-dot"]
_MEMBERS = list(zip((BLUE, RED, GREEN, PINK, ORANGE, SKY, INDIGO, BROWN, GREY), MARKERS, strict=False))


def looks(panel: Panel, scale: float = 1.0) -> list[Look]:
    """One for each curve, and then for each set of data. `scale` widens the lines that have no width of their own."""
    wanted = _Palette(panel).looks()
    for _ in panel.data:
        wanted.append(_distinct(Look(BLACK, "none", "star"), wanted))
    styles = [*(curve.style for curve in panel.curves), *(data.style for data in panel.data)]
    return [_styled(replace(look, width=look.width * scale), style) for look, style in zip(wanted, styles, strict=True)]


def looks_of_panels(panels: Sequence[Panel], scale: float = 1.0) -> list[list[Look]]:
    """A curve keeps the look of its first panel. A new one avoids the looks that already stand for other curves."""
    seen: list[tuple[Curve, bool, Look]] = []
    found = []
    for panel in panels:
        own, has_points = looks(panel, scale), shows_points(panel)
        earlier = [(curve, look) for curve, with_points, look in seen if with_points == has_points]
        kept = [next((look for other, look in earlier if _is_the_same(curve, other)), None) for curve in panel.curves]
        if any(kept) and len(set(filter(None, kept))) == len([*filter(None, kept)]):
            taken = [look for _, look in earlier]
            for index, (curve, look) in enumerate(zip(panel.curves, kept, strict=True)):
                own[index] = look or _styled(_apart_from(taken, own[index]), curve.style)
                taken.append(own[index])
        seen += [(curve, has_points, look) for curve, look in zip(panel.curves, own, strict=False)]
        found.append(own)
    return found


def _styled(look: Look, style: Style | None) -> Look:
    return replace(look, **{key: value for key, value in style or () if value is not None})


def shows_points(panel: Panel) -> bool:
    """Markers then stand for data or simulations, and for nothing else."""
    return bool(panel.data) or any(curve.simulation for curve in panel.curves)


def _is_the_same(curve: Curve, other: Curve) -> bool:
    is_drawn_alike = (curve.style, bool(curve.simulation)) == (other.style, bool(other.simulation))
    return is_drawn_alike and (curve.subject == other.subject or (curve.label == other.label != ""))


def _apart_from(taken: Sequence[Look], look: Look) -> Look:
    """With another colour and marker, if one of the others has this very look."""
    if look not in taken:
        return look
    color, marker = _least_used(taken)
    return replace(look, color=color, marker="none" if look.marker == "none" else marker)


def simulation_look(markers: Sequence[str]) -> Look:
    """For the one legend entry of all simulated points."""
    return replace(_SIMULATION, marker=markers[0])


def _limit_look(scenario: Scenario) -> Look | None:
    """For the capacities that other rates are measured against: without fading, and with full CSIT or none."""
    channel = scenario.plan.channel
    if scenario.rate.kind != "capacity" or not scenario.plan.receiver_knows_gain or channel.early:
        return None
    if channel.is_unfaded:
        return _NO_FADING
    if channel.has_full_csit:
        return _LIMIT
    return replace(_LIMIT, line="long-dash") if channel.transmitter_states == 1 else None


def _look_of_its_kind(scenario: Scenario) -> Look:
    if scenario.flash:
        return Look(SKY, "long-dash", "star")
    usual = _BY_RATE.get(scenario.rate.kind, _BY_RATE["mi"])
    return _GMI_BY_POLICY.get(scenario.policy.kind, usual) if scenario.rate.kind == "gmi" else usual


class _Palette:
    """A loop's first name sets the colour and the marker, alike across families. Each family has its own dashes."""

    def __init__(self, panel: Panel) -> None:
        self.curves = panel.curves
        self.has_points = shows_points(panel)
        self.fixed = self._limits() | self._formulas()
        ordinary = [curve for curve in self.curves if curve.id not in self.fixed]
        self.kinds = {curve.id: _look_of_its_kind(curve.scenario) for curve in ordinary if curve.scenario}
        if len(set(self.kinds.values())) == 1:
            self.kinds = {}
        self.values = list(dict.fromkeys(curve.member[0] for curve in self.curves if curve.member))

    def _limits(self) -> dict[str, Look]:
        """They stand apart only beside other curves, and only if they can be told from each other."""
        scenarios = [curve for curve in self.curves if curve.scenario]
        found = {c.id: look for c in scenarios if not c.member and (look := _limit_look(c.scenario))}
        if len(found) == len(self.curves):
            return {}
        counts = Counter(found.values())
        found = {name: look for name, look in found.items() if counts[look] == 1}
        return dict.fromkeys(found, _LIMIT) if list(found.values()) == [_NO_FADING] else found

    def _formulas(self) -> dict[str, Look]:
        """Beside channels, a formula is a thin black line."""
        if not any(curve.scenario for curve in self.curves):
            return {}
        alone = [curve.id for curve in self.curves if not (curve.scenario or curve.member)]
        lines = cycle(("dashed", "dash-dot", "dotted", "dash-dot-dot"))
        return {name: Look(BLACK, line, width=0.8) for name, line in zip(alone, lines, strict=False)}

    def looks(self) -> list[Look]:
        chosen = self.fixed | self._families()
        for curve in (curve for curve in self.curves if curve.id not in chosen):
            look, others = self.kinds.get(curve.id), list(chosen.values())
            color, marker = _least_used(others)
            if look is None or look in others:
                look = Look(color, look.line if look else "solid", marker)
            chosen[curve.id] = _distinct(look, others)
        return self._without_false_data([chosen[curve.id] for curve in self.curves])

    def _families(self) -> dict[str, Look]:
        """A family is a curve with `for`, at one value of each name after the first."""
        families: dict[tuple[str, ...], list[Curve]] = {}
        for curve in (curve for curve in self.curves if curve.member):
            families.setdefault((curve.place, *curve.member[1:]), []).append(curve)
        chosen: dict[str, Look] = {}
        for members in families.values():
            is_an_aside = not members[0].scenario and any(curve.scenario for curve in self.curves)
            pens = [_MEMBERS[self.values.index(curve.member[0]) % len(_MEMBERS)] for curve in members]
            taken = {look.line for look in chosen.values() if look.color in dict(pens)}
            usual = "dashed" if is_an_aside else self.kinds.get(members[0].id, _LIMIT).line
            line = next((line for line in (usual, *_DASHES[is_an_aside:]) if line not in taken), usual)
            for curve, (color, marker) in zip(members, pens, strict=True):
                own = Look(color, line, width=0.7) if is_an_aside else Look(color, line, marker)
                chosen[curve.id] = own if is_an_aside else _distinct(own, list(chosen.values()))
        return chosen

    def _without_false_data(self, looks: list[Look]) -> list[Look]:
        """Beside data or a simulation, only simulated curves keep markers. Unused dashes tell the others apart."""
        if not self.has_points:
            return looks
        spare, seen, plain = [line for line in _DASHES if all(look.line != line for look in looks)], set(), []
        losing = [
            not curve.simulation and look.marker != "none" for curve, look in zip(self.curves, looks, strict=True)
        ]
        lines = [look.line for look in compress(looks, losing)]
        has_enough = len(lines) - len(set(lines)) <= len(spare)
        for curve, look, loses in zip(self.curves, looks, losing, strict=True):
            if curve.simulation:
                look = replace(look, marker=look.marker.replace("none", "star"), is_hollow=True)
            elif loses:
                look = replace(
                    look, marker="none", line=spare.pop(0) if look.line in seen and has_enough else look.line
                )
                seen.add(look.line)
            plain.append(look)
        return plain


def _least_used(looks: Sequence[Look]) -> tuple[str, str]:
    """The colour that the fewest of them have, and its marker."""
    return min(_MEMBERS, key=lambda member: sum(look.color == member[0] for look in looks))


def _distinct(look: Look, others: list[Look]) -> Look:
    taken, colors = {(other.line, other.marker) for other in others}, {other.color for other in others}
    members = sorted(_MEMBERS, key=lambda member: member[0] in colors)
    lines = [look.line, *(line for line in _DASHES if look.line != "none")]
    options = [look, *(Look(color, line, marker) for line, (color, marker) in product(lines, members))]
    return next((option for option in options if (option.line, option.marker) not in taken), look)
