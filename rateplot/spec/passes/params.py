"""The values of params and loop variables, and reading keys with them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from pydantic import ValidationError

from rateplot.core.errors import Code, InputError, problems_of, quoted
from rateplot.core.expression import BUILT_IN_NAMES, GAIN_VARIABLE, MEAN, RESERVED, VARIABLES, Expression, parse
from rateplot.core.records import KeyPath, Record, UnknownKeyError, causes, dotted
from rateplot.spec.labels import math_problem, text_problem
from rateplot.spec.syntax.document import Node, mapping_of, typed_value
from rateplot.spec.syntax.source import Source
from rateplot.spec.syntax.templates import filled

R = TypeVar("R", bound=Record)
_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*")


class Binding(NamedTuple):
    """One loop variable's value, and where that is written."""

    value: Any
    node: Node
    position: int | None
    """Its index in the node's list; None if the node is the value itself."""


Member = dict[str, Binding]


@dataclass(frozen=True, eq=False)
class Scope:
    """The names that a panel's keys, or a curve's, may use."""

    source: Source
    folder: Path
    """Files are relative to it."""
    declared: Mapping[str, Node]
    """The params, as written or as they were set."""
    values: Mapping[str, Any]
    member: Member = field(default_factory=dict)

    def within(self, member: Member) -> "Scope":
        return replace(
            self, values={**self.values, **{name: each.value for name, each in member.items()}}, member=member
        )

    def at(self, swept: str, value: float) -> "Scope":
        """Other params and the loop variables follow the swept one. Problems go to a new source."""
        source, values, member = Source(self.source.name, ""), dict[str, Any](), Member()
        for name, node in self.declared.items():
            values[name] = value if name == swept else read_value(node, values, source)
        for name, (_, node, position) in self.member.items():
            found = read_value(node, values, source)
            is_listed = isinstance(found, list) and position is not None
            member[name] = Binding(found[position] if is_listed else found, node, position)
        return replace(self, source=source, values=values).within(member)

    def filled(self, node: Node, key: str = "") -> Any:
        return filled(node, self.values, self.source, key)

    def validated(self, model: type[R], keys: Any, node: Node, curve: str = "", **context: Any) -> R | None:
        """None if there are problems, which the source then holds."""
        try:
            return model.model_validate(keys, context={"params": self.values, "folder": self.folder, **context})
        except ValidationError as error:
            for path, cause in causes(error):
                self.note(node, path, cause, curve)
            return None

    def note(self, node: Node, path: KeyPath, cause: Exception, curve: str = "") -> None:
        """The curve is named only if the fault lies on another line, such as one of `defaults`."""
        found, is_unknown = node.find(path), isinstance(cause, UnknownKeyError)
        is_at_the_key = is_unknown or found.value is None or isinstance(found.value, dict)
        name = dotted(path[:-1] if is_unknown else path)
        self.source.note(
            found.key_or_value if is_at_the_key else found.place,
            f"{name}: {cause}" if name else str(cause),
            curve if found.place.line != node.place.line else "",
            problems_of(cause)[0].code if isinstance(cause, InputError) else Code.OTHER,
        )

    def check_label(self, label: str | None, node: Node) -> None:
        if label and (problem := text_problem(label) or math_problem(label)):
            self.source.note(node.place, problem)


def scope_of(panel: Node, overrides: Mapping[str, object], source: Source, folder: Path) -> Scope:
    declared, values = dict(mapping_of(panel.under("params"), "`params`", source)), dict[str, Any]()
    for name, node in declared.items():
        check_name(name, node, source)
        if name in overrides:
            declared[name], values[name] = _override(name, overrides[name], values)
        else:
            values[name] = read_value(node, values, source)
    return Scope(source, folder, declared, values)


def as_yaml(given: object) -> str:
    return f"[{', '.join(map(str, given))}]" if isinstance(given, list | tuple | np.ndarray) else str(given)


def _override(name: str, given: object, params: Mapping[str, Any]) -> tuple[Node, Any]:
    text = as_yaml(given)
    node, source = typed_value(text, f"--set {name}"), Source(f"--set {name}", text)
    value = read_value(node, params, source)
    if source.problems:
        raise source.error()
    return node, value


def read_value(node: Node, params: Mapping[str, Any], source: Source) -> Any:
    """A number or an expression if the text is one, else the text; or a list of these."""
    if isinstance(node.value, list) and not any(isinstance(item.value, list) for item in node.value):
        values = [read_value(item, params, source) for item in node.value]
        # A param that is a list adds its values.
        return [item for each in values for item in (each if isinstance(each, list) else [each])]
    if not isinstance(node.value, str):
        source.note(node.place, "expected a number, a word or a list of these")
        return 0.0
    if node.value in params:
        return params[node.value]
    # Words and labels are values too, but what starts like a number was meant as one.
    names = _NAME.findall(node.value)
    numeric = re.match(r"[-+−(]*[\d.]", node.value) and not re.search(r"[A-Za-z]{3}", node.value)
    # Only a mean makes G a variable, since a G may as well be a word.
    variables = ("P", GAIN_VARIABLE) if f"{MEAN}(" in node.value else ("P",)
    names = [name for name in names if len(variables) == 1 or name not in (MEAN, GAIN_VARIABLE)]
    is_word = node.value in BUILT_IN_NAMES and node.value not in VARIABLES
    if is_word or not (numeric or all(name in params or name in BUILT_IN_NAMES for name in names)):
        return node.value
    try:
        return parse(node.value, params, variables)
    except InputError as error:
        if not numeric:
            return node.value
        source.note(node.place, str(error))
        return 0.0


def check_name(name: str, node: Node, source: Source) -> None:
    if name in RESERVED or not re.fullmatch(r"[A-Za-z_]\w*", name):
        cause = "has a meaning of its own" if name in RESERVED else "must be letters, digits and _, with a letter first"
        source.note(node.key_or_value, f"the name {quoted(name)} {cause}")


def weight(node: Node, params: Mapping[str, Any]) -> int:
    """How many values a node stands for, counting the lists and the expressions that it names."""
    if isinstance(node.value, dict | list):
        return sum(
            weight(item, params) for item in (node.value.values() if isinstance(node.value, dict) else node.value)
        )
    named = [
        params[name] for name in _NAME.findall(node.value if isinstance(node.value, str) else "") if name in params
    ]
    items = [item for value in named for item in (value if isinstance(value, list) else [value])]
    return node.size + sum(item.terms if isinstance(item, Expression) else 1 for item in items)
