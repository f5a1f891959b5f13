"""Each curve with the keys that it takes from `defaults`."""

from rateplot.core.fields import word
from rateplot.curves.scenario import Scenario
from rateplot.spec.syntax.document import Node, mapping_of
from rateplot.spec.syntax.source import Source

PART_KEYS = frozenset(map(word, Scenario.spec_keys()))


def with_defaults(panel: Node, source: Source) -> list[Node]:
    """A curve that is no mapping becomes an empty node, so that the others keep their numbers."""
    listed, defaults = panel.get("curves"), mapping_of(panel.under("defaults"), "`defaults`", source)
    if listed and not listed.items:
        source.note(listed.key_or_value, "`curves` must be a list, with a `- ` before each curve")
    curves = []
    for item in panel.under("curves").items:
        own = mapping_of(item, "a curve", source)
        taken = _not_inherited(set(map(word, own)), set(map(word, defaults)))
        keys = {key: node for key, node in defaults.items() if word(key) not in taken} | own
        curves.append(Node(keys if isinstance(item.value, dict) else None, item.place))
    return curves


def _not_inherited(own: set[str], defaults: set[str]) -> set[str]:
    keys = own | {"simulation" if "formula" in own | defaults else "quantity"}
    if "scenario" in own:
        return keys | (PART_KEYS - {"tolerance"})
    return keys | PART_KEYS if "formula" in own else keys
