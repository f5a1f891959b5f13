"""The keys of a spec, apart from a scenario's own."""

import re
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import InputError, did_you_mean, quoted
from rateplot.core.fields import Choice, FieldError, NameOrNumber, Number, Numbers, Reader, describe, word
from rateplot.core.records import Record
from rateplot.curves.parts import Parts
from rateplot.curves.points import SNR_RANGE_DB
from rateplot.curves.tolerance import FINEST, Tolerance
from rateplot.data.keys import Header, Skip

VERSION = 1
MAX_CURVES = 200
MAX_POINTS = 100_000
MAX_ALL_POINTS = 1_000_000
MAX_TEXT = 300
_ASPECT = 0.82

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


class XAxis(Record):
    """The horizontal axis."""

    range: Annotated[Span | None, Field(description="[left, right] in dB; by default fitted to the curves.")] = None
    quantity: Annotated[str, Choice("ebn0_db", "snr_db"), Field(description="What it shows.")] = "ebn0_db"
    label: Annotated[Text | None, Field(description="Replaces the usual label.")] = None


class YAxis(Record):
    """The vertical axis, in bits per channel use."""

    range: Annotated[Span | None, Field(description="[bottom, top]; by default fitted to the curves.")] = None
    scale: Annotated[str, Choice("linear", "log"), Field(description="Linear or logarithmic.")] = "linear"
    label: Annotated[Text | None, Field(description="Replaces the usual label.")] = None

    @model_validator(mode="after")
    def _fits_the_scale(self) -> Self:
        if self.scale == "log" and self.range and self.range[0] < 1e-300:
            raise FieldError("a log scale must start above 0", "range")
        return self


class Axes(Record):
    """The window and the labels."""

    x: Annotated[XAxis, Field(default_factory=XAxis, description="Eb/N0 or SNR, in dB.")]
    y: Annotated[YAxis, Field(default_factory=YAxis, description="The vertical axis.")]


class Inset(Record):
    """A magnified region."""

    x: Annotated[Span, Field(description="[left, right] in dB.")]
    y: Annotated[Span, Field(description="[bottom, top] in bits.")]
    place: Annotated[str, Choice("auto", *PLACES), Field(description="With auto, clear of all curves.")] = "auto"


class Size(Record):
    """The page, in inches unless mm, cm or pt follows."""

    width: Annotated[float, _Length(), Field(description="By default 3.5 in, one column.")] = 3.5
    height: Annotated[float | None, _Length(), Field(description=f"By default {_ASPECT} of the width.")] = None

    @property
    def inches(self) -> tuple[float, float]:
        return self.width, self.height or _ASPECT * self.width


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


class CurveEntry(Parts):
    """One curve, or with `for` a family of curves."""

    id: Annotated[Text | None, Field(description="Its name in the CSV file and for --curve.")] = None
    label: Annotated[Text | None, Field(description="For the legend; math goes between $ signs.")] = None
    loop: Annotated[
        dict[str, Any] | None, Field(alias="for", description="{name: [values]}: one curve for each value.")
    ] = None
    snr_db: Snrs = None
    style: Annotated[Style, Field(default_factory=Style, description="Colour, line and marker.")]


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
        if self.inset and self.axes.y.scale == "log" and self.inset.y[0] < 1e-300:
            raise FieldError("a log scale must start above 0", "inset", "y")
        if min(self.size.inches) * 72 < 11 * self.font_size:
            raise FieldError("this font leaves no room for the axes; make it smaller, or the size larger", "font_size")
        return self
