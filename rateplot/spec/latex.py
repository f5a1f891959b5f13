"""Math as people write it in LaTeX, rewritten in the plain form that both matplotlib and TeX understand."""

import re

_TOKEN = re.compile(r"\\[A-Za-z]+\*?|\\.|\S|\s+")
_SYNONYMS = {
    "le": "leq", "ge": "geq", "ne": "neq", "land": "wedge", "lor": "vee", "lnot": "neg", "gets": "leftarrow",
    "iff": "Longleftrightarrow", "implies": "Longrightarrow", "dots": "ldots", "lVert": "Vert", "rVert": "Vert",
    "lvert": "vert", "rvert": "vert", "tfrac": "frac", "tbinom": "binom", "dbinom": "binom", "stackrel": "overset",
    "bm": "boldsymbol", "pmb": "boldsymbol", "operatorname*": "operatorname", "mbox": "text", "textrm": "text",
    "textnormal": "text", "textup": "text", "textbf": "mathbf", "textit": "mathit", "emph": "mathit",
    "textsf": "mathsf", "texttt": "mathtt", "mathds": "mathbb", "mathbbm": "mathbb", "intercal": "top",
}  # fmt: skip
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
