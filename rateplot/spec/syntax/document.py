"""YAML text to a tree whose leaves are the text as typed, each with its place.

We read the parser's events rather than its values. So `no` stays a word and `010` stays ten, duplicate keys
are seen, and limits apply before anything large is built.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import yaml

from rateplot.core.errors import quoted
from rateplot.core.fields import word
from rateplot.core.records import KeyPath, Record
from rateplot.spec.syntax.source import Place, Source

MAX_BYTES = 1 << 20
MAX_DEPTH = 20
MAX_ALIASES = 1000
MAX_VALUES = 120_000
"""Counting what aliases stand for. Long text and each {{name}} count for more, as they cost more."""
MAX_KEYS = 200

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
INVISIBLE = str.maketrans(dict.fromkeys("\xa0\u202f\u2009\u3000\x85\u2028\u2029", " ") | {"\u200b": None})
CONTROL = re.compile("[^\t\n -~\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_TOO_DEEP = f"this is nested deeper than the limit of {MAX_DEPTH} levels"
_QUOTES = "a backslash in double quotes starts an escape; put LaTeX in single quotes, as in '$\\alpha$'"


@dataclass(slots=True)
class Node:
    value: "str | list[Node] | dict[str, Node] | Record | None"
    place: Place
    key_place: Place | None = None
    size: int = 1
    height: int = 0

    @property
    def mapping(self) -> "dict[str, Node]":
        """Empty if it is no mapping."""
        return self.value if isinstance(self.value, dict) else {}

    @property
    def items(self) -> "list[Node]":
        """Empty if it is no list."""
        return self.value if isinstance(self.value, list) else []

    @property
    def key_or_value(self) -> Place:
        return self.key_place or self.place

    def under(self, key: str) -> "Node":
        """An empty node if there is no such key."""
        return self.get(key) or Node(None, self.place)

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        return [node.plain() for node in self.value] if isinstance(self.value, list) else self.value

    def get(self, key: str | int) -> "Node | None":
        if isinstance(self.value, dict):
            found = (node for name, node in self.value.items() if word(name) == word(key))
            return self.value.get(str(key)) or next(found, None)
        if isinstance(self.value, list) and isinstance(key, int) and key < len(self.value):
            return self.value[key]
        return None

    def find(self, path: KeyPath) -> "Node":
        """The node at a path, or the last one on the way that exists."""
        node = self
        for key in path:
            node = node.get(key) or node
        return node


def parse_document(source: Source) -> Node:
    # Text pasted from a web page or a word processor has spaces that are not the space.
    source.text = "\n".join(line.rstrip(" \t") for line in source.text.translate(INVISIBLE).split("\n"))
    if found := CONTROL.search(source.text):
        before = source.text[: found.start()].split("\n")
        raise source.fail(Place(len(before) - 1, len(before[-1])), f"the control character {found[0]!r} is not text")
    try:
        return _Builder(source).document()
    except yaml.YAMLError as error:
        raise source.fail(*_syntax_problem(error, source.text.split("\n"))) from None


def typed_value(text: str, name: str) -> Node:
    """A YAML value from the command line."""
    node = parse_document(source := Source(name, text))
    if source.problems:
        raise source.error()
    return node


def mapping_of(node: Node, name: str, source: Source) -> dict[str, Node]:
    if node.value is not None and not isinstance(node.value, dict):
        source.note(node.place, f"{name} must be a mapping of `key: value`, with a space after each colon")
    return node.mapping


def note_case_twins(node: Node, source: Source) -> None:
    """Keys are read in any letter case, so `Rate` beside `rate` is a duplicate. Names are not keys."""
    seen: dict[str, Node] = {}
    for key, child in node.mapping.items():
        if (first := seen.setdefault(word(key), child)) is not child:
            source.note(child.key_or_value, _twice(key, first.key_place, child.key_place))
        if word(key) not in ("params", "for"):
            note_case_twins(child, source)
    for child in node.items if node.height > 1 else ():
        note_case_twins(child, source)


def size_of(text: str) -> int:
    return 1 + len(text) // 16 + 10 * text.count("{{")


def _syntax_problem(error: yaml.YAMLError, lines: list[str]) -> tuple[Place, str]:
    mark, context = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
    problem = getattr(error, "problem", None) or "this cannot be read"
    if context and (not mark or re.search("end of stream|expected ':'|expected ',' or", problem)):
        mark = context
    place = Place(min(mark.line, len(lines) - 1), mark.column) if mark else Place()
    line = lines[place.line]
    if re.match(r" *\t", line):
        return Place(place.line, line.index("\t")), "YAML does not allow a tab in the indentation; use spaces"
    if "nesting depth" in problem:
        return place, _TOO_DEEP
    if "escape" in problem or "hexdecimal" in problem or "hexadecimal" in problem:
        return place, _QUOTES
    hint = "; check the indentation"
    if "mapping values" in problem:
        hint = "; check the indentation, or put text that holds ': ' in single quotes"
    elif "expected ':'" in problem:
        hint = "; write `key: value`, with a space after the colon"
    elif "expected ',' or" in problem:
        hint = "; close this bracket, or put text that holds brackets or braces in single quotes"
    elif "end of stream" in problem:
        hint = "; close this quote"
    elif "cannot start any token" in problem or "{{" in line:
        hint = "; put text that starts with a special character in single quotes"
    return place, f"not valid YAML: {problem}{hint}"


class _Builder:
    def __init__(self, source: Source) -> None:
        self.source, self.values, self.aliases = source, 0, 0
        self.events: Iterator[Any] = yaml.parse(source.text, _LOADER)
        self.anchors: dict[str, Node | None] = {}

    def document(self) -> Node:
        root = Node(None, Place())
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                node = self.node(event, 0)
                if node.value is not None and root.value is not None:
                    raise self.source.fail(node.place, "a second YAML document starts here; a file holds one figure")
                root = root if node.value is None else node
        return root

    def node(self, event: Any, depth: int) -> Node:
        start, end = event.start_mark, event.end_mark
        place = Place(start.line, start.column, end.column - start.column if end.line == start.line else 1)
        if isinstance(event, yaml.AliasEvent):
            node = self.alias(str(event.anchor), place)
            self.count(node.size, depth + node.height, place)
            return node
        text = getattr(event, "value", "")
        self.count(size := size_of(text), depth, place)
        if event.tag not in (None, "!") and not re.search(r":(str|int|float|map|seq)$", event.tag):
            self.source.note(place, f"the YAML tag {quoted(event.tag)} has no meaning in a spec")
        if event.anchor:
            self.anchors[event.anchor] = None
        if isinstance(event, yaml.ScalarEvent):
            node = Node(self.text(event, place), place, None, size)
        else:
            children = []
            while not isinstance(child := next(self.events), yaml.CollectionEndEvent):
                children.append(self.node(child, depth + 1))
                if len(children) > 2 * MAX_KEYS and isinstance(event, yaml.MappingStartEvent):
                    raise self.source.fail(children[-1].place, f"this is more than the limit of {MAX_KEYS} keys")
            build = self.mapping if isinstance(event, yaml.MappingStartEvent) else self.sequence
            size, height = 1 + sum(c.size for c in children), 1 + max((c.height for c in children), default=0)
            node = Node(build(children), place, None, size, height)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def count(self, values: int, depth: int, place: Place) -> None:
        self.values += values
        if depth > MAX_DEPTH:
            raise self.source.fail(place, _TOO_DEEP)
        if self.values > MAX_VALUES:
            raise self.source.fail(
                place, f"with its aliases expanded, the spec passes the limit of {MAX_VALUES} values"
            )

    def alias(self, name: str, place: Place) -> Node:
        self.aliases += 1
        if self.aliases > MAX_ALIASES:
            raise self.source.fail(place, f"the spec has more than the limit of {MAX_ALIASES} aliases")
        if name not in self.anchors:
            raise self.source.fail(
                place, f"the alias {quoted(name)} has no anchor; put text that starts with * in quotes"
            )
        if (node := self.anchors[name]) is None:
            raise self.source.fail(place, f"the alias {quoted(name)} is recursive, so it passes the limit on nesting")
        return node

    def text(self, event: Any, place: Place) -> str | None:
        value: str = event.value
        if event.style == '"':
            typed = re.sub(r'\\[\\"]', "", self.source.text[event.start_mark.index : event.end_mark.index])
            if typed != r'"\t"' and re.search(
                r"\\(?![uUx][0-9a-fA-F]{2}|\n)" if "$" in typed else r"\\[abefrtvLNP0_]", typed
            ):
                self.source.note(place, _QUOTES)
                return "?"
            if CONTROL.search(value):
                self.source.note(place, "this text holds a control character")
                return "?"
        if not event.style and len(value) > 1 and value[0] + value[-1] in ("‘’", "“”", "’’", "””", "„“"):
            return value[1:-1]
        return value if value or event.style else None

    def sequence(self, items: list[Node]) -> list[Node]:
        # In [0,1, 0,2] only the spaces tell decimal commas from the others.
        gaps = [(a, b, _gap(a, b)) for a, b in pairwise(items[:1000])]
        tight = [(a, b) for a, b, gap in gaps if gap == 1 and _is_decimal(a.value, b.value)]
        chained = any(left[1] is right[0] for left, right in pairwise(tight))
        if tight and not chained and any(gap > 1 for *_, gap in gaps):
            self.decimal_comma(*tight[0])
        return items

    def decimal_comma(self, whole: Node, fraction: Node) -> None:
        self.source.note(
            whole.place._replace(length=whole.place.length + 1 + fraction.place.length),
            f"this comma separates two values; for a decimal number write {whole.value}.{fraction.value}, "
            "and otherwise put a space after the comma",
        )

    def is_the_rest_of_a_text(self, key_before: Node, key: Node, node: Node) -> bool:
        if node.value is not None or word(key_before.value) not in ("label", "title", "text", "id", "source"):
            return False
        line = self.source.text.split("\n", key.place.line + 1)[key.place.line]
        return not line[key.place.column + key.place.length :].lstrip().startswith(":")

    def mapping(self, children: list[Node]) -> dict[str, Node]:
        own: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for index in range(0, len(children), 2):
            key, node = children[index : index + 2]
            if not isinstance(key.value, str):
                raise self.source.fail(key.place, "a key must be a word; put text that starts with {{ in single quotes")
            if index and node.value is None and _gap(children[index - 1], key) == 1 and key.value[:1].isdigit():
                self.decimal_comma(children[index - 1], key)
            elif index and self.is_the_rest_of_a_text(children[index - 2], key, node):
                whole = f"'{children[index - 1].value}, {key.value}'"
                self.source.note(key.place, f"a comma within braces ends the text; put it in quotes, as in {whole}")
            elif key.value == "<<":
                for other in node.value if isinstance(node.value, list) else [node]:
                    if not isinstance(other.value, dict):
                        raise self.source.fail(key.place, "only mappings can be merged with <<")
                    if len(merged := other.value | merged) > MAX_KEYS:
                        raise self.source.fail(key.place, f"this merges more than the limit of {MAX_KEYS} keys")
            elif key.value in own:
                self.source.note(key.place, _twice(key.value, own[key.value].key_place, key.place))
            else:
                own[key.value] = Node(node.value, node.place, key.place, node.size, node.height)
        taken = {word(key) for key in own if len(key) > 1}
        return {key: node for key, node in merged.items() if word(key) not in taken} | own


def _twice(key: str, first: Place | None, second: Place | None) -> str:
    lines = " and ".join(f"line {place.line + 1}" for place in (first, second) if place)
    return f"the key {quoted(key)} is given twice (duplicate on {lines}); keep one"


def _gap(left: Node, right: Node) -> int:
    same_line = left.place.line == right.place.line
    return right.place.column - left.place.column - left.place.length if same_line else 2


def _is_decimal(whole: object, fraction: object) -> bool:
    return (
        bool(re.fullmatch(r"[-+−]?\d+,\d+([eE][-+]?\d+)?", f"{whole},{fraction}"))
        if isinstance(whole, str) and isinstance(fraction, str)
        else False
    )
