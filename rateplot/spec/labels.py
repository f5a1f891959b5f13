"""Labels: plain text, with math between dollar signs. Math is rewritten in a form that matplotlib and TeX share."""

import re
from functools import cache

from rateplot.core.errors import quoted

MAX_TEXT = 300

_MATH = re.compile(r"(?<!\\)\$")
_MAX_BRACES = 8
_GREEK = re.findall(r"\w+", "alpha beta gamma delta Delta epsilon eta theta kappa lambda mu nu rho sigma tau")
# Most labels are this simple, and spare `check` and the computation the import of matplotlib.
_SYMBOL = r"(?:[A-Za-z0-9]|\\(?:epsilon|Delta|beta|sigma|infty|lambda)(?![A-Za-z]))"
_SURELY_FINE = re.compile(rf"(?:{_SYMBOL}(?:_{_SYMBOL})?|[-+=<>|;,.() /]|\\,)*|\^\{{-?\d+\}}")


def segments(label: str) -> list[str]:
    """Text and math in turn, text first. With an odd number of dollar signs, all of it is text."""
    parts = _MATH.split(label)
    parts = parts if len(parts) % 2 else [label]
    return [part if index % 2 else part.replace("\\$", "$") for index, part in enumerate(parts)]


def as_symbol(name: str) -> str:
    r"""A param's name as math, if it is one letter or names a Greek one; else empty.

    >>> print(as_symbol("m"), as_symbol("eps"), as_symbol("kappa"))
    m \epsilon \kappa
    """
    name = {"eps": "epsilon"}.get(name, name)
    return f"\\{name}" if name in _GREEK else name if len(name) == 1 and name.isascii() and name.isalpha() else ""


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
    if re.search(r"\\not(?![A-Za-z])", formula):
        return r"\not cannot be drawn before this symbol; use one of its own, such as \nequiv or \nsubseteq"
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


_TOKEN = re.compile(r"\\[A-Za-z]+\*?|\\.|\S|\s+")
_SYNONYMS = {
    "le": "leq", "ge": "geq", "ne": "neq", "land": "wedge", "lor": "vee", "lnot": "neg", "gets": "leftarrow",
    "iff": "Longleftrightarrow", "implies": "Longrightarrow", "dots": "ldots", "lVert": "Vert", "rVert": "Vert",
    "lvert": "vert", "rvert": "vert", "tfrac": "frac", "tbinom": "binom", "dbinom": "binom", "stackrel": "overset",
    "bm": "boldsymbol", "pmb": "boldsymbol", "operatorname*": "operatorname", "mbox": "text", "textrm": "text",
    "textnormal": "text", "textup": "text", "mathds": "mathbb", "mathbbm": "mathbb", "intercal": "top",
}  # fmt: skip
_TEXT_FONTS = {"textbf": "mathbf", "textit": "mathit", "emph": "mathit", "textsf": "mathsf", "texttt": "mathtt"}
_NEGATIONS = {"=": "neq", "\\in": "notin", "<": "nless", ">": "ngtr", "\\leq": "nleq", "\\geq": "ngeq", "\\sim": "nsim"}
_ONLY_SIZE_OR_SPACE = re.compile(
    r"\\([Bb]igg?[lmr]?|(display|text|script)style|(no)?limits|ensuremath|math(op|rel|bin))"
)
ONE_ARGUMENT = (
    *("mathrm", "mathbf", "mathit", "mathsf", "mathtt", "mathcal", "mathbb", "mathfrak", "mathscr", "boldsymbol"),
    *("hat", "widehat", "tilde", "widetilde", "bar", "overline", "underline", "vec", "dot", "ddot", "breve", "check"),
    *("acute", "grave", "sqrt", "operatorname"),
)
TWO_ARGUMENTS = ("frac", "dfrac", "binom", "overset", "underset")


def plain_math(formula: str) -> str | None:
    r"""With one name for each symbol, and braces around every argument; None if something is missing.

    >>> print(plain_math(r"\lvert\mathbf H\rvert^2 \le \tfrac12"))
    \vert \mathbf{H}\vert ^{2} \leq  \frac{1}{2}
    """
    tokens = _TOKEN.findall(formula)[::-1]
    try:
        text = _sequence(tokens)
    except (IndexError, RecursionError):
        return None
    return None if tokens else text


def _sequence(tokens: list[str], end: str = "}") -> str:
    text = ""
    while tokens and tokens[-1] != end:
        text += _item(tokens)
    return text


def _item(tokens: list[str]) -> str:
    token = tokens.pop()
    if token == "{":
        inner = _sequence(tokens)
        return f"{{{inner}{tokens.pop()}"
    if token in ("^", "_"):
        return token + _argument(tokens)
    if not token[1:2].isalpha():
        return token
    if _ONLY_SIZE_OR_SPACE.fullmatch(token):
        return ""
    name = _SYNONYMS.get(token[1:], token[1:])
    if name == "text":
        return rf"\text{_verbatim(tokens)}"
    if name in _TEXT_FONTS:
        # Math drops spaces, and sets a hyphen as a minus sign.
        words = re.sub(r"\s+", r"\\ ", _verbatim(tokens)).replace("-", r"\text{-}")
        return f"\\{_TEXT_FONTS[name]}{words}"
    if name == "not":
        relation = _argument(tokens)[1:-1].strip()
        return f"\\{_NEGATIONS[relation]} " if relation in _NEGATIONS else f"\\not {relation}"
    if name == "sqrt" and tokens[-1] == "[":
        name += _sequence(tokens, "]") + tokens.pop()
        return f"\\{name}{_argument(tokens)}"
    if name in TWO_ARGUMENTS:
        return f"\\{name}{_argument(tokens)}{_argument(tokens)}"
    return f"\\{name}{_argument(tokens)}" if name in ONE_ARGUMENT else f"\\{name} "


def _argument(tokens: list[str]) -> str:
    while tokens[-1].isspace():
        tokens.pop()
    if tokens[-1] in "}^_":
        raise IndexError
    return _item(tokens) if tokens[-1] == "{" else f"{{{_item(tokens)}}}"


def _verbatim(tokens: list[str]) -> str:
    while tokens[-1].isspace():
        tokens.pop()
    if tokens[-1] != "{":
        return f"{{{tokens.pop()}}}"
    text = ""
    while not text.endswith("}"):
        text += tokens.pop()
    return text
