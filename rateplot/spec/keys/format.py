"""The keys of a figure, its curves and its data, apart from a scenario's own."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from rateplot.core.errors import did_you_mean, quoted
from rateplot.core.expression import Expression
from rateplot.core.fields import Choice, FieldError, Number, Varying, word
from rateplot.core.records import Record
from rateplot.core.results import declared, declared_columns, result_named
from rateplot.core.tolerance import FINEST, Tolerance
from rateplot.curves.answers.reference import COMPARISONS
from rateplot.curves.parts import Parts
from rateplot.curves.policy_shape import GAIN, RELATIVE_POWER
from rateplot.data.rate_points import PointKeys
from rateplot.spec.keys.appearance import PLACES, Axes, Axis, Inset, Note, Size, Style, Text
from rateplot.spec.keys.sweeps import ParamSweep, Snrs

VERSION = 1
MAX_CURVES = 200

MAX_ALL_POINTS = 1_000_000


_MAX_NOTES = 50


class DataEntry(PointKeys):
    """Points from a file, drawn over the curves."""

    file: Annotated[str, Field(description="A text, workbook, NumPy or MATLAB file, relative to the spec.")]
    label: Annotated[Text | None, Field(description="For the legend; by default the file's name.")] = None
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
            usual = self.sweep.scale if self.sweep and quantity.startswith("param_") else "linear"
            return (axis.scale or ("log" if result_named(quantity).is_a_probability else usual)) == "log"

        return is_log(self.axes.x, self.quantities[0]), is_log(self.axes.y, self.quantities[1])

    def _column(self, typed: str | None) -> str:
        if self.sweep and typed == f"param_{self.sweep.param}":
            return typed
        name = word(typed or "").replace("-", "_")
        is_the_param = self.sweep is not None and typed == self.sweep.param and not declared(name)
        return f"param_{typed}" if is_the_param else name

    def _check_quantity(self, name: str, quantity: str) -> None:
        swept, path = [f"param_{self.sweep.param}"] if self.sweep else [], ("axes", name, "quantity")
        if not declared(quantity) and quantity not in swept:
            hint = did_you_mean(quantity, [*swept, *declared_columns()], listing="choose from")
            raise FieldError(f"{quoted(quantity)} is no column of the CSV file{hint}", *path)
        if result_named(quantity) in COMPARISONS and not self.reference:
            raise FieldError(f"{quantity} needs a `reference`: the id of the curve to compare with", *path)
        if result_named(quantity) in (GAIN, RELATIVE_POWER) and (
            self.sweep or set(self.quantities) != {"gain", "power"}
        ):
            raise FieldError("`power` is drawn against `gain` only, and without a `sweep`", *path)
