"""The keys of a spec, apart from a scenario's own."""

import re
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import InputError, did_you_mean, quoted
from rateplot.core.expression import Expression
from rateplot.core.fields import Choice, FieldError, NameOrNumber, Number, Numbers, Reader, Varying, describe, word
from rateplot.core.records import Record
from rateplot.curves.parts import Parts
from rateplot.curves.points import SNR_RANGE_DB
from rateplot.curves.tolerance import FINEST, Tolerance
from rateplot.curves.trace import Variable
from rateplot.data.keys import Header, Skip
from rateplot.spec import quantities

VERSION = 1
MAX_CURVES = 200
MAX_POINTS = 100_000
MAX_ALL_POINTS = 1_000_000
MAX_TEXT = 300
MAX_SWEPT = 2000
_MAX_NOTES = _MAX_TICKS = 50
_ASPECT = 0.82
_TWO_COLUMNS, _NARROWEST_PANEL = 7.14, 2.2
_FIRST_STEP_DB, _LEAST_STEP_DB = 4.0, 1e-5

DASHES = ("solid", "dashed", "dotted", "dash-dot", "long-dash", "dash-dot-dot", "none")
MARKERS = ("circle", "square", "triangle", "diamond", "triangle-down", "pentagon", "cross", "plus", "star", "none")
CORNERS = ("upper left", "lower right", "upper right", "lower left")
PLACES = (*CORNERS, "upper center", "lower center", "center left", "center right", "center")


class _Snr(Number):
    @property
    def limits(self) -> str:
        return f"within the supported range of SNR, {self.low:g} to {self.high:g} dB"


def _short(text: str) -> str:
    if len(text) > MAX_TEXT:
        raise InputError(f"this text is longer than the limit of {MAX_TEXT} characters")
    return " ".join(text.split())


SNR = _Snr(*SNR_RANGE_DB)
Text = Annotated[str, AfterValidator(_short)]
Span = Annotated[tuple[float, float], Numbers(Number(-1e6, 1e6), 2, 2, rising=True)]


class Sweep(Record):
    """A range of SNR in dB. It is traced adaptively, unless `step` or `points` fixes a grid."""

    start: Annotated[float, SNR, Field(alias="from", description="The lowest SNR in dB.")]
    to: Annotated[float, SNR, Field(description="The highest SNR in dB.")]
    step: Annotated[float | None, Number(positive=True), Field(description="A fixed spacing in dB.")] = None
    points: Annotated[int | None, Number(2, whole=True), Field(description="A fixed number of points.")] = None

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.to <= self.start:
            raise FieldError(f"must be above `from`, {self.start:g}; for one SNR, write a list", "to")
        if self.step and self.points:
            raise FieldError("give `step` or `points`, not both", "points")
        if (self.points or (self.to - self.start) / (self.step or np.inf)) > MAX_POINTS:
            raise FieldError(f"this is more than the limit of {MAX_POINTS} points", "points" if self.points else "step")
        return self

    def grid(self) -> FloatArray | None:
        if self.step:
            steps = np.arange(int((self.to - self.start) / self.step + 1e-9) + 1)
            return np.unique(np.clip((self.start + self.step * steps).round(12), self.start, self.to))
        return np.linspace(self.start, self.to, self.points) if self.points else None

    def variable(self) -> Variable:
        grid, span = self.grid(), (self.start, self.to)
        values = None if grid is None else tuple(grid.tolist())
        return Variable(
            "snr_db", span, values, widest_step=_FIRST_STEP_DB, least_share=_LEAST_STEP_DB / (span[1] - span[0])
        )


class ParamSweep(Record):
    """A param on the x axis, at one SNR. It is traced adaptively, unless `step`, `points` or `values` fixes a grid."""

    param: Annotated[str, Field(description="The name of one of the params.")]
    start: Annotated[float | None, Number(), Field(alias="from", description="Its lowest value.")] = None
    to: Annotated[float | None, Number(), Field(description="Its highest value.")] = None
    step: Annotated[float | None, Number(positive=True), Field(description="A fixed spacing.")] = None
    points: Annotated[int | None, Number(2, whole=True), Field(description="A fixed number of points.")] = None
    values: Annotated[tuple[float, ...], Numbers(Number(), most=MAX_SWEPT), Field(description="Just these.")] = ()
    scale: Annotated[str, Choice("linear", "log"), Field(description="Of the points, and of the x axis.")] = "linear"

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.values and (self.start, self.to, self.step, self.points) != (None,) * 4:
            raise FieldError("give `values`, or else `from` and `to`", "values")
        if not self.values and (self.start is None or self.to is None):
            raise InputError("give `from` and `to`, or else `values`")
        low, high = self.span
        if not self.values and high <= low:
            raise FieldError(f"must be above `from`, {low:g}", "to")
        if self.step and self.points:
            raise FieldError("give `step` or `points`, not both", "points")
        if self.scale == "log" and low <= 0:
            raise FieldError("a log scale must start above 0", "scale")
        if (self.points or (high - low) / (self.step or np.inf)) > MAX_SWEPT:
            raise FieldError(f"this is more than the limit of {MAX_SWEPT} values", "points" if self.points else "step")
        return self

    @property
    def span(self) -> tuple[float, float]:
        return (min(self.values), max(self.values)) if self.values else (self.start or 0.0, self.to or 0.0)

    def variable(self) -> Variable:
        (low, high), grid = self.span, sorted(set(self.values))
        if self.step:
            grid = [min(low + self.step * k, high) for k in range(int((high - low) / self.step + 1e-9) + 1)]
        elif self.points:
            grid = (np.geomspace if self.scale == "log" else np.linspace)(low, high, self.points).tolist()
        rounded = tuple(float(f"{value:.14g}") for value in grid)
        return Variable(f"param_{self.param}", self.span, rounded or None, log=self.scale == "log")


class _SweepOrList(Reader):
    points = Numbers(SNR, most=MAX_POINTS)

    def read(self, value: Any, info: ValidationInfo) -> Sweep | tuple[float, ...]:
        if isinstance(value, dict):
            return Sweep.model_validate(value, context=info.context)
        if isinstance(value, str) and re.search(r":|\.\.", value):
            raise InputError(f"{quoted(value)} is no range; write {{from: 1, to: 30}}, or a list of SNRs")
        return tuple(sorted(set(self.points.read(value, info))))

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"anyOf": [Sweep.model_json_schema(), {"type": "number"}, *self.points.schema(handler)["anyOf"]]}


Snrs = Annotated[
    Sweep | tuple[float, ...] | None,
    _SweepOrList(),
    Field(description="{from, to} in dB, traced adaptively; or a list, for exactly those points."),
]


class _Colour(Reader):
    def read(self, value: Any, info: ValidationInfo) -> str:
        from matplotlib.colors import CSS4_COLORS, is_color_like, to_hex

        if value is None:
            raise InputError("a colour is missing; put one that starts with # in quotes, as in '#0072b2'")
        name = word(value).replace("-", "") if isinstance(value, str) else ""
        if re.fullmatch(r"c\d+", name) or not is_color_like(name):
            raise InputError(f"{describe(value)} is no colour name or '#rrggbb'{did_you_mean(name, CSS4_COLORS)}")
        return to_hex(name)

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"type": "string"}


class _Length(Reader):
    _PER_INCH = {"": 1.0, "in": 1.0, "cm": 2.54, "mm": 25.4, "pt": 72.0}

    def read(self, value: Any, info: ValidationInfo) -> float:
        unit = ""
        if isinstance(value, str) and (found := re.search(r"(?<=[\d\s.])(in|cm|mm|pt)$", value.lower())):
            value, unit = value[: found.start()], found[0]
        inches = float(Number().read(value, info)) / self._PER_INCH[unit]  # type: ignore[arg-type]
        if not 1.5 <= inches <= 20:
            raise InputError(f"must be from 1.5 to 20 inches, not {inches:g}; a unit may follow, as in 88 mm")
        return inches

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"type": ["number", "string"]}


class Style(Record):
    """How a curve is drawn. What is left out follows from the kind of curve."""

    color: Annotated[str | None, _Colour(), Field(description="A CSS colour name, or '#rrggbb'.")] = None
    line: Annotated[str | None, Choice(*DASHES), Field(description="The dash pattern.")] = None
    width: Annotated[float | None, Number(0.1, 10), Field(description="The line's width in points.")] = None
    marker: Annotated[str | None, Choice(*MARKERS), Field(description="The marker's shape.")] = None


class _Ticks(Reader):
    values = Numbers(Number(), least=0, most=_MAX_TICKS)

    def read(self, value: Any, info: ValidationInfo) -> tuple[tuple[float, str], ...]:
        if not isinstance(value, dict):
            return tuple(
                (tick, re.sub("^-", "−", f"{tick:z.12g}")) for tick in sorted(set(self.values.read(value, info)))
            )
        if not all(isinstance(label, str | None) for label in value.values()):
            raise InputError("expected a list of numbers, or {number: label, ...}")
        return tuple(
            sorted(zip(self.values.read(list(value), info), (_short(v or "") for v in value.values()), strict=True))
        )

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"anyOf": [*self.values.schema(handler)["anyOf"], {"type": "object"}]}


class _Quantity(Reader):
    def read(self, value: Any, info: ValidationInfo) -> str:
        if not isinstance(value, str):
            raise InputError(f"expected the name of a column, not {describe(value)}")
        return value.strip()

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"enum": list(quantities.NAMES)}, {"type": "string"}]}


class Axis(Record):
    """One of the two axes."""

    quantity: Annotated[str | None, _Quantity(), Field(description="Any column of the CSV file, or gain or power.")] = (
        None
    )
    range: Annotated[Span | None, Field(description="[low, high]; by default fitted to the curves.")] = None
    scale: Annotated[str | None, Choice("linear", "log"), Field(description="Linear or logarithmic.")] = None
    label: Annotated[Text | None, Field(description="Replaces the usual label.")] = None
    ticks: Annotated[
        tuple[tuple[float, str], ...] | None, _Ticks(), Field(description="A list of values, or {value: label}.")
    ] = None


class Axes(Record):
    """The window and the labels."""

    x: Annotated[Axis, Field(default_factory=Axis, description="By default Eb/N0, or the swept param.")]
    y: Annotated[Axis, Field(default_factory=Axis, description="By default the rate.")]


class Inset(Record):
    """A magnified region."""

    x: Annotated[Span, Field(description="[left, right].")]
    y: Annotated[Span, Field(description="[bottom, top].")]
    place: Annotated[str, Choice("auto", *PLACES), Field(description="With auto, clear of all curves.")] = "auto"


Point = Annotated[tuple[float, float], Numbers(Number(), 2, 2)]


class Note(Record):
    """Text within the axes, perhaps with an arrow."""

    text: Annotated[Text, Field(description="Math goes between $ signs.")]
    at: Annotated[Point, Field(description="[x, y] of its centre, in the axes' units.")]
    curve: Annotated[Text | None, Field(description="The id of a curve for the arrow to point at.")] = None
    to: Annotated[Point | None, Field(description="Or else [x, y] of the arrow's tip.")] = None

    @model_validator(mode="after")
    def _has_one_target(self) -> Self:
        if self.curve and self.to:
            raise FieldError("give `curve` or `to`, not both", "to")
        return self


class Size(Record):
    """The page, in inches unless mm, cm or pt follows."""

    width: Annotated[float, _Length(), Field(description="By default 3.5 in, one column.")] = 3.5
    height: Annotated[float | None, _Length(), Field(description=f"By default {_ASPECT} of the width.")] = None

    @property
    def inches(self) -> tuple[float, float]:
        return self.for_panels(1)[0]

    def for_panels(self, count: int) -> tuple[tuple[float, float], tuple[int, int]]:
        """The inches, and the columns and rows of panels. By default, several take both columns of a paper."""
        width = self.width if count == 1 or "width" in self.model_fields_set else _TWO_COLUMNS
        columns = max(1, min(2 if count == 4 else count, int(width / _NARROWEST_PANEL)))
        rows = -(-count // columns)
        return (width, self.height or _ASPECT * rows * width / columns), (columns, rows)


class DataEntry(Record):
    """Points from a file, drawn over the curves."""

    file: Annotated[str, Field(description="A text, NumPy or MATLAB file, relative to the spec.")]
    label: Annotated[Text | None, Field(description="For the legend; by default the file's name.")] = None
    x: Annotated[str, NameOrNumber(), Field(description="The x column's name or number; by default SNR or Eb/N0.")] = ""
    y: Annotated[str, NameOrNumber(), Field(description="The rates' column; by default rate_bits or rate.")] = ""
    quantity: Annotated[
        str,
        Choice("auto", "ebn0_db", "snr_db"),
        Field(description="What the x column holds, if its name does not say."),
    ] = "auto"
    header: Header = None
    skip: Skip = ()
    style: Annotated[Style, Field(default_factory=Style, description="By default markers without a line.")]


class SnrOnly(Record):
    snr_db: Snrs = None


class _Entry(SnrOnly):
    """What any curve may say of itself."""

    id: Annotated[Text | None, Field(description="Its name in the CSV file and for --curve.")] = None
    label: Annotated[Text | None, Field(description="For the legend; math goes between $ signs.")] = None
    loop: Annotated[
        dict[str, Any] | None, Field(alias="for", description="{name: [values]}: one curve for each value.")
    ] = None
    style: Annotated[Style, Field(default_factory=Style, description="Colour, line and marker.")]


class CurveEntry(_Entry, Parts):
    """One curve, or with `for` a family of curves."""


class FormulaEntry(_Entry):
    """A curve that is given by an expression."""

    formula: Annotated[Varying, Number(varies=True), Field(description="The rate in bits, from P and the params.")]

    @model_validator(mode="after")
    def _has_no_policy(self) -> Self:
        if isinstance(self.formula, Expression) and self.formula.uses("P_hat"):
            raise FieldError("a formula has no policy, and so no P_hat", "formula")
        return self


class Page(Record):
    """A figure of information rates."""

    version: Annotated[int, Number(1, whole=True), Field(description="The version of the spec format.")] = VERSION
    title: Annotated[Text, Field(description="For `rateplot list` and the files' metadata; it is not drawn.")] = ""
    params: Annotated[
        dict[str, Any] | None, Field(description="Named numbers, lists or words, for expressions and {{name}}.")
    ] = None
    defaults: Annotated[dict[str, Any] | None, Field(description="Keys for every curve that lacks them.")] = None
    snr_db: Snrs = None
    tolerance: Tolerance = FINEST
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
    def _is_consistent(self) -> Self:
        for name, quantity, log in zip("xy", self.quantities, self.logs, strict=True):
            self._check_quantity(name, quantity)
            for span, *path in (
                (getattr(self.axes, name).range, "axes", name, "range"),
                (getattr(self.inset, name, None), "inset", name),
            ):
                if log and span and span[0] < 1e-300:
                    raise FieldError("a log scale must start above 0", *path)
            if log and quantity.endswith("_db"):
                raise FieldError("decibels are a log scale already", "axes", name, "scale")
        if min(self.size.inches) * 72 < 11 * self.font_size:
            raise FieldError("this font leaves no room for the axes; make it smaller, or the size larger", "font_size")
        return self

    @property
    def quantities(self) -> tuple[str, str]:
        """The columns on the two axes."""
        x, y = (self._column(axis.quantity) for axis in (self.axes.x, self.axes.y))
        usual_x = f"param_{self.sweep.param}" if self.sweep else "ebn0_db" if y in ("", "rate_bits") else "snr_db"
        return x or ("gain" if y == "power" else usual_x), y or ("power" if x == "gain" else "rate_bits")

    @property
    def logs(self) -> tuple[bool, bool]:
        def is_log(axis: Axis, quantity: str) -> bool:
            swept = self.sweep.scale if self.sweep and quantity.startswith("param_") else "linear"
            return (axis.scale or swept) == "log"

        return is_log(self.axes.x, self.quantities[0]), is_log(self.axes.y, self.quantities[1])

    def _column(self, typed: str | None) -> str:
        if self.sweep and typed == f"param_{self.sweep.param}":
            return typed
        name = word(typed or "").replace("-", "_")
        is_the_param = self.sweep is not None and typed == self.sweep.param and not quantities.is_a_column(name)
        return f"param_{typed}" if is_the_param else name

    def _check_quantity(self, name: str, quantity: str) -> None:
        swept, path = [f"param_{self.sweep.param}"] if self.sweep else [], ("axes", name, "quantity")
        if not quantities.is_a_column(quantity) and quantity not in swept:
            hint = did_you_mean(quantity, [*swept, *quantities.NAMES], listing="choose from")
            raise FieldError(f"{quoted(quantity)} is no column of the CSV file{hint}", *path)
        if quantity in ("ratio", "gap_db") and not self.reference:
            raise FieldError(f"{quantity} needs a `reference`: the id of the curve to compare with", *path)
        if quantity in ("gain", "power") and (self.sweep or set(self.quantities) != {"gain", "power"}):
            raise FieldError("`power` is drawn against `gain` only, and without a `sweep`", *path)
