"""The column on each axis, and its scale. Nothing else chooses them."""

from collections.abc import Sequence

from rateplot.core.arrays import from_db
from rateplot.core.errors import RateplotError, did_you_mean, quoted
from rateplot.core.fields import FieldError, word
from rateplot.core.results import Result, declared, declared_columns, error_columns, result_named
from rateplot.curves.answers.reference import COMPARISONS
from rateplot.curves.formula import Formula
from rateplot.curves.method import method_of
from rateplot.curves.points import BASIC_COLUMNS, EBN0, GAIN, RATE, RELATIVE_POWER, SIMULATED, SIMULATED_STDERR, SNR
from rateplot.curves.scenario import Scenario
from rateplot.spec.figure import Curve
from rateplot.spec.keys.appearance import Axis
from rateplot.spec.keys.format import Page
from rateplot.spec.passes.params import Scope
from rateplot.spec.passes.validation import Written
from rateplot.spec.review import Review
from rateplot.spec.syntax.document import Node
from rateplot.spec.syntax.source import Source

_FORMULA_HINT = "; a formula gives the column that its `quantity` names"


def with_columns(page: Page, curves: Sequence[Written], panel: Node, scope: Scope) -> Page | None:
    """With `quantity` and `scale` set on both axes; None if they cannot be."""
    x, y = _column(page.axes.x.quantity, page), _column(page.axes.y.quantity, page)
    y = y or (RELATIVE_POWER.column if x == GAIN.column else _usual_result(curves, scope.source).column)
    x = x or _usual_x(y, page)
    axes = page.axes.model_copy(update={"x": _showing(x, page.axes.x, page), "y": _showing(y, page.axes.y, page)})
    page = page.model_copy(update={"axes": axes})
    try:
        for name, axis in (("x", axes.x), ("y", axes.y)):
            _check_quantity(name, axis.quantity or "", page)
            _check_scale(name, axis, page)
    except FieldError as error:
        scope.note(panel, error.path, error)
        return None
    return page


def _column(typed: str | None, page: Page) -> str:
    if page.sweep and typed == f"param_{page.sweep.param}":
        return typed
    name = word(typed or "").replace("-", "_")
    is_the_param = page.sweep is not None and typed == page.sweep.param and not declared(name)
    return f"param_{typed}" if is_the_param else name


def _usual_result(curves: Sequence[Written], source: Source) -> Result:
    """The rate, unless all curves have one other result as their subject."""
    scenarios = [curve for curve in curves if isinstance(curve.subject, Scenario)]
    if len(shown := {_shown(curve.subject) for curve in scenarios or curves}) == 1:
        return shown.pop()
    for curve in scenarios:
        if (own := _shown(curve.subject)) != RATE:
            text = f"curve {quoted(curve.id)} is drawn as a throughput, since other curves have no {own.column}"
            source.warn(curve.node.place, f"{text}; set `axes.y.quantity`")
    return RATE


def _shown(subject: Scenario | Formula) -> Result:
    if isinstance(subject, Formula):
        return RATE if subject.gives_a_rate else subject.quantity
    return method_of(subject.plan).shown


def _usual_x(y: str, page: Page) -> str:
    if y == RELATIVE_POWER.column:
        return GAIN.column
    if page.sweep:
        return f"param_{page.sweep.param}"
    return EBN0.column if y == RATE.column else SNR.column


def _showing(column: str, axis: Axis, page: Page) -> Axis:
    if column.startswith("param_"):
        usual = page.sweep.scale if page.sweep else "linear"
    else:
        usual = "log" if (result := declared(column)) and result.is_a_probability else "linear"
    return axis.model_copy(update={"quantity": column, "scale": axis.scale or usual})


def _check_quantity(name: str, column: str, page: Page) -> None:
    swept, path = [f"param_{page.sweep.param}"] if page.sweep else [], ("axes", name, "quantity")
    if column not in swept and not declared(column):
        hint = did_you_mean(column, [*swept, *declared_columns()], listing="choose from")
        raise FieldError(f"{quoted(column)} is no column of the CSV file{hint}", *path)
    if result_named(column) in COMPARISONS and not page.reference:
        raise FieldError(f"{column} needs a `reference`: the id of the curve to compare with", *path)
    if column in (pair := {GAIN.column, RELATIVE_POWER.column}) and (page.sweep or set(page.quantities) != pair):
        raise FieldError("`power` is drawn against `gain` only, and without a `sweep`", *path)


def _check_scale(name: str, axis: Axis, page: Page) -> None:
    if axis.scale != "log":
        return
    for span, *path in ((axis.range, "axes", name, "range"), (getattr(page.inset, name, None), "inset", name)):
        if span and span[0] < 1e-300:
            raise FieldError("a log scale must start above 0", *path)
    if (axis.quantity or "").endswith("_db"):
        raise FieldError("decibels are a log scale already", "axes", name, "scale")


def review_columns(page: Page, curves: Sequence[tuple[Curve, Node]], root: Node, review: Review) -> None:
    """Which curves lack a column. No rate is computed to find out."""
    always = {*BASIC_COLUMNS, *error_columns(), *(result.column for result in (*COMPARISONS, GAIN, RELATIVE_POWER))}
    lacks: dict[str, str] = {}
    for name, quantity in zip("xy", page.quantities, strict=True):
        if quantity in always or quantity.startswith("param_"):
            if quantity != "snr_db" and not quantity.startswith("param_"):
                lacks |= {c.id: quantity + _FORMULA_HINT for c, _ in curves if not _formula_has(c.subject, quantity)}
            continue
        without = [c.id for c, _ in curves if not any(_may_have(each, c, quantity) for each in c.subjects)]
        hint = "; `rate: {kind: outage-probability, bits: 1}` has it" if quantity == "outage_probability" else ""
        lacks |= {c.id: quantity + (hint if c.scenario else _FORMULA_HINT) for c, _ in curves if c.id in without}
        if len(without) == len(curves):
            review.source.note(
                root.find(("axes", name, "quantity")).place, f"no curve has the column {quoted(quantity)}{hint}"
            )
    for curve, node in curves:
        review.line(curve, node, lacks.get(curve.id, ""))
        if curve.id == page.reference and not _formula_has(curve.subject, RATE.column):
            review.source.note(root.find(("reference",)).place, "reference: this formula gives no rate to compare with")


def _formula_has(subject: Scenario | Formula, column: str) -> bool:
    """For a column that follows from the rate. It holds for every scenario."""
    return isinstance(subject, Scenario) or subject.gives_a_rate or subject.quantity.column == column


def _may_have(subject: Scenario | Formula, curve: Curve, column: str) -> bool:
    if isinstance(subject, Formula):
        return subject.quantity.column == column
    if column in (SIMULATED.column, SIMULATED_STDERR.column):
        return False
    snr = curve.snr_db
    try:
        power = float(from_db(snr[0] if isinstance(snr, tuple) else snr.to))
        return method_of(subject.plan).reports(result_named(column), power)
    except RateplotError:
        return True
