"""From a spec file to a validated figure, collecting every problem on the way."""

import itertools
import math
import os
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from rateplot.core.arrays import from_db
from rateplot.core.errors import InputError, RateplotWarning, did_you_mean, quoted
from rateplot.core.expression import Expression
from rateplot.core.fields import word
from rateplot.core.records import KeyPath, Record, UnknownKeyError, causes, dotted
from rateplot.core.setting import RangeError, Setting
from rateplot.curves.scenario import Scenario
from rateplot.data.sheet import Reading
from rateplot.data.text import STANDARD_INPUT, read_text
from rateplot.spec.catalog import locate
from rateplot.spec.document import MAX_BYTES, MAX_VALUES, Node, parse_document, twice
from rateplot.spec.figure import DEFAULT_SWEEP, Curve, Spec
from rateplot.spec.format import MAX_ALL_POINTS, MAX_CURVES, VERSION, CurveEntry, DataEntry, Page, Sweep
from rateplot.spec.labels import math_problem
from rateplot.spec.overlay import Data, read_data
from rateplot.spec.params import as_text, check_name, filled, read_value, weight
from rateplot.spec.source import Source

R = TypeVar("R", bound=Record)
_MAX_DATA_FILES = 20


def load_spec(
    target: str | Path, params: Mapping[str, object] | None = None, *, tolerance: float | None = None
) -> Spec:
    """Reads a figure by name (from ./specs, or else built in) or from a path.

    `params` overrides its params, and `tolerance` that of every curve.

    An `InputError` lists all of the file's problems, each with its line and column.

    >>> [curve.id for curve in load_spec("rf2", {"eps": [0.05]}).curves]
    ['no-csit', 'full-csit', 'eps-0.05']
    """
    spec = read_spec(target, params or {}).with_tolerance(tolerance)
    for text in spec.warnings:
        warnings.warn(text, RateplotWarning, stacklevel=2)
    return spec


def read_spec(target: str | Path, params: Mapping[str, object]) -> Spec:
    """Leaves it to the caller to tell the user of the spec's `readings` and `warnings`."""
    if not isinstance(target, str | os.PathLike):
        raise InputError(f"expected a figure's name or a spec's path, not a {type(target).__name__}")
    path = locate(target)
    return _Loader(path, Source(str(path), read_text(path, MAX_BYTES))).spec(params)


def param_names(path: Path) -> set[str]:
    """The params that a file declares; none if it cannot be read."""
    try:
        params = parse_document(Source("", read_text(path, MAX_BYTES))).get("params")
    except InputError:
        return set()
    return set(params.value) if params and isinstance(params.value, dict) else set()


def typed_value(text: str, name: str) -> Node:
    """A YAML value from the command line."""
    source = Source(name, text)
    node = parse_document(source)
    if source.problems:
        raise source.error()
    return node


class _Loader:
    def __init__(self, path: Path, source: Source) -> None:
        self.path, self.source = path, source
        self.params: dict[str, Any] = {}
        self.files = [path]
        self.readings: dict[Reading, None] = {}

    def spec(self, overrides: Mapping[str, object]) -> Spec:
        root = parse_document(self.source)
        if not isinstance(root.value, dict):
            raise self.source.fail(root.place, "a spec is a mapping with at least the key `curves`")
        if (version := root.get("version")) and str(version.value).isdecimal() and float(str(version.value)) > VERSION:
            raise self.source.fail(
                version.place, f"this rateplot reads spec version {VERSION}; upgrade it to read this file"
            )
        self.note_case_twins(root)
        self.read_params(root.get("params"), overrides)
        # These are validated entry by entry, so that one fault does not hide the others.
        apart: dict[str, Any] = {"params": None, "defaults": None, "data": None, "curves": []}
        keys = {
            key: apart[word(key)] if word(key) in apart else filled(node, self.params, self.source)
            for key, node in root.value.items()
        }
        page = self.validate(Page, keys, root, self.params)
        curves = list(self.curves(root, page))
        data = list(self.data(root.get("data"), page))
        for axis in ("x", "y") if page else ():
            self.check_label(getattr(page.axes, axis).label, root.find(("axes", axis, "label")))  # type: ignore[union-attr]
        if self.source.problems or page is None:
            raise self.source.error()
        name = "figure" if self.path == STANDARD_INPUT else self.path.stem
        return Spec(name, page.title, tuple(curves), page, tuple(data), tuple(self.files), tuple(self.readings))

    def note_case_twins(self, node: Node) -> None:
        """Keys are read in any letter case, so `Rate` beside `rate` is a duplicate. Names are not keys."""
        seen: dict[str, Node] = {}
        for key, child in node.value.items() if isinstance(node.value, dict) else ():
            if (first := seen.setdefault(word(key), child)) is not child:
                self.source.note(child.key_place or child.place, twice(key, first.key_place, child.key_place))
            if word(key) not in ("params", "for"):
                self.note_case_twins(child)
        for child in node.value if isinstance(node.value, list) and node.height > 1 else ():
            self.note_case_twins(child)

    def mapping(self, node: Node | None, name: str) -> dict[str, Node]:
        if node and node.value is not None and not isinstance(node.value, dict):
            self.source.note(node.place, f"{name} must be a mapping of `key: value`, with a space after each colon")
        return node.value if node and isinstance(node.value, dict) else {}

    def read_params(self, node: Node | None, overrides: Mapping[str, object]) -> None:
        declared = self.mapping(node, "`params`")
        if unknown := overrides.keys() - declared.keys():
            name = min(unknown)
            hint = did_you_mean(name, declared, listing="its params are") or "; it has no params"
            raise InputError(f"{self.path}: there is no param {quoted(name)} to set{hint}")
        for name, value in declared.items():
            check_name(name, value, self.source)
            if name not in overrides:
                self.params[name] = read_value(value, self.params, self.source)
                continue
            given = overrides[name]
            text = f"[{', '.join(map(str, given))}]" if isinstance(given, list | tuple | np.ndarray) else str(given)
            source = Source(f"--set {name}", text)
            self.params[name] = read_value(typed_value(text, source.name), self.params, source)
            if source.problems:
                raise source.error()

    def validate(
        self, model: type[R], value: Any, node: Node, params: Mapping[str, Any], *, keyed: bool = False
    ) -> R | None:
        try:
            return model.model_validate(value, context={"params": params, "folder": self.path.parent})
        except ValidationError as error:
            for path, cause in causes(error):
                if path or not keyed:
                    self.note(node, path, cause)
            return None

    def note(self, node: Node, path: KeyPath, cause: Exception) -> None:
        found, unknown = node.find(path), isinstance(cause, UnknownKeyError)
        at_key = unknown or found.value is None or isinstance(found.value, dict)
        name = dotted(path[:-1] if unknown else path)
        self.source.note((at_key and found.key_place) or found.place, f"{name}: {cause}" if name else str(cause))

    def check_label(self, label: str | None, node: Node) -> None:
        if label and (problem := math_problem(label)):
            self.source.note(node.place, problem)

    def entries(self, root: Node) -> Iterator[tuple[int, Node, dict[str, Any]]]:
        """Each curve with its defaults and the values of its loop variables, once the limits are known to hold."""
        listed, defaults = root.get("curves"), self.mapping(root.get("defaults"), "`defaults`")
        if listed and not (isinstance(listed.value, list) and listed.value):
            self.source.note(listed.key_place or listed.place, "`curves` must be a list, with a `- ` before each curve")
        families, count, size = [], 0, 0
        for number, item in enumerate(listed.value if listed and isinstance(listed.value, list) else (), 1):
            own = self.mapping(item, "a curve")
            taken = {word(key) for key in own}
            inherited = {key: node for key, node in defaults.items() if word(key) not in taken}
            node, loop = Node(inherited | own, item.place), {}
            for name, values in self.mapping(node.get("for"), "`for`").items():
                check_name(name, values, self.source)
                value = read_value(values, self.params, self.source)
                loop[name] = value if isinstance(value, list) else [value]
                if not loop[name]:
                    self.source.note(values.place, "this list is empty, so it gives no curve")
            members = math.prod(map(len, loop.values()))
            count, size = (
                count + max(members, 1),
                size + members * weight(node, self.params | {name: v[:1] for name, v in loop.items()}),
            )
            if count > MAX_CURVES:
                raise self.source.fail(item.place, f"the spec has more than the limit of {MAX_CURVES} curves")
            if size > 2 * MAX_VALUES:
                cause = f"the curves pass the limit of {2 * MAX_VALUES} values; put a shared snr_db at the top"
                raise self.source.fail(item.place, cause)
            if isinstance(item.value, dict):
                families.append((number, node, loop))
        for number, node, loop in families:
            for member in itertools.product(*loop.values()):
                yield number, node, dict(zip(loop, member, strict=True))

    def curves(self, root: Node, page: Page | None) -> Iterator[Curve]:
        ids: dict[str, Node] = {}
        points = 0
        for number, node, loop in self.entries(root):
            params = self.params | loop
            keys = filled(node, params, self.source)
            entry = self.validate(CurveEntry, keys, node, params)
            parts = {key: value for key, value in keys.items() if word(key) in Scenario.spec_keys()}
            scenario = self.validate(Scenario, parts, node, params, keyed=True)
            name = next((value for key, value in keys.items() if word(key) == "id" and isinstance(value, str)), "")
            name = " ".join(name.split()) or "-".join(["curve", str(number), *map(as_text, loop.values())])
            if (first := ids.get(name)) is not None:
                hint = "; put the loop variable in it, as in 'eps-{{eps}}'" if first is node else ""
                cause = f"the id {quoted(name)} is already used on line {first.find(('id',)).place.line + 1}{hint}"
                self.source.note(node.find(("id",)).place, cause)
            ids[name] = node
            if entry is None:
                continue
            label = name if entry.label is None else entry.label
            self.check_label(label, node.find(("id" if entry.label is None else "label",)))
            if scenario is None or page is None:
                continue
            if "tolerance" not in scenario.model_fields_set:
                scenario = scenario.with_tolerance(page.tolerance)
            snr_db = entry.snr_db or page.snr_db or DEFAULT_SWEEP
            curve = Curve(
                name,
                label,
                scenario,
                snr_db,
                entry.style,
                tuple(map(as_text, loop.values())),
                self.source.where(node.place),
            )
            points += 0 if curve.grid is None else len(curve.grid)
            if points > MAX_ALL_POINTS:
                raise self.source.fail(node.place, f"the curves have more than the limit of {MAX_ALL_POINTS} points")
            self.check_ranges(curve, node)
            self.files += scenario.fading.files
            self.readings |= dict.fromkeys(scenario.fading.readings)
            yield curve

    def check_ranges(self, curve: Curve, node: Node) -> None:
        """Tries each expression in P over the curve's SNRs, which needs no rate to be computed."""
        for part, key, value in curve.scenario.numbers():
            items = value if isinstance(value, tuple) else (value,)
            expressions = [item for item in items if isinstance(item, Expression)]
            if not expressions or any(item.uses("P_hat") for item in expressions):
                continue
            snr = curve.snr_db
            grid = np.linspace(snr.start, snr.to, 361) if isinstance(snr, Sweep) and curve.grid is None else curve.grid
            setting = Setting(from_db(grid))  # type: ignore[arg-type]
            try:
                (setting.numbers if isinstance(value, tuple) else setting.number)(part, key)
            except RangeError as error:
                self.source.note(node.find((part.slot, key)).place, f"curve {quoted(curve.id)}: {error}")

    def data(self, node: Node | None, page: Page | None) -> Iterator[Data]:
        items = [] if node is None or node.value is None else node.value if isinstance(node.value, list) else [node]
        if len(items) > _MAX_DATA_FILES:
            raise self.source.fail(items[-1].place, f"there are more than the limit of {_MAX_DATA_FILES} data files")
        for item in items:
            value = filled(item, self.params, self.source)
            entry = self.validate(DataEntry, {"file": value} if isinstance(value, str) else value, item, self.params)
            if entry is None:
                continue
            self.files.append(path := STANDARD_INPUT if entry.file == "-" else self.path.parent / entry.file)
            try:
                found, reading = read_data(entry, path, page.axes.x.quantity if page else "ebn0_db")
            except InputError as error:
                self.note(item, ("file",), error)
                continue
            self.readings[reading] = None
            for data in found:
                self.check_label(data.label, item.find(("label",)))
                yield data
