"""Reading the keys of one set of axes, and noting every problem on the way."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from pydantic import ValidationError

from rateplot.core.arrays import from_db
from rateplot.core.errors import InputError, did_you_mean, quoted
from rateplot.core.expression import Expression
from rateplot.core.fields import FieldError, word
from rateplot.core.kinds import load
from rateplot.core.records import KeyPath, Record, UnknownKeyError, causes, dotted
from rateplot.core.results import Result
from rateplot.core.setting import RangeError, Setting
from rateplot.core.text import STANDARD_INPUT, Reading
from rateplot.curves.formula import Formula
from rateplot.curves.method import method_of
from rateplot.curves.points import RATE
from rateplot.curves.scenario import Scenario
from rateplot.spec.figure import Curve, Data, Spec
from rateplot.spec.keys.format import MAX_ALL_POINTS, MAX_CURVES, CurveEntry, FormulaEntry, Page, Simulation, SnrOnly
from rateplot.spec.labels import math_problem, text_problem
from rateplot.spec.loops import Loop, Member
from rateplot.spec.naming import Unnamed, usual_labels
from rateplot.spec.recipe import PART_KEYS, Recipe, parts_among
from rateplot.spec.review import Review, review_axes
from rateplot.spec.syntax.document import MAX_VALUES, Node, parse_document
from rateplot.spec.syntax.mapping import with_objects
from rateplot.spec.syntax.params import as_text, check_name, filled, read_value, weight
from rateplot.spec.syntax.source import Source
from rateplot.spec.variables import check_values, default_snrs, variable_of, with_whole_numbers

R = TypeVar("R", bound=Record)
_MAX_DATA_FILES = 20


def typed_value(text: str, name: str) -> Node:
    """A YAML value from the command line."""
    source = Source(name, text)
    node = parse_document(source)
    if source.problems:
        raise source.error()
    return node


class _Written(NamedTuple):
    """A curve that is valid by itself."""

    id: str
    node: Node
    member: Member
    texts: tuple[str, ...]
    entry: CurveEntry | FormulaEntry
    subject: Scenario | Formula

    @property
    def shown(self) -> Result:
        if isinstance(self.subject, Formula):
            return RATE if self.subject.gives_a_rate else self.subject.quantity
        return method_of(self.subject.plan).shown


def _simulation(entry: CurveEntry | FormulaEntry, page: Page) -> Simulation | None:
    if isinstance(entry, FormulaEntry):
        return None
    return entry.simulation if "simulation" in entry.model_fields_set else page.simulation


def _labels(written: list[_Written]) -> list[str]:
    unnamed = {
        each.id: Unnamed(each.subject, {name: bound.value for name, bound in each.member.items()})
        for each in written
        if each.entry.label is None and not each.entry.id
    }
    has_a_channel = any(isinstance(each.subject, Scenario) for each in written)
    usual = dict(zip(unnamed, usual_labels(list(unnamed.values()), has_a_channel), strict=True))
    return [(usual.get(each.id) or each.id) if each.entry.label is None else each.entry.label for each in written]


class AxesReader:
    """Reads one set of axes. `earlier` are the panels before it, which count towards the limits."""

    def __init__(
        self, path: Path, source: Source, objects: dict[str, Any], panel: str, earlier: list[Spec], review: Review
    ) -> None:
        self.path, self.source, self.objects, self.panel, self.review = path, source, objects, panel, review
        self.earlier_curves = sum(len(spec.curves) for spec in earlier)
        self.points = sum(len(curve.variable.grid or ()) for spec in earlier for curve in spec.curves)
        self.points += sum(len(data.x) for spec in earlier for data in spec.data)
        self.params: dict[str, Any] = {}
        self.declared: dict[str, Node] = {}
        self.ids: dict[str, Node] = {}
        self.files = [path]
        self.readings: dict[Reading, None] = {}

    def spec(self, root: Node, overrides: Mapping[str, object]) -> Spec | None:
        """None if there are problems, which the source then holds."""
        assert isinstance(root.value, dict)
        self.read_params(root.get("params"), overrides)
        # These are validated entry by entry, so that one fault does not hide the others.
        apart: dict[str, Any] = {"params": None, "defaults": None, "data": None, "curves": []}
        keys = {
            key: apart[word(key)] if word(key) in apart else filled(node, self.params, self.source, word(key))
            for key, node in root.value.items()
        }
        page = self.validate(Page, keys, root, self.params)
        if page and page.sweep and not self.is_sweepable(page.sweep.param, root.find(("sweep", "param"))):
            page = None
        written = list(self.entries(root))
        page = page and self.with_the_usual_quantity(page, written, root)
        found = list(self.curves(written, root, page)) if page else []
        data = tuple(self.data(root.get("data"), page))
        if page is None:
            return None
        curves = with_whole_numbers([curve for curve, _ in found], page)
        for curve, (_, node) in zip(curves, found, strict=True):
            self.check_sweep(curve, node, self.earlier_curves + len(curves))
            self.review.curve(curve, node)
        if not self.source.problems:
            review_axes(
                page, [(curve, node) for curve, (_, node) in zip(curves, found, strict=True)], root, self.review
            )
        self.check_texts(page, root)
        name = "figure" if self.path == STANDARD_INPUT else self.path.stem
        return Spec(name, page.title, tuple(curves), page, data, tuple(self.files), tuple(self.readings))

    def is_sweepable(self, name: str, node: Node) -> bool:
        if name not in self.params:
            hint = did_you_mean(name, self.params, listing="there are") or f"; add it, as in `params: {{{name}: 1}}`"
            self.source.note(node.place, f"sweep.param: {quoted(name)} is not in `params`{hint}")
        elif isinstance(self.params[name], list):
            self.source.note(node.place, f"sweep.param: {quoted(name)} is a list; to sweep a list, give it as `values`")
        return name in self.params and not isinstance(self.params[name], list)

    def check_sweep(self, curve: Curve, node: Node, curves: int) -> None:
        try:
            if curve.recipe:
                check_values(curve, curves)
        except InputError as error:
            self.source.note(node.place, f"curve {quoted(curve.id)}: {error}")

    def check_texts(self, page: Page, root: Node) -> None:
        """The labels outside the curves, and the names that refer to curves."""
        for name, axis in (("x", page.axes.x), ("y", page.axes.y)):
            self.check_label(axis.label, root.find(("axes", name, "label")))
            for _, label in axis.ticks or ():
                self.check_label(label, root.find(("axes", name, "ticks")))
        named: list[tuple[str | None, KeyPath]] = [(page.reference, ("reference",))]
        for index, note in enumerate(page.notes):
            self.check_label(note.text, root.find(("notes", index, "text")))
            named.append((note.curve, ("notes", index, "curve")))
        for wanted, path in named:
            if wanted and wanted not in self.ids:
                hint = did_you_mean(wanted, self.ids, listing="there are")
                self.source.note(root.find(path).place, f"{dotted(path)}: there is no curve {quoted(wanted)}{hint}")

    def mapping(self, node: Node | None, name: str) -> dict[str, Node]:
        if node and node.value is not None and not isinstance(node.value, dict):
            self.source.note(node.place, f"{name} must be a mapping of `key: value`, with a space after each colon")
        return node.value if node and isinstance(node.value, dict) else {}

    def read_params(self, node: Node | None, overrides: Mapping[str, object]) -> None:
        declared = self.mapping(node, "`params`")
        for name, value in declared.items():
            check_name(name, value, self.source)
            if name not in overrides:
                self.declared[name], self.params[name] = value, read_value(value, self.params, self.source)
                continue
            given = overrides[name]
            text = f"[{', '.join(map(str, given))}]" if isinstance(given, list | tuple | np.ndarray) else str(given)
            source = Source(f"--set {name}", text)
            self.declared[name] = typed_value(text, source.name)
            self.params[name] = read_value(self.declared[name], self.params, source)
            if source.problems:
                raise source.error()

    def validate(
        self,
        model: type[R],
        value: Any,
        node: Node,
        params: Mapping[str, Any],
        *,
        keyed: bool = False,
        about: str = "",
        **context: Any,
    ) -> R | None:
        try:
            return model.model_validate(value, context={"params": params, "folder": self.path.parent, **context})
        except ValidationError as error:
            for path, cause in causes(error):
                if path or not keyed:
                    self.note(node, path, cause, about)
            return None

    def note(self, node: Node, path: KeyPath, cause: Exception, about: str = "") -> None:
        found, unknown = node.find(path), isinstance(cause, UnknownKeyError)
        at_key = unknown or found.value is None or isinstance(found.value, dict)
        name, about = dotted(path[:-1] if unknown else path), about if found.place.line != node.place.line else ""
        self.source.note(
            (at_key and found.key_place) or found.place, about + (f"{name}: {cause}" if name else str(cause))
        )

    def check_label(self, label: str | None, node: Node) -> None:
        if label and (problem := text_problem(label) or math_problem(label)):
            self.source.note(node.place, problem)

    def entries(self, root: Node) -> Iterator["_Written"]:
        """Each curve with its defaults and its loop variables, once the limits hold."""
        listed, defaults = root.get("curves"), self.mapping(root.get("defaults"), "`defaults`")
        if listed and not (isinstance(listed.value, list) and listed.value):
            self.source.note(listed.key_place or listed.place, "`curves` must be a list, with a `- ` before each curve")
        self.review.written(defaults)
        families, count, size = [], self.earlier_curves, 0
        for number, item in enumerate(listed.value if listed and isinstance(listed.value, list) else (), 1):
            own = self.mapping(item, "a curve")
            taken = {word(key) for key in own}
            if taken & {"formula", "scenario"}:
                taken |= PART_KEYS - ({"tolerance"} if "scenario" in taken else set())
            is_a_formula = "formula" in taken or "formula" in map(word, defaults)
            taken.add("simulation" if is_a_formula else "quantity")
            node = Node({key: node for key, node in defaults.items() if word(key) not in taken} | own, item.place)
            loop = Loop(node.get("for"), self.params, self.source)
            count, size = count + max(loop.size, 1), size + loop.size * weight(node, self.params | loop.example)
            if count > MAX_CURVES:
                raise self.source.fail(item.place, f"the spec has more than the limit of {MAX_CURVES} curves")
            if size > 2 * MAX_VALUES:
                cause = f"the curves pass the limit of {2 * MAX_VALUES} values; put a shared snr_db at the top"
                raise self.source.fail(item.place, cause)
            if isinstance(item.value, dict):
                families.append((number, node, loop))
        for number, node, loop in families:
            for member, texts in loop.members():
                yield from self.written(number, node, member, texts)

    def written(self, number: int, node: Node, member: Member, texts: tuple[str, ...]) -> Iterator["_Written"]:
        """Nothing if the curve has a problem."""
        values = {name: bound.value for name, bound in member.items()}
        keys = with_objects(filled(node, self.params | values, self.source), self.objects)
        name = self.new_id(keys, "-".join(["curve", str(number), *map(as_text, values.values())]), node)
        entry, subject = self.entry(name, keys, node, self.params | values)
        if entry:
            is_the_id = entry.label is None
            self.check_label(name if is_the_id else entry.label, node.find(("id" if is_the_id else "label",)))
        if entry and subject:
            yield _Written(name, node, member, texts, entry, subject)

    def with_the_usual_quantity(self, page: Page, written: list["_Written"], root: Node) -> Page | None:
        """Curves that all have another quantity than the rate as their subject put that on the y axis."""
        if page.axes.y.quantity or page.quantities[1] != RATE.column:
            return page
        scenarios = [each for each in written if isinstance(each.subject, Scenario)]
        shown = {each.shown for each in scenarios or written}
        if len(shown) != 1 or shown == {RATE}:
            for each in (each for each in scenarios if each.shown != RATE):
                text = (
                    f"curve {quoted(each.id)} is drawn as a throughput, since other curves have no {each.shown.column}"
                )
                self.source.warn(each.node.place, f"{text}; set `axes.y.quantity`")
            return page
        try:
            return page.showing(shown.pop())
        except FieldError as error:
            self.note(root, error.path, error)
            return None

    def curves(self, written: list["_Written"], root: Node, page: Page) -> Iterator[tuple[Curve, Node]]:
        for each, label in zip(written, _labels(written), strict=True):
            name, node, member, texts, entry, subject = each
            if isinstance(subject, Scenario) and "tolerance" not in subject.model_fields_set:
                subject = subject.with_tolerance(page.tolerance)
            snr_db, snr_node = (
                entry.snr_db or page.snr_db or default_snrs(page, subject),
                node.get("snr_db") or root.get("snr_db"),
            )
            curve = Curve(name, label, subject, snr_db, style=entry.style, member=texts, panel=self.panel)
            curve = replace(curve, place=self.source.where(node.place), simulation=_simulation(entry, page))
            try:
                curve = replace(curve, variable=variable_of(curve, page))
            except InputError as error:
                self.source.note(node.place, f"curve {quoted(name)}: {error}")
                continue
            if page.sweep and snr_node:
                lists = {key: (bound.node, bound.position) for key, bound in member.items()}
                curve = replace(
                    curve, recipe=Recipe(node, snr_node, self.declared, lists, self.path.parent, self.objects)
                )
            self.count_points(len(curve.variable.grid or ()), node)
            if snr_node and not page.sweep:
                self.check_snrs(curve, snr_node, self.params | {key: bound.value for key, bound in member.items()})
            self.check_ranges(curve, node)
            if curve.scenario:
                self.files += curve.scenario.files
                self.readings |= dict.fromkeys(curve.scenario.readings)
            yield curve, node

    def entry(
        self, name: str, keys: dict[str, Any], node: Node, params: Mapping[str, Any]
    ) -> tuple[CurveEntry | FormulaEntry | None, Scenario | Formula | None]:
        """What a curve says of itself, and what it computes."""
        if node.get("formula"):
            written = self.validate(FormulaEntry, keys, node, params)
            return written, written.subject if written else None
        parts = parts_among(keys)
        own = {
            key: value for key, value in keys.items() if word(key) not in PART_KEYS and not isinstance(value, Scenario)
        }
        entry = self.validate(CurveEntry, own | parts, node, params)
        # A fault in how the parts go together may point into `defaults`, where other curves are fine.
        about = f"curve {quoted(name)}: " if entry else ""
        return entry, self.validate(Scenario, parts, node, params, keyed=True, about=about)

    def new_id(self, keys: dict[str, Any], by_default: str, node: Node) -> str:
        name = next((value for key, value in keys.items() if word(key) == "id" and isinstance(value, str)), "")
        name = " ".join(name.split()) or by_default
        if (first := self.ids.get(name)) is not None:
            hint = "; put the loop variable in it, as in 'eps-{{eps}}'" if first is node else ""
            cause = f"the id {quoted(name)} is already used on line {first.find(('id',)).place.line + 1}{hint}"
            self.source.note(node.find(("id",)).place, cause)
        self.ids[name] = node
        return name

    def count_points(self, count: int, node: Node) -> None:
        self.points += count
        if self.points > MAX_ALL_POINTS:
            raise self.source.fail(node.place, f"the curves and data pass the limit of {MAX_ALL_POINTS} points")

    def check_snrs(self, curve: Curve, node: Node, params: Mapping[str, Any]) -> None:
        """SNRs outside the curve's own range are read again, for a message that points at them."""
        (low, high), snr = curve.subject.snr_range, curve.snr_db
        first, last = (snr[0], snr[-1]) if isinstance(snr, tuple) else (snr.start, snr.to)
        if first < low or last > high:
            written = {"snr_db": filled(node, params, self.source)}
            self.validate(SnrOnly, written, Node({"snr_db": node}, node.place), params, snr_range=(low, high))

    def check_ranges(self, curve: Curve, node: Node) -> None:
        """Tries each expression in P over the curve's SNRs, which needs no rate to be computed."""
        snr = curve.snr_db
        grid = (
            np.array(snr)
            if isinstance(snr, tuple)
            else snr.grid()
            if snr.step or snr.points
            else np.linspace(snr.start, snr.to, 361)
        )
        assert grid is not None
        checks: list[tuple[KeyPath, Callable[[], object]]] = []
        if isinstance(curve.subject, Formula):
            checks.append((("formula",), partial(curve.subject, grid)))
        for part, key, value in curve.scenario.numbers() if curve.scenario else ():
            expressions = [
                item for item in (value if isinstance(value, tuple) else (value,)) if isinstance(item, Expression)
            ]
            if expressions and not any(item.uses("P_hat") for item in expressions):
                setting = Setting(from_db(grid))
                checks.append(
                    (
                        (part.slot, key),
                        partial(setting.numbers if isinstance(value, tuple) else setting.number, part, key),
                    )
                )
        for path, check in checks:
            try:
                check()
            except RangeError as error:
                self.source.note(node.find(path).place, f"curve {quoted(curve.id)}: {error}")

    def data(self, node: Node | None, page: Page | None) -> Iterator[Data]:
        items = [] if node is None or node.value is None else node.value if isinstance(node.value, list) else [node]
        if len(items) > _MAX_DATA_FILES:
            raise self.source.fail(items[-1].place, f"there are more than the limit of {_MAX_DATA_FILES} data files")
        for item in items:
            value = filled(item, self.params, self.source)
            entries, keys = load("extensions.data.entry"), {"file": value} if isinstance(value, str) else value
            entry = self.validate(entries.DataEntry, keys, item, self.params)
            if entry is None:
                continue
            self.files.append(path := STANDARD_INPUT if entry.file == "-" else self.path.parent / entry.file)
            try:
                found, reading = entries.read_data(entry, path, page.quantities if page else ("ebn0_db", "rate_bits"))
            except InputError as error:
                self.note(item, ("file",), error)
                continue
            self.readings[reading] = None
            for data in found:
                self.count_points(len(data.x), item)
                self.check_label(data.label, item.find(("label",)))
                yield data
