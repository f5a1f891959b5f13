"""Labels as LaTeX that pdflatex typesets with amsmath and amssymb, and that can never run a command.

A label is written as text only if every piece of it is known to work. Any other is drawn as matplotlib's outlines.
"""

import re
import unicodedata

import numpy as np
from matplotlib.path import Path
from matplotlib.textpath import TextPath

from rateplot.picture.fonts import has_glyph
from rateplot.spec.labels import ONE_ARGUMENT, TWO_ARGUMENTS, as_mathtext, drawable, plain_math, segments

_SPECIAL = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"{\ttfamily\char34}",
    "`": r"\textasciigrave{}",
    "-": "-{}",
    "−": "$-$",
    **{character: "\\" + character for character in "#$%&_{}"},
}
_NAMES = """
    leq geq neq approx infty to leftarrow pm times cdot surd in propto sim alpha beta gamma delta varepsilon epsilon
    zeta eta theta vartheta iota kappa lambda mu nu xi pi rho sigma tau upsilon varphi phi chi psi omega Gamma Delta
    Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega
"""
_SYMBOLS = dict(zip("≤≥≠≈∞→←±×·√∈∝∼αβγδεϵζηθϑικλμνξπρστυφϕχψωΓΔΘΛΞΠΣΥΦΨΩ", _NAMES.split(), strict=True))
_MORE_NAMES = """
    left right middle text quad qquad ldots cdots vert Vert langle rangle lceil rceil lfloor rfloor mid parallel perp
    top dagger ast star circ bullet prime partial nabla ell Re Im forall exists neg wedge vee cap cup subset subseteq
    supset notin setminus emptyset otimes oplus odot mp div ll gg simeq equiv cong triangleq lesssim gtrsim leqslant
    geqslant rightarrow Rightarrow Leftarrow leftrightarrow Leftrightarrow Longrightarrow Longleftrightarrow mapsto
    uparrow downarrow sum prod int log ln lg exp min max sup inf lim det arg Pr sin cos tan tanh dim varrho
    varsigma varpi nless ngtr nleq ngeq nsim
"""
COMMANDS = frozenset({*_SYMBOLS.values(), *_MORE_NAMES.split(), *ONE_ARGUMENT, *TWO_ARGUMENTS} - {"mathscr"})
_SHORT_COMMANDS = ",;:! {}|%#&_$"
_UNSAFE = re.compile(
    r"\\math(bb|cal)\{(?![A-Z ]+\})|\\mathbf\{[^}]*\\(?!text)[a-z]{2}"
    r"|[}']\s*'|'(\s+|\s*_.*)\^"
    r"|\\(left|right|middle) \\(?![lr]|[Vv]ert|[{}|])"
)
"""These alphabets have only capitals, or no small Greek letters; TeX counts a prime as a superscript; and it has
fewer delimiters."""
_LATIN = "ßæÆøØłŁœŒı–—‘’“”°µ§©®…€£¡¿²³¹½¼¾÷"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327\u030b\u0306\u0307"


class _Unknown(Exception):
    """TeX may not be able to typeset this."""


def tex_label(label: str, size: float) -> str:
    """`size` is the font's, in points. The journal style must be in force."""
    try:
        return "".join(_math(part) if index % 2 else _text(part) for index, part in enumerate(segments(label)))
    except _Unknown:
        return _outlines(label, size)


def tex_comment(text: str) -> str:
    return "% " + re.sub(r"[^ -~]|[\\^{}]", "?", text)


def _math(formula: str) -> str:
    plain = plain_math(drawable(formula))
    if plain is None or _UNSAFE.search(plain):
        raise _Unknown
    typed = re.sub(r"\\text\{[^}]*\}|\\[A-Za-z]+|\\?.", lambda found: _math_piece(found[0]), plain)
    return f"${typed}$" if typed.strip() else ""


def _math_piece(piece: str) -> str:
    if piece.startswith(r"\text{"):
        return rf"\text{{{_text(piece[6:-1], in_math=True)}}}"
    if piece[0] == "\\":
        if not (piece[1:] in COMMANDS or (len(piece) == 2 and piece[1] in _SHORT_COMMANDS)):
            raise _Unknown
        return piece
    if piece in _SYMBOLS:
        return f"{{\\{_SYMBOLS[piece]}}}" if piece.isalpha() else f"\\{_SYMBOLS[piece]} "
    if piece.isascii() and piece not in '"`':
        return "\\" + piece if piece in "%#&" else piece
    return "-" if piece == "−" else rf"\mbox{{{_text(piece)}}}"


def _text(text: str, *, in_math: bool = False) -> str:
    if in_math and re.search(r"[\\{$]", text):
        raise _Unknown
    return "".join(map(_character, text))


def _character(character: str) -> str:
    if character in _SPECIAL or character.isascii():
        return _SPECIAL.get(character, character)
    if character in _SYMBOLS:
        return f"$\\{_SYMBOLS[character]}$"
    base, *marks = list(unicodedata.normalize("NFD", character))
    if character in _LATIN or (ord(character) < 0x17F and base.isascii() and marks and marks[0] in _ACCENTS):
        return character
    if has_glyph(character):
        raise _Unknown
    return f"[U+{ord(character):04X}]"


def _outlines(label: str, size: float) -> str:
    def point(xy: np.ndarray) -> str:
        return rf"{{\pgfqpoint{{{xy[0]:.2f}pt}}{{{xy[1]:.2f}pt}}}}"

    steps, here = [], np.zeros(2)
    for vertices, code in TextPath((0, 0), as_mathtext(label), size=size).iter_segments(simplify=False):
        points = vertices.reshape(-1, 2)
        if code == Path.CURVE3:
            points = np.array([(here + 2 * points[0]) / 3, (points[1] + 2 * points[0]) / 3, points[1]])
        if code == Path.CLOSEPOLY:
            steps.append(r"\pgfpathclose")
        else:
            verb = "moveto" if code == Path.MOVETO else "lineto" if code == Path.LINETO else "curveto"
            steps.append(rf"\pgfpath{verb}{''.join(map(point, points))}")
            here = points[-1]
    path = "%\n".join(steps)
    return rf"\begin{{pgfpicture}}\pgfsetbaseline{{0pt}}{path}\pgfusepath{{fill}}\end{{pgfpicture}}"
