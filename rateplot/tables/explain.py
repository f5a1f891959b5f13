"""The explanations of a figure's curves, with what only the figure knows of them."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from rateplot.core.errors import quoted
from rateplot.curves.explain.words import Explanation, as_paragraphs, explanation_of, explanation_of_a_formula
from rateplot.curves.formula import Formula
from rateplot.spec.figure import Curve, Figure
from rateplot.tables.window import is_classic


def explained_fields(figure: Figure | None, curves: Sequence[Curve]) -> list[dict[str, Any]]:
    return [
        {"curve": c.key, "label": c.label, **asdict(_explanation(c)), "drawn": _drawn(figure, c), "source": c.source}
        for c in curves
    ]


def explained_text(figure: Figure | None, curves: Sequence[Curve]) -> str:
    return as_paragraphs(
        [
            (_heading(curve), [*_explanation(curve).rows(), ("Drawn", _drawn(figure, curve)), ("Source", curve.source)])
            for curve in curves
        ]
    )


def _explanation(curve: Curve) -> Explanation:
    subject = curve.subject
    return explanation_of_a_formula(subject) if isinstance(subject, Formula) else explanation_of(subject.plan)


def _heading(curve: Curve) -> str:
    plain = re.sub(r"\\[,;: ]", " ", curve.label).translate(dict.fromkeys(map(ord, "$\\{}")))
    return f"{curve.key}: {plain}" if curve.label not in ("", curve.id) else curve.key


def _drawn(figure: Figure | None, curve: Curve) -> str:
    """Nothing for the usual axes."""
    if not figure or is_classic(page := figure.panel_of(curve).page):
        return ""
    x, y = page.quantities
    text = f"{y} against {x}" + (
        f", with the curve {quoted(page.reference)} as the reference." if page.reference else "."
    )
    if page.sweep:
        text += f" The param {page.sweep.param} is swept, and the values above are for the one that is declared."
    return text
