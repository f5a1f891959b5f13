"""The keys that say how a figure looks."""

import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from rateplot.core.errors import InputError, did_you_mean, in_full
from rateplot.core.fields import Choice, FieldError, Number, Numbers, Reader, describe, word
from rateplot.core.records import Record
from rateplot.core.results import declared_columns
from rateplot.core.view import PLACES
from rateplot.spec.labels import MAX_TEXT

_MAX_TICKS = 50
_ASPECT = 0.82
_TWO_COLUMNS, _NARROWEST_PANEL = 7.14, 2.2

DASHES = ("solid", "dashed", "dotted", "dash-dot", "long-dash", "dash-dot-dot", "none")
MARKERS = ("circle", "square", "triangle", "diamond", "triangle-down", "pentagon", "cross", "plus", "star", "none")


def _short(text: str) -> str:
    if len(text) > MAX_TEXT:
        raise InputError(f"this text is longer than the limit of {MAX_TEXT} characters")
    return " ".join(text.split())


Text = Annotated[str, AfterValidator(_short)]
Span = Annotated[tuple[float, float], Numbers(Number(-1e6, 1e6), 2, 2, rising=True)]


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
            raise InputError(f"must be from 1.5 to 20 inches, not {in_full(inches)}; a unit may follow, as in 88 mm")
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


class Quantity(Reader):
    def read(self, value: Any, info: ValidationInfo) -> str:
        if not isinstance(value, str):
            raise InputError(f"expected the name of a column, not {describe(value)}")
        return value.strip()

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"enum": declared_columns()}, {"type": "string"}]}


class Axis(Record):
    """One of the two axes."""

    quantity: Annotated[str | None, Quantity(), Field(description="Any column of the CSV file, or gain or power.")] = (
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


class _Ids(Reader):
    def read(self, value: Any, info: ValidationInfo) -> list[str]:
        ids = value if isinstance(value, list) else [value]
        if not (ids and all(isinstance(each, str) for each in ids)):
            raise InputError(f"expected a list of curves' ids, not {describe(value) if ids else 'an empty one'}")
        return [_short(each) for each in ids]

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"type": ["array", "string", "number", "boolean"]}


class Inset(Record):
    """A magnified region. With no `x` and no `y`, it shows where the curves start."""

    x: Annotated[Span | None, Field(description="[left, right]; by default fitted to the curves.")] = None
    y: Annotated[Span | None, Field(description="[bottom, top]; by default fitted to the curves.")] = None
    curves: Annotated[list[Text], _Ids(), Field(description="The ids of the curves to fit; by default all.")] = []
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
