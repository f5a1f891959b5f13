"""PSK, PAM and QAM."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Any, Self, TypeAlias

import numpy as np
from pydantic import Field, ValidationInfo, model_validator

from rateplot.core.arrays import ComplexArray, IntArray
from rateplot.core.errors import InputError
from rateplot.core.fields import ChoiceOrParam, Design, FieldError, Number, params_of
from rateplot.core.results import Label
from rateplot.core.setting import Setting
from rateplot.extensions.constellations.alphabet import Alphabet
from rateplot.extensions.constellations.bicm import Bicm
from rateplot.extensions.constellations.constellation import Constellation, alphabet_of, is_a_power_of_two
from rateplot.extensions.constellations.point_lists import LabelList, PointList
from rateplot.extensions.data.signal_set import label_numbers
from rateplot.numerics.search import Axis, SmoothAxis
from rateplot.paper.plan import Plan
from rateplot.paper.ranges import Nesting, Range, RangeContext, spaced
from rateplot.paper.remarks import Remark, remarks

_SQUARES = (4, 16, 64, 256, 1024, 4096)
_CROSSES = {32: 6, 128: 12}
"""Each is a square of this side, less a sixth of the side at each corner."""


Labels: TypeAlias = str | tuple[int, ...]


def _labelled(labels: Labels, count: int) -> IntArray:
    if isinstance(labels, tuple):
        return np.array(labels)
    return np.arange(count) ^ (np.arange(count) >> 1) if labels == "gray" else np.arange(count)


class _NamedOrListed(LabelList):
    names = ChoiceOrParam("gray", "natural")

    def read(self, value: Any, info: ValidationInfo) -> Labels:
        if isinstance(value, str) and not isinstance(params_of(info).get(value), list):
            return self.names.read(value, info)
        listed = PointList.read(self, value, info)
        return tuple(label_numbers(listed).tolist()) if listed else ()

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"enum": list(self.names.words)}, PointList.schema(self, handler)]}


class _Standard(Constellation):
    order: int
    labels: Annotated[
        Labels, _NamedOrListed(), Field(description="gray (the default), natural, or a list with one for each point.")
    ] = "gray"

    @model_validator(mode="after")
    def _has_a_label_for_each_point(self) -> Self:
        if isinstance(self.labels, tuple) and len(self.labels) != self.order:
            raise FieldError(f"there are {self.order} points but {len(self.labels)} labels", "labels")
        return self

    @property
    def has_bit_labels(self) -> bool:
        return is_a_power_of_two(self.order) and (isinstance(self.labels, str) or max(self.labels) < self.order)


def _line(count: int) -> ComplexArray:
    return 2 * np.arange(count) - (count - 1) + 0j


def _shaped(points: ComplexArray, shaping: float, labels: IntArray) -> Alphabet:
    energy = points.real**2 + points.imag**2
    return alphabet_of(points, np.exp(-shaping * (energy - energy.min()) / energy.mean()), labels)


class Psk(_Standard):
    """PSK: `order` equally likely points on a circle."""

    kind = "psk"
    order: Annotated[int, Number(2, 64, whole=True), Field(description="The number of points.")]

    def alphabet(self) -> Alphabet:
        return _psk(self.order, self.labels)


@lru_cache(maxsize=512)
def _psk(order: int, labels: Labels) -> Alphabet:
    if order == 2:
        return _pam(2, 0.0, labels)
    if (order, labels) == (4, "gray"):
        return _qam(4, 0.0, labels)
    return Alphabet.scaled(np.exp(2j * np.pi * np.arange(order) / order), np.ones(order), _labelled(labels, order))


_SHAPING_LAST_EXPONENT, _SHAPING_LAST_AROUND_ZERO = 40.0, 6.0
_SHAPING_SCALE = 0.2


def _shaping_axis(part: Any, where: RangeContext) -> Axis:
    """From equal probabilities to the innermost points alone. If one point is at 0, some probability stays outside."""
    inner, second, *_ = *np.unique(part.alphabet().energies), math.inf
    most = max((_SHAPING_LAST_EXPONENT if inner else _SHAPING_LAST_AROUND_ZERO) / (second - inner), 1.0)

    def position(shaping: float) -> float:
        return math.asinh(shaping / _SHAPING_SCALE)

    def value(at: float) -> float:
        return _SHAPING_SCALE * math.sinh(at)

    grid = [*map(value, spaced(0.0, position(most), 0.7)[:-1]), most]
    return SmoothAxis(position, value, ends=(0.0, most), limits=(0.0, most), grid=grid)


class Shaped(_Standard):
    shaping: Annotated[
        Design,
        Number(0, 1e5, design=True),
        Range(_shaping_axis, Nesting.INPUT_TABLES),
        Label(r"Shaping $\nu$"),
        Field(description="Pr[x] is proportional to exp(-shaping |x|^2), for points of mean energy 1."),
    ] = 0.0

    @model_validator(mode="after")
    def _is_an_alphabet(self) -> Self:
        self.check_order()
        try:
            self.shaped(self.shaping if isinstance(self.shaping, float) else 0.0)
        except InputError as error:
            raise FieldError(str(error), "shaping") from None
        return self

    def check_order(self) -> None:
        pass

    def shaped(self, shaping: float) -> Alphabet:
        raise NotImplementedError

    def alphabet(self) -> Alphabet:
        return self.shaped(0.0)

    @property
    def is_fixed(self) -> bool:
        return isinstance(self.shaping, float)

    @property
    def entropy(self) -> float:
        return self.shaped(self.shaping if isinstance(self.shaping, float) else 0.0).entropy

    def alphabets(self, setting: Setting) -> Iterator[tuple[Alphabet, IntArray]]:
        shapings, is_reused = setting.number(self, "shaping"), self.is_fixed or len(setting.chosen) > 1
        for shaping in np.unique(shapings).tolist():
            alphabet = self.shaped(shaping)
            yield alphabet if is_reused else _transient(alphabet), np.flatnonzero(shapings == shaping)


@lru_cache(maxsize=512)
def _transient(alphabet: Alphabet) -> Alphabet:
    return replace(alphabet, is_transient=True)


class Pam(Shaped):
    """PAM: `order` equally spaced real points. The noise stays complex."""

    kind = "pam"
    order: Annotated[int, Number(2, 64, whole=True), Field(description="The number of points.")]

    def shaped(self, shaping: float) -> Alphabet:
        return _pam(self.order, shaping, self.labels)


@lru_cache(maxsize=512)
def _pam(order: int, shaping: float, labels: Labels) -> Alphabet:
    return _shaped(_line(order), shaping, _labelled(labels, order))


class Qam(Shaped):
    """QAM: `order` points on a square grid; with 32 or 128 of them, in a cross."""

    kind = "qam"
    order: Annotated[int, Number(4, 4096, whole=True), Field(description="A power of 4, or 32 or 128.")]

    def check_order(self) -> None:
        if self.order not in (orders := sorted([*_SQUARES, *_CROSSES])):
            raise FieldError(f"must be one of {', '.join(map(str, orders))}; give any other as `points`", "order")

    @property
    def has_bit_labels(self) -> bool:
        return super().has_bit_labels and (self.order in _SQUARES or isinstance(self.labels, tuple))

    def shaped(self, shaping: float) -> Alphabet:
        return _qam(self.order, shaping, self.labels)


@lru_cache(maxsize=512)
def _qam(order: int, shaping: float, labels: Labels) -> Alphabet:
    """The points count upwards in each column, and the columns from the left."""
    if order in _SQUARES and isinstance(labels, str):
        return _pam(math.isqrt(order), shaping / 2, labels).squared(bits=order.bit_length() // 2)
    side = _CROSSES.get(order) or math.isqrt(order)
    points = np.add.outer(_line(side), 1j * _line(side)).ravel()
    if order in _CROSSES:
        points = points[np.minimum(np.abs(points.real), np.abs(points.imag)) < 2 * side / 3]
    return _shaped(points, shaping, _labelled(labels, order))


@remarks.register
def _of_a_modulation(input: _Standard, plan: Plan) -> Iterator[Remark]:
    if not isinstance(plan.rate, Bicm):
        yield Remark.no_effect("labels", "only `rate: bicm` depends on them")
    if isinstance(input, Shaped) and not np.ptp(input.alphabet().energies):
        yield Remark.no_effect("shaping", "all points have the same energy; raise the `order`")
