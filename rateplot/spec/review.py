"""Warnings about a spec that is valid, but would not draw what its writer meant. None needs a rate to be computed."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from rateplot.core.errors import Code, quoted
from rateplot.core.fields import word
from rateplot.core.kinds import load
from rateplot.core.results import result_named
from rateplot.curves.advice import remarks_on_keys
from rateplot.curves.scenario import Scenario
from rateplot.paper.remarks import Remark
from rateplot.spec.figure import Curve
from rateplot.spec.keys.appearance import Style
from rateplot.spec.keys.format import Page
from rateplot.spec.syntax.document import Node
from rateplot.spec.syntax.source import Place, Source

_WIDE_STEP_DB = 5.0
"""Two SNRs this far apart were probably meant as a range."""
VISIBLE_GAP = 0.05
"""A curve that ends more than this fraction of an axis short of its end looks cut off."""
_SAID_BY_A_LABEL = {
    "ebn0_db": r"e\W*_?\W*(text|mathrm|rm)?\W*b\W*(over)?\W*n|(snr|energy) per bit",
    "snr_db": r"\bsnr\b(?! per bit)|signal.to.noise|e\W*_?\W*(text|mathrm|rm)?\W*s\W*n\W*_?\W*[0o]|transmit power",
    "outage_probability": r"outage prob|probability of outage|^outage$|p\W*_\W*(text|mathrm|rm)?\W*out",
    "rate_bits": r"\bbits?\b|bpcu|bps|capacity|spectral eff|throughput|mutual inf|(?<!error )\brate\b",
}


class Review:
    """The warnings about a whole spec. A key that serves several curves gets one only if it has an effect on none."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._remarks: dict[Place, tuple[str, str]] = {}
        self._used: set[Place] = set()
        self._without_a_line: dict[tuple[str, Place], str] = {}
        self._with_a_line: set[tuple[str, Place]] = set()

    def written(self, defaults: Mapping[str, Node]) -> None:
        for key, node in defaults.items():
            text = "in `defaults` has no effect: every curve has its own, or is a formula"
            self._remarks.setdefault(node.key_or_value, (key, text))

    def curve(self, curve: Curve, node: Node) -> None:
        remarks = [remarks_on_keys(each.plan) for each in curve.subjects if isinstance(each, Scenario)] or [{}]
        for key, child in node.mapping.items():
            inner = [((key, name), item) for name, item in child.mapping.items()]
            for path, item in [((key,), child), *inner]:
                path, place = tuple(word(name).replace("-", "_") for name in path), item.key_or_value
                if all(path in found for found in remarks):
                    self._remarks[place] = ".".join(path), remarks[0][path]
                elif path[0] == "simulation" and curve.simulation:
                    continue
                elif not path[1:] or path[:1] not in remarks[0]:
                    self._used.add(place)

    def key(self, name: str, node: Node, why_no_effect: str) -> None:
        place = node.key_or_value
        if why_no_effect:
            self._remarks[place] = name, Remark.no_effect(name, why_no_effect).text
        else:
            self._used.add(place)

    def line(self, curve: Curve, node: Node, lacks: str) -> None:
        """Panels may share a curve and its legend entry, so one line is enough."""
        if lacks:
            self._without_a_line.setdefault((curve.id, node.place), lacks)
        else:
            self._with_a_line.add((curve.id, node.place))

    def finish(self, root: Node, panels: Collection[Node]) -> None:
        for place, (key, text) in self._remarks.items():
            if place not in self._used:
                self.source.warn(place, f"`{key}` {text}")
        for (name, place), lacks in self._without_a_line.items():
            if (name, place) not in self._with_a_line:
                self.source.warn(place, f"gets no line, since it has no column {lacks}", name, Code.NO_LINE)
        words = set(_words_in(root))
        for holder in (*panels, *(curve for panel in panels for curve in panel.under("curves").items)):
            for key in ("params", "for"):
                mappings = [holder.under(key), *holder.under(key).items]
                for name, node in (item for mapping in mappings for item in mapping.mapping.items()):
                    if name not in words:
                        self.source.warn(node.key_or_value, f"nothing uses {quoted(name)}, so it has no effect")


def _words_in(node: Node) -> Iterator[str]:
    """Those that could name a param."""
    if isinstance(node.value, str):
        yield from re.findall(r"[A-Za-z_]\w*", node.value)
    for key, child in node.mapping.items():
        is_text = word(key) in ("label", "title", "id", "text", "source") and isinstance(child.value, str)
        if is_text:
            yield from re.findall(r"\{\{\s*(\w+)", str(child.value))
        elif word(key) not in ("param", "quantity") or not isinstance(child.value, str):
            yield from _words_in(child)
        if word(key) == "ticks":
            yield from re.findall(r"[A-Za-z_]\w*", " ".join(child.mapping))
    for child in node.items:
        yield from _words_in(child)


def review_axes(page: Page, curves: Sequence[tuple[Curve, Node]], root: Node, review: Review) -> None:
    source = review.source
    for name, axis, quantity in zip("xy", (page.axes.x, page.axes.y), page.quantities, strict=True):
        label = (axis.label or "").lower()
        said = [each for each, pattern in _SAID_BY_A_LABEL.items() if re.search(pattern, label)]
        place = root.find(("axes", name, "label")).place
        if said and quantity in _SAID_BY_A_LABEL and quantity not in said:
            source.warn(place, f"this label names {said[0]}, but the axis shows {quantity}; set `quantity: {said[0]}`")
        elif quantity == "rate_bits" and re.search(r"\bnats?\b", label):
            source.warn(place, "this label names nats, but the axis's `quantity` is rate_bits, in bits")
    _review_simulation(page, curves, root, review)
    for curve, node in curves:
        _review_line(curve, page, node.get("snr_db") or root.get("snr_db") or node, source)
    if curves and page.quantities[0] == "snr_db" and page.axes.x.range and not page.sweep:
        (left, right), spans = page.axes.x.range, np.array([curve.variable.span for curve, _ in curves])
        written = root.get("snr_db") or curves[0][1].get("snr_db")
        if written and max(spans.min() - left, right - spans.max()) > VISIBLE_GAP * (right - left):
            ends = f"from {spans.min():g} to {spans.max():g} dB, but the axis from {left:g} to {right:g}"
            source.warn(written.place, f"`snr_db` runs {ends}; widen it, or leave it out")


def _review_simulation(page: Page, curves: Sequence[tuple[Curve, Node]], root: Node, review: Review) -> None:
    reason = "a simulation estimates rates and outage, but the y axis shows another quantity"
    for curve, node in curves:
        if (key := node.get("simulation") or root.get("simulation")) and (curve.simulation or not curve.scenario):
            can_be_drawn = result_named(page.quantities[1]) in load("extensions.simulation.markers").QUANTITIES
            has_an_effect = can_be_drawn and curve.simulation is not None
            review.key(
                "simulation", key, "" if has_an_effect else reason if curve.scenario else "a formula has no channel"
            )


def _review_line(curve: Curve, page: Page, snr_node: Node, source: Source) -> None:
    style, snr, name = curve.style or Style(), curve.snr_db, f"curve {quoted(curve.id)}"
    if style.line == "none" and style.marker == "none" and curve.label:
        source.warn(snr_node.place, f"{name} has a legend entry, but its `style` has no line and no marker")
    if curve.variable.column != "snr_db":
        return
    if isinstance(snr, tuple) and len(snr) == 2 and snr[1] - snr[0] > _WIDE_STEP_DB and style.line != "none":
        advice = f"for a curve, write {{from: {snr[0]:g}, to: {snr[1]:g}}}"
        source.warn(snr_node.place, f"this `snr_db` is two points, which a straight line joins; {advice}")
    window, (low, high) = page.axes.x.range, curve.variable.span
    if page.quantities[0] == "snr_db" and window and (high < window[0] or low > window[1]):
        source.warn(
            snr_node.place, "gets no line, since its `snr_db` lies outside the axis's range", curve.id, Code.NO_LINE
        )
