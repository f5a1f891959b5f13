"""Labels: plain text, with math between dollar signs."""

import re
from functools import cache

from rateplot.core.errors import quoted
from rateplot.spec.appearance import MAX_TEXT
from rateplot.spec.latex import plain_math

_MATH = re.compile(r"(?<!\\)\$")
_MAX_BRACES = 8
# Most labels are this simple, and spare `check` and the computation the import of matplotlib.
_SYMBOL = r"(?:[A-Za-z0-9]|\\(?:epsilon|Delta|beta|sigma|infty|lambda)(?![A-Za-z]))"
_SURELY_FINE = re.compile(rf"(?:{_SYMBOL}(?:_{_SYMBOL})?|[-+=<>|;,.() /]|\\,)*")


def segments(label: str) -> list[str]:
    """Text and math in turn, text first. With an odd number of dollar signs, all of it is text."""
    parts = _MATH.split(label)
    parts = parts if len(parts) % 2 else [label]
    return [part if index % 2 else part.replace("\\$", "$") for index, part in enumerate(parts)]


def as_mathtext(label: str) -> str:
    pieces = [
        (f"${drawable(part)}$" if drawable(part).strip() else "") if index % 2 else part.replace("$", r"\$")
        for index, part in enumerate(segments(label))
    ]
    return "".join(pieces)


@cache
def drawable(formula: str) -> str:
    """Its plain form, unless only the form that was typed means something to matplotlib."""
    if _SURELY_FINE.fullmatch(formula):
        return formula
    plain = plain_math(formula)
    return formula if plain is None or (_problem(plain) and not _problem(formula)) else plain


def text_problem(label: str) -> str | None:
    """For a label that comes from a data file, and so has not passed the checks of a spec's text."""
    if found := re.search(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]", label):
        return f"the label {quoted(label)} holds the control character {found[0]!r}"
    return (
        f"the label {quoted(label)} is longer than the limit of {2 * MAX_TEXT} characters"
        if len(label) > 2 * MAX_TEXT
        else None
    )


def math_problem(label: str) -> str | None:
    """Why a label cannot be typeset, if it cannot."""
    formulas = [formula for formula in segments(label)[1::2] if not _SURELY_FINE.fullmatch(formula)]
    return next((problem for formula in formulas if (problem := _problem(drawable(formula)))), None)


@cache
def _problem(formula: str) -> str | None:
    depth = deepest = 0
    for brace in re.findall(r"[{}]|\\left|\\right", formula):
        depth += 1 if brace in ("{", r"\left") else -1
        deepest = max(deepest, depth)
    if deepest > _MAX_BRACES:
        return f"the math is nested deeper than the limit of {_MAX_BRACES}"
    return _matplotlibs_problem(formula) if formula.strip() else None


def _matplotlibs_problem(formula: str) -> str | None:
    import logging
    import warnings

    from matplotlib.mathtext import MathTextParser

    logger = logging.getLogger("matplotlib.mathtext")
    disabled, logger.disabled = logger.disabled, True
    try:
        with warnings.catch_warnings(action="ignore"):
            MathTextParser("path").parse(f"${formula}$")
    except (ValueError, RecursionError) as error:
        cause = re.sub(r"^\w+Exception: |,? +found .*|\s*\(at char.*", "", str(error).strip().splitlines()[-1])
        return f"the math in this label cannot be typeset: {cause}"
    finally:
        logger.disabled = disabled
    return None
