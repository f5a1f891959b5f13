"""A spec with panels, as one whole spec for each."""

from string import ascii_lowercase

from rateplot.core.fields import word
from rateplot.spec.syntax.document import Node
from rateplot.spec.syntax.source import Source

MAX_PANELS = 12
_MERGED = ("params", "defaults", "axes")
"""A panel adds to these. Any other key of its own replaces the one around it."""
_OF_THE_PAGE = ("size", "font-size", "version", "panels")


def panels_of(root: Node, source: Source) -> dict[str, Node]:
    """By their letters; none if the spec has no panels."""
    if (listed := root.get("panels")) is None:
        return {}
    if (
        not isinstance(listed.value, list)
        or not all(isinstance(item.value, dict) for item in listed.value)
        or not listed.value
    ):
        raise source.fail(
            listed.key_place or listed.place, "`panels` must be a list, with a `- ` before each panel's keys"
        )
    if len(listed.value) > MAX_PANELS:
        raise source.fail(listed.value[-1].place, f"there are more than the limit of {MAX_PANELS} panels")
    around = {key: node for key, node in _keys(root).items() if word(key) != "panels"}
    return {
        letter: _inheriting(panel, around, source) for letter, panel in zip(ascii_lowercase, listed.value, strict=False)
    }


def _keys(node: Node | None) -> dict[str, Node]:
    return node.value if node and isinstance(node.value, dict) else {}


def _inheriting(panel: Node, around: dict[str, Node], source: Source) -> Node:
    merged = {word(key): (key, node) for key, node in around.items()}
    for key, node in _keys(panel).items():
        if word(key) in _OF_THE_PAGE:
            source.note(node.key_place or node.place, f"`{key}` belongs to the whole page, not to a panel")
            continue
        if word(key) in _MERGED and word(key) in merged and _keys(node):
            spelling = str if word(key) == "params" else word
            both = (*_keys(merged[word(key)][1]).items(), *_keys(node).items())
            node = Node(
                dict({spelling(name): (name, item) for name, item in both}.values()), node.place, node.key_place
            )
        merged[word(key)] = key, node
    return Node(dict(merged.values()), panel.place)
