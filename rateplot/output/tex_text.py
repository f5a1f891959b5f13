"""Labels as LaTeX that pdflatex typesets as they are, and that can never run a command."""

import re
import unicodedata
from functools import cache

from rateplot.spec.labels import segments

_SPECIAL = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "-": "-{}",
    "−": "$-$",
    **{character: "\\" + character for character in "#$%&_{}"},
}
_SYMBOLS = dict(
    zip(
        "≤≥≠≈∞→←±×·√∈∝∼",
        ("leq", "geq", "neq", "approx", "infty", "to", "gets", "pm", "times", "cdot", "surd", "in", "propto", "sim"),
        strict=True,
    )
)
_LATIN = "ßæÆøØłŁœŒđĐðÐþÞı–—‘’“”„«»°µ§©®…€£¡¿²³¹½¼¾÷"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327\u030b\u0306\u0307\u0328"


def tex_label(label: str) -> str:
    """Math has passed matplotlib's parser, which knows no command that reads or writes."""
    parts = segments(label)
    return "".join(_math(part) if index % 2 else "".join(map(_text, part)) for index, part in enumerate(parts))


def _math(formula: str) -> str:
    formula = re.sub(r"\\.|[%#&]", lambda m: m[0] if len(m[0]) > 1 else "\\" + m[0], formula)
    formula = re.sub(r"\\math(default|regular)\b", r"\\mathrm", formula.replace("−", "-"))
    typed = "".join(c if c.isascii() else _symbol(c) or rf"\mbox{{{_text(c)}}}" for c in formula)
    return f"${typed}$" if typed.strip() else ""


@cache
def _symbol(character: str) -> str:
    if character in _SYMBOLS:
        return f"\\{_SYMBOLS[character]} "
    greek = re.fullmatch(
        r"GREEK (SMALL|CAPITAL) (?:LETTER )?(?:LUNATE )?([A-Z]+)( SYMBOL)?", unicodedata.name(character, "")
    )
    name = greek[2].lower().replace("lamda", "lambda") if greek else ""
    if greek and greek[1] == "SMALL" and name in _GREEK:
        return f"\\{name} "
    return f"\\{name.title()} " if name in _GREEK[:11] else ""


_GREEK = (
    *("gamma", "delta", "theta", "lambda", "xi", "pi", "sigma", "upsilon", "phi", "psi", "omega"),
    *("alpha", "beta", "epsilon", "zeta", "eta", "iota", "kappa", "mu", "nu", "rho", "tau", "chi"),
)


def _text(character: str) -> str:
    if character in _SPECIAL or character.isascii():
        return _SPECIAL.get(character, character)
    if symbol := _symbol(character):
        return f"${symbol}$"
    base, *marks = list(unicodedata.normalize("NFD", character))
    if character in _LATIN or (ord(character) < 0x17F and base.isascii() and marks and marks[0] in _ACCENTS):
        return character
    return f"[U+{ord(character):04X}]"
