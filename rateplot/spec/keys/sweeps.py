"""The keys that say where a curve is computed: its SNRs, or the values of a param."""

import re
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationInfo, model_validator

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import InputError, in_full, quoted
from rateplot.core.fields import Choice, Design, FieldError, Number, Numbers, Reader
from rateplot.core.hints import range_meant
from rateplot.core.records import Record
from rateplot.curves.points import WIDEST_SNR_RANGE_DB
from rateplot.curves.trace import Variable
from rateplot.paper.parts import SNR_RANGE_DB

MAX_POINTS = 100_000
MAX_SWEPT = 2000
_FIRST_STEP_DB, _LEAST_STEP_DB = 4.0, 1e-5


class _Snr(Number):
    """The range depends on the curve's `gain_db`. Until that is known, it is the widest."""

    def read(self, value: Any, info: ValidationInfo | None) -> Design:
        known = info.context.get("snr_range") if info and info.context else None
        return Number.read(_Snr(*known) if known else self, value, info)

    @property
    def limits(self) -> str:
        low, high = SNR_RANGE_DB if self is _ANY_SNR else (self.low, self.high)
        return f"within the supported range of SNR, {low:g} to {high:g} dB, which `gain_db` extends"


_ANY_SNR = _Snr(*WIDEST_SNR_RANGE_DB)


class Sweep(Record):
    """A range of SNR in dB. It is traced adaptively, unless `step` or `points` fixes a grid."""

    start: Annotated[float, _ANY_SNR, Field(alias="from", description="The lowest SNR in dB.")]
    to: Annotated[float, _ANY_SNR, Field(description="The highest SNR in dB.")]
    step: Annotated[float | None, Number(positive=True), Field(description="A fixed spacing in dB.")] = None
    points: Annotated[int | None, Number(2, whole=True), Field(description="A fixed number of points.")] = None

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.to <= self.start:
            raise FieldError(f"must be above `from`, {in_full(self.start)}; for one SNR, write a list", "to")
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
            "snr_db", span, values, widest_step=_FIRST_STEP_DB, least_fraction=_LEAST_STEP_DB / (span[1] - span[0])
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
            raise FieldError(f"must be above `from`, {in_full(low)}", "to")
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
    points = Numbers(_ANY_SNR, most=MAX_POINTS)

    def read(self, value: Any, info: ValidationInfo) -> Sweep | tuple[float, ...]:
        if isinstance(value, dict):
            return Sweep.model_validate(value, context=info.context)
        if isinstance(value, str) and re.search(r":|\.\.", value):
            raise InputError(f"{quoted(value)} is no range; write {range_meant(value)}, or a list of SNRs")
        return tuple(sorted(set(self.points.read(value, info))))

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"anyOf": [Sweep.model_json_schema(), {"type": "number"}, *self.points.schema(handler)["anyOf"]]}


Snrs = Annotated[
    Sweep | tuple[float, ...] | None,
    _SweepOrList(),
    Field(description="{from, to} in dB, traced adaptively; or a list, for exactly those points."),
]
