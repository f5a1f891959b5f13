"""Labels: plain text, with math between dollar signs."""

import re
from functools import cache

_MATH = re.compile(r"(?<!\\)\$")
_MAX_BRACES = 8


def segments(label: str) -> list[str]:
    """Text and math in turn, text first. With an odd number of dollar signs, all of it is text."""
    parts = _MATH.split(label)
    parts = parts if len(parts) % 2 else [label]
    return [part if index % 2 else part.replace("\\$", "$") for index, part in enumerate(parts)]


def as_mathtext(label: str) -> str:
    parts = segments(label)
    return "".join(
        (f"${part}$" if part.strip() else "") if i % 2 else part.replace("$", r"\$") for i, part in enumerate(parts)
    )


@cache
def math_problem(label: str) -> str | None:
    """Why matplotlib could not typeset a label, if it could not."""
    formulas = segments(label)[1::2]
    if all(_SURELY_FINE.fullmatch(formula) for formula in formulas):
        return None
    depth = deepest = 0
    for brace in re.findall(r"[{}]|\\left|\\right", label):
        depth += 1 if brace in ("{", r"\left") else -1
        deepest = max(deepest, depth)
    if deepest > _MAX_BRACES:
        return f"the math is nested deeper than the limit of {_MAX_BRACES}"
    import logging
    import warnings

    from matplotlib.mathtext import MathTextParser

    logger = logging.getLogger("matplotlib.mathtext")
    disabled, logger.disabled = logger.disabled, True
    try:
        with warnings.catch_warnings(action="ignore"):
            MathTextParser("path").parse(as_mathtext(label))
    except (ValueError, RecursionError) as error:
        cause = re.sub(r"^\w+Exception: |,? +found .*|\s*\(at char.*", "", str(error).strip().splitlines()[-1])
        return f"the math in this label cannot be typeset: {cause}"
    finally:
        logger.disabled = disabled
    return None


# Most labels are this simple, and spare `check` and the computation the import of matplotlib.
_SYMBOL = r"(?:[A-Za-z0-9]|\\(?:epsilon|Delta|beta|sigma|infty|lambda)(?![A-Za-z]))"
_SURELY_FINE = re.compile(rf"(?:{_SYMBOL}(?:_{_SYMBOL})?|[-+=<>|;,.() /]|\\,)*")
