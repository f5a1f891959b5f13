"""The text of params and loop variables in ids and labels."""

import re
from collections.abc import Mapping
from typing import Any

from rateplot.core.errors import did_you_mean, quoted
from rateplot.core.expression import Expression
from rateplot.core.fields import word
from rateplot.spec.labels import MAX_TEXT, as_symbol
from rateplot.spec.syntax.document import Node
from rateplot.spec.syntax.source import Source

_TEMPLATE = re.compile(r"\{\{\s*([A-Za-z_]\w*)\s*\}\}")
_DRAWN = ("label", "text", "title")
_PLAIN_NUMBERS = (1e-3, 1e6)
"""A number outside this range is typeset with a power of ten."""
_MAX_FILLED = 2 * MAX_TEXT


def as_text(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(as_text, value[:MAX_TEXT]))
    if isinstance(value, Expression):
        return value.text
    return f"{value + 0.0:.12g}" if isinstance(value, float) else str(value)


def as_math(number: float) -> str:
    r"""
    >>> as_math(0.25), as_math(1e-6), as_math(-2.5e7)
    ('0.25', '{10^{-6}}', '{-2.5{\\times}10^{7}}')
    """
    if number == 0 or _PLAIN_NUMBERS[0] < abs(number) < _PLAIN_NUMBERS[1]:
        return f"{number + 0.0:.6g}"
    mantissa, exponent = f"{number:.5e}".split("e")
    factor = {"1": "", "-1": "-"}.get(mantissa := mantissa.rstrip("0").rstrip("."), rf"{mantissa}{{\times}}")
    return f"{{{factor}10^{{{int(exponent)}}}}}"


def as_label(name: str, value: object) -> str:
    """A loop variable's value, for a legend. A word speaks for itself."""
    if not isinstance(value, float):
        return (
            as_text(value)[:MAX_TEXT].replace("$", r"\$")
            if isinstance(value, str)
            else f"{name} = {as_text(value)[:MAX_TEXT]}"
        )
    return f"${symbol}={as_math(value)}$" if (symbol := as_symbol(name)) else f"{name} = ${as_math(value)}$"


def _in_a_label(value: object, text_before: str) -> str:
    if not isinstance(value, float):
        return as_text(value)
    is_in_math = len(re.findall(r"(?<!\\)\$", text_before)) % 2
    return as_math(value) if is_in_math or "{" not in as_math(value) else f"${as_math(value)}$"


def filled(node: Node, params: Mapping[str, Any], source: Source, key: str = "") -> Any:
    """A node's plain value, with each {{name}} replaced. Under a `key` whose text is drawn, numbers are typeset."""
    if isinstance(node.value, dict):
        return {name: filled(item, params, source, word(name)) for name, item in node.value.items()}
    if isinstance(node.value, list):
        return [filled(item, params, source) for item in node.value]
    if not isinstance(node.value, str) or "{{" not in node.value:
        return node.value

    def replacement(found: re.Match[str]) -> str:
        if found[1] not in params:
            hint = did_you_mean(found[1], params, listing="the names are")
            source.note(node.place, f"{quoted(found[1])} is not in `params` or `for`{hint}")
        value = params.get(found[1], 0.0)
        return (_in_a_label(value, found.string[: found.start()]) if key in _DRAWN else as_text(value))[:_MAX_FILLED]

    # Whatever takes the text has a lower limit than this cut, and names it.
    return _TEMPLATE.sub(replacement, node.value)[:_MAX_FILLED]
