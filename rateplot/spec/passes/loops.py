"""The key `for`: the values of its names for each curve of a family."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from rateplot.core.errors import quoted
from rateplot.spec.keys.format import MAX_CURVES
from rateplot.spec.passes.params import Binding, Member, Scope, check_name, read_value, weight
from rateplot.spec.syntax.document import MAX_VALUES, Node
from rateplot.spec.syntax.source import Source
from rateplot.spec.syntax.templates import as_text


class Entry(NamedTuple):
    """One curve as it is written, with its defaults."""

    node: Node
    scope: Scope
    usual_id: str
    member: tuple[str, ...]
    """A text for its value of each loop variable. Those of one mapping count as one."""


def with_loops(curves: Sequence[Node], scope: Scope, earlier: int) -> list[Entry]:
    """`earlier` curves, of other panels, count towards the limit. The limits are checked before any family is made."""
    loops, count, size = [], earlier, 0
    for node in curves:
        loops.append(loop := _Loop(node.get("for"), scope.values, scope.source))
        count, size = count + max(loop.size, 1), size + loop.size * weight(node, {**scope.values, **loop.example})
        if count > MAX_CURVES:
            raise scope.source.fail(node.place, f"the spec has more than the limit of {MAX_CURVES} curves")
        if size > 2 * MAX_VALUES:
            cause = f"the curves pass the limit of {2 * MAX_VALUES} values; put a shared snr_db at the top"
            raise scope.source.fail(node.place, cause)
    return [
        Entry(
            node,
            scope.within(member),
            "-".join(["curve", str(number), *(as_text(x.value) for x in member.values())]),
            texts,
        )
        for number, (node, loop) in enumerate(zip(curves, loops, strict=True), 1)
        if node.value is not None
        for member, texts in loop.members()
    ]


class _Loop:
    """`{a: [1, 2], b: [3, 4]}` has a member for each combination, and `[{a: 1, b: 3}, ...]` one for each mapping."""

    def __init__(self, node: Node | None, params: Mapping[str, Any], source: Source) -> None:
        self._params, self._source = params, source
        self.factors: list[list[Member]] = []
        """A member takes one entry from each."""
        if node is None or node.value is None:
            return
        if isinstance(node.value, dict):
            self.factors = [self._values_of(name, values) for name, values in node.value.items()]
        elif isinstance(node.value, list) and all(isinstance(item.value, dict) for item in node.value):
            self.factors = [self._mappings(node, node.value)]
        else:
            source.note(node.place, "`for` must be a mapping such as {m: [1, 2]}, or a list such as [{m: 1}, {m: 2}]")

    def _values_of(self, name: str, node: Node) -> list[Member]:
        check_name(name, node, self._source)
        values = read_value(node, self._params, self._source)
        values = values if isinstance(values, list) else [values]
        if not values:
            self._source.note(node.place, "this list is empty, so it gives no curve")
        # A param may repeat a value that stands beside it, as in [0, eps]. That gives no second curve.
        may_repeat = any(isinstance(item.value, str) and item.value in self._params for item in node.items)
        kept = [(index, value) for index, value in enumerate(values) if not may_repeat or values.index(value) == index]
        return [{name: Binding(value, node, index)} for index, value in kept]

    def _mappings(self, node: Node, items: list[Node]) -> list[Member]:
        if not items:
            self._source.note(node.place, "this list is empty, so it gives no curve")
        mappings = [item.mapping for item in items]
        names = {name for mapping in mappings for name in mapping}
        for item, mapping in zip(items, mappings, strict=True):
            for name, value in mapping.items():
                check_name(name, value, self._source)
            if missing := names - mapping.keys() - self._params.keys():
                self._source.note(
                    item.place, f"this mapping lacks {quoted(min(missing))}; give it here, or in `params`"
                )
        return [
            {name: Binding(read_value(value, self._params, self._source), value, None) for name, value in each.items()}
            for each in mappings
        ]

    @property
    def size(self) -> int:
        return math.prod(map(len, self.factors))

    @property
    def example(self) -> dict[str, Any]:
        """The first member's values."""
        return {name: bound.value for factor in self.factors if factor for name, bound in factor[0].items()}

    def members(self) -> Iterator[tuple[Member, tuple[str, ...]]]:
        """Each with a text for its entry of each factor."""
        for entries in itertools.product(*self.factors):
            texts = tuple(", ".join(as_text(bound.value) for bound in entry.values()) for entry in entries)
            yield {name: bound for entry in entries for name, bound in entry.items()}, texts
