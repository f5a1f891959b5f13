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
        raise source.fail(listed.key_or_value, "`panels` must be a list, with a `- ` before each panel's keys")
    if len(listed.value) > MAX_PANELS:
        raise source.fail(listed.value[-1].place, f"there are more than the limit of {MAX_PANELS} panels")
    around = {key: node for key, node in root.mapping.items() if word(key) != "panels"}
    return {
        letter: _inheriting(panel, around, source) for letter, panel in zip(ascii_lowercase, listed.value, strict=False)
    }


def _inheriting(panel: Node, around: dict[str, Node], source: Source) -> Node:
    merged = {word(key): (key, node) for key, node in around.items()}
    for key, node in panel.mapping.items():
        if word(key) in _OF_THE_PAGE:
            source.note(node.key_or_value, f"`{key}` belongs to the whole page, not to a panel")
            continue
        if word(key) in _MERGED and word(key) in merged and node.mapping:
            spelling = str if word(key) == "params" else word
            both = (*merged[word(key)][1].mapping.items(), *node.mapping.items())
            node = Node(
                dict({spelling(name): (name, item) for name, item in both}.values()), node.place, node.key_place
            )
        merged[word(key)] = key, node
    return Node(dict(merged.values()), panel.place)
