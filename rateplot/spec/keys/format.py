"""The keys of a figure, its curves and its data, apart from a scenario's own."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from rateplot.core.errors import InputError, did_you_mean, quoted
from rateplot.core.expression import GAIN_VARIABLE, MEAN, Expression, subtrees
from rateplot.core.fields import Choice, FieldError, Number, Reader, Truth, Varying, describe, word
from rateplot.core.records import AnyKind, Record
from rateplot.core.results import declared, declared_columns, result_named
from rateplot.core.tolerance import FINEST, Tolerance
from rateplot.core.view import PLACES
from rateplot.curves.formula import EBN0_VARIABLE, Formula
from rateplot.curves.means import uses_a_bare_gain
from rateplot.curves.points import RATE, RATE_ERROR, SNR
from rateplot.paper.fading.base import Fading
from rateplot.paper.parts import Parts
from rateplot.spec.keys.appearance import Axes, Inset, Note, Quantity, Size, Style, Text
from rateplot.spec.keys.sweeps import ParamSweep, Snrs

VERSION = 1
MAX_CURVES = 200

MAX_ALL_POINTS = 1_000_000


_MAX_NOTES = 50
_WIDEST_JOURNAL_PAGE = 7.5
_FONT_ON_SLIDES = 7.0
"""In points, for each time that the usual figure fits into the page."""


class Simulation(Record):
    """Monte Carlo estimates, drawn as a curve's markers."""

    points: Annotated[int, Number(1, 100, whole=True), Field(description="How many, on each curve.")] = 8
    samples: Annotated[
        int | None, Number(100, 1e9, whole=True), Field(description="For each point; by default as many as it needs.")
    ] = None
    seed: Annotated[int, Number(0, 1e15, whole=True), Field(description="Of the random numbers.")] = 0


class _SimulationOrTruth(Reader):
    def read(self, value: Any, info: ValidationInfo) -> Simulation | None:
        if isinstance(value, Mapping):
            return Simulation.model_validate(value, context=info.context)
        try:
            return Simulation() if Truth().read(value, info) else None
        except InputError:
            raise InputError(f"expected true, false or {{points, samples, seed}}, not {describe(value)}") from None

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"anyOf": [*Truth().schema(handler)["anyOf"], Simulation.model_json_schema()]}


SimulationKey = Annotated[
    Simulation | None,
    _SimulationOrTruth(),
    Field(description="true, or {points, samples, seed}: Monte Carlo estimates as the curves' markers."),
]


class SnrOnly(Record):
    snr_db: Snrs = None


class _Entry(SnrOnly):
    """What any curve may say of itself."""

    id: Annotated[Text | None, Field(description="Its name in the CSV file and for --curve.")] = None
    label: Annotated[Text | None, Field(description="For the legend; math goes between $ signs.")] = None
    loop: Annotated[
        dict[str, Any] | list[Any] | None,
        Field(alias="for", description="{name: [values]}, or a list of {name: value, ...}: one curve for each."),
    ] = None
    style: Annotated[Style, Field(default_factory=Style, description="Colour, line and marker.")]
    source: Annotated[Text, Field(description="Where it is derived; `rateplot explain` prints this.")] = ""


class CurveEntry(_Entry, Parts):
    """One curve, or with `for` a family of curves."""

    simulation: SimulationKey = None


class FormulaEntry(_Entry):
    """A curve that is given by an expression."""

    formula: Annotated[
        Varying,
        Number(varies=True, variables=("P", EBN0_VARIABLE, GAIN_VARIABLE)),
        Field(description="Its value, from the params and P; or the rate in bits from EbN0."),
    ]
    quantity: Annotated[str, Quantity(), Field(description="The column that it gives.")] = RATE.column
    fading: Annotated[Fading | None, AnyKind(Fading), Field(description="The law of G within mean(...).")] = None

    @property
    def subject(self) -> Formula:
        column = word(self.quantity).replace("-", "_")
        return Formula(self.formula, declared(column) or result_named(column), self.fading)

    @model_validator(mode="after")
    def _gives_a_column(self) -> Self:
        result = self.subject.quantity
        if not declared(result.column) or result.column in (SNR.column, RATE_ERROR.column):
            choices = [name for name in declared_columns() if name not in (SNR.column, RATE_ERROR.column)]
            hint = did_you_mean(result.column, choices, listing="choose from")
            raise FieldError(f"a formula cannot give {quoted(self.quantity)}{hint}", "quantity")
        tree = self.formula.tree if isinstance(self.formula, Expression) else self.formula
        if uses_a_bare_gain(tree):
            raise FieldError("the gain G stands only within mean(...), as in mean(log2(1 + G * P))", "formula")
        if any(subtrees(tree, MEAN)) and not self.fading:
            raise FieldError(
                "mean(...) needs a law: give this curve its own `fading`, as in `fading: rayleigh`", "formula"
            )
        if self.fading and not any(subtrees(tree, MEAN)):
            raise FieldError("a formula takes a `fading` only for mean(...), and this one has no mean", "fading")
        if not isinstance(self.formula, Expression):
            return self
        if self.formula.uses("P_hat"):
            raise FieldError("a formula has no policy, and so no P_hat", "formula")
        if self.formula.uses(EBN0_VARIABLE) and (self.formula.uses("P") or result != RATE):
            raise FieldError("a formula of EbN0 gives the rate, and cannot use P as well", "formula")
        if self.formula.uses(EBN0_VARIABLE) and self.fading:
            raise FieldError("a formula takes EbN0 or a mean, and not both", "formula")
        return self


class Page(Record):
    """A figure of information rates."""

    version: Annotated[int, Number(1, whole=True), Field(description="The version of the spec format.")] = VERSION
    title: Annotated[
        Text, Field(description="For `rateplot list` and the files' metadata. In a panel, its caption.")
    ] = ""
    params: Annotated[
        dict[str, Any] | None, Field(description="Named numbers, lists or words, for expressions and {{name}}.")
    ] = None
    defaults: Annotated[dict[str, Any] | None, Field(description="Keys for every curve that lacks them.")] = None
    snr_db: Snrs = None
    tolerance: Tolerance = FINEST
    simulation: SimulationKey = None
    sweep: Annotated[ParamSweep | None, Field(description="A param to put on the x axis, at one SNR.")] = None
    reference: Annotated[Text | None, Field(description="The id of the curve that ratio and gap_db refer to.")] = None
    notes: Annotated[list[Note], Field(max_length=_MAX_NOTES, description="Text and arrows within the axes.")] = []
    panels: Annotated[list[Any] | None, Field(description="Figures on one page; each inherits the keys around it.")] = (
        None
    )
    axes: Annotated[Axes, Field(default_factory=Axes, description="Ranges, scales and labels.")]
    inset: Annotated[Inset | None, Field(description="A magnified region.")] = None
    size: Annotated[Size, Field(default_factory=Size, description="The page's width and height.")]
    font_size: Annotated[float, Number(4, 30), Field(description="Of the axes' labels, in points.")] = 8.0
    legend: Annotated[
        str, Choice("auto", *PLACES, "below", "none"), Field(description="With auto, clear of all curves.")
    ] = "auto"
    data: Annotated[list[Any] | None, Field(description="Your own points, from files.")] = None
    curves: Annotated[list[Any], Field(description="The curves, in the legend's order.")]

    @field_validator("title", mode="before")
    @classmethod
    def _empty_title(cls, value: Any) -> Any:
        return "" if value is None else value

    @field_validator("size", mode="before")
    @classmethod
    def _size_as_pair(cls, value: Any) -> Any:
        is_pair = isinstance(value, list) and len(value) == 2
        return {"width": value[0], "height": value[1]} if is_pair else value

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if min(self.size.inches) * 72 < 11 * self.font_size:
            raise FieldError("this font leaves no room for the axes; make it smaller, or the size larger", "font_size")
        return self

    @property
    def quantities(self) -> tuple[str, str]:
        """The columns on the two axes, once `passes/columns.py` has chosen them."""
        return self.axes.x.quantity or "", self.axes.y.quantity or ""

    @property
    def logs(self) -> tuple[bool, bool]:
        return self.axes.x.scale == "log", self.axes.y.scale == "log"

    def font_size_for(self, panels: int) -> float:
        """A page that is wider than any journal's is for a slide or a poster, and by default gets a larger font."""
        (width, height), (columns, rows) = self.size.for_panels(panels)
        if "font_size" in self.model_fields_set or width <= _WIDEST_JOURNAL_PAGE:
            return self.font_size
        usual_width, usual_height = Size().inches
        scale = min(width / columns / usual_width, height / rows / usual_height)
        return min(max(round(_FONT_ON_SLIDES * scale), self.font_size), 30.0)
