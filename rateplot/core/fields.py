"""Field types that read values as people type them, for pydantic models."""

import math
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Any, Final, Literal, TypeAlias

import numpy as np
from pydantic import ValidationInfo
from pydantic_core import core_schema

from rateplot.core.errors import Code, InputError, Problem, did_you_mean, error_of, in_full, quoted
from rateplot.core.expression import GAIN_VARIABLE, Expression, parse

OPTIMAL: Final = "optimal"

Varying: TypeAlias = float | Expression
Design: TypeAlias = float | Expression | Literal["optimal"]


def word(text: object) -> str:
    """A keyword without the differences that nobody means: `On_Off` is `on-off`."""
    return _word(str(text))


@lru_cache(maxsize=1024)
def _word(text: str) -> str:
    return re.sub(r"[\s_‐-―−]+", "-", text.strip().lower())


def params_of(info: ValidationInfo | None) -> Mapping[str, Any]:
    return info.context.get("params", {}) if info and info.context else {}


class Reader:
    """An annotation that replaces pydantic's own validation and JSON Schema of a field."""

    def read(self, value: Any, info: ValidationInfo) -> Any:
        raise NotImplementedError

    def schema(self, handler: Any) -> dict[str, Any]:
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return self.schema(handler)


@dataclass(frozen=True)
class Number(Reader):
    """A number or an expression within limits."""

    low: float = -math.inf
    high: float = math.inf
    positive: bool = False
    whole: bool = False
    varies: bool = False
    """It may depend on the power P."""
    design: bool = False
    """It may depend on P, or be `optimal`."""
    variables: tuple[str, ...] = ("P",)
    """What it may depend on, if it varies."""

    def read(self, value: Any, info: ValidationInfo | None) -> Design:
        params = params_of(info)
        if isinstance(value, str):
            value = params.get(value.strip(), value)
        if isinstance(value, str) and word(value) == OPTIMAL:
            if not self.design:
                raise InputError("this cannot be 'optimal'; give a number")
            return OPTIMAL
        if isinstance(value, bool) or (isinstance(value, str) and word(value) in _TRUTHS):
            raise InputError(f"expected a number, not {quoted(value)}")
        if isinstance(value, str):
            self._refuse_decibels(value, info)
            names = self.variables if self.varies or self.design else ()
            value = parse(value, params, (*names, OPTIMAL) if self.design else names)
        if isinstance(value, Expression):
            if self.whole or not (self.varies or self.design):
                raise InputError("this number cannot depend on the power P")
            if GAIN_VARIABLE not in self.variables and (value.has_a_mean or value.uses(GAIN_VARIABLE)):
                raise InputError("mean(...) stands only in a `formula`")
            return value
        if not isinstance(value, numbers.Real):
            name = info.field_name if info else "x"
            hint = (
                f"; for a curve for each value, write `for: {{{name}: [...]}}` in the curve, and `{name}: {name}` here"
            )
            raise InputError(f"expected a number, not {describe(value)}{hint if isinstance(value, list) else ''}")
        if not self.allows(number := float(value)):
            raise InputError(f"must be {self.limits}, not {in_full(number)}")
        if self.whole and number != round(number):
            text = f"must be a whole number, not {in_full(number)}"
            raise error_of(InputError, Problem(text, code=Code.NOT_A_WHOLE_NUMBER))
        return round(number) if self.whole else number

    def _refuse_decibels(self, text: str, info: ValidationInfo | None) -> None:
        if not (found := re.fullmatch(r"\s*([-+−]?[\d.]+)\s*dB\s*", text, re.IGNORECASE)):
            return
        part, key = (info.context or {}).get("part") if info else None, (info and info.field_name) or ""
        if part is None or key.endswith("_db") or key == "missing":
            raise InputError(f"write the number without its unit, as {found[1]}")
        remedy = f"`{key}_db: {found[1]}`" if f"{key}_db" in part.model_fields else f"10^({found[1]} / 10)"
        raise InputError(f"this number is linear, not in dB; write {remedy}")

    def allows(self, value: Any) -> Any:
        above = value > 0 if self.positive else value >= self.low
        return above & (value <= self.high) & (abs(value) < math.inf)

    @property
    def limits(self) -> str:
        if self.positive:
            return "above 0" + (f" and at most {self.high:g}" if self.high < math.inf else "")
        if self.high < math.inf:
            return f"between {self.low:g} and {self.high:g}"
        return f"at least {self.low:g}" if self.low > -math.inf else "finite"

    def schema(self, handler: Any) -> dict[str, Any]:
        number: dict[str, Any] = {"type": "integer" if self.whole else "number"}
        bounds = {"exclusiveMinimum": 0} if self.positive else {"minimum": self.low}
        number |= {key: at for key, at in (bounds | {"maximum": self.high}).items() if math.isfinite(at)}
        return {"anyOf": [number, {"type": "string"}, *([{"const": OPTIMAL}] if self.design else [])]}


_TRUTHS = ("true", "false", "yes", "no", "on", "off")


@dataclass(frozen=True)
class Numbers(Reader):
    """A list of numbers, or the name of a param that holds one."""

    item: Number
    least: int = 1
    most: int = 10_000
    rising: bool = False

    def read(self, value: Any, info: ValidationInfo) -> tuple[Any, ...]:
        if isinstance(value, str) and not isinstance(value := params_of(info).get(value, value), list):
            if isinstance(value, str) and re.search(r"[,:]|\.\.", value):
                raise InputError(f"expected a list in square brackets, such as [1, 30], not {quoted(value)}")
            value = [value]
        if not isinstance(value, list | tuple | range | np.ndarray):
            raise InputError(f"expected a list of numbers, not {describe(value)}")
        if self.least == self.most != len(value):
            raise InputError(f"expected {self.least} numbers, not {len(value)}")
        if not self.least <= len(value) <= self.most:
            raise InputError(f"expected from {self.least} to the limit of {self.most} numbers, not {len(value)}")
        items = read_each(value, lambda item: self.item.read(item, info))
        for index, (before, item) in enumerate(pairwise(items), start=1):
            if self.rising and item <= before:
                raise FieldError(f"the numbers must rise, but {in_full(item)} follows {in_full(before)}", index)
        return items

    def schema(self, handler: Any) -> dict[str, Any]:
        items = self.item.schema(handler)
        array = {"type": "array", "items": items, "minItems": self.least, "maxItems": self.most}
        return {"anyOf": [array, {"type": "string"}]}


def read_each(values: Iterable[Any], read: Callable[[Any], Any]) -> tuple[Any, ...]:
    """An error points at its item."""
    items = []
    for index, value in enumerate(values):
        try:
            items.append(read(value))
        except InputError as error:
            raise FieldError(str(error), index) from None
    return tuple(items)


class Choice(Reader):
    """One of a few words, in any letter case."""

    def __init__(self, *words: str) -> None:
        self.words = {word(choice): choice for choice in words}

    def read(self, value: Any, info: ValidationInfo) -> str:
        if not isinstance(value, str) or word(value) not in self.words:
            hint = did_you_mean(str(value), self.words.values(), listing="choose from")
            raise InputError(f"{describe(value)} is not allowed here{hint}")
        return self.words[word(value)]

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"enum": list(self.words.values())}, any_spelling(self.words), TEMPLATE]}


class ChoiceOrParam(Choice):
    """One of a few words, or the name of a param that holds one."""

    def read(self, value: Any, info: ValidationInfo) -> str:
        is_a_name = isinstance(value, str) and word(value) not in self.words
        return super().read(params_of(info).get(value, value) if is_a_name else value, info)

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"enum": list(self.words.values())}, {"type": "string"}]}


class Truth(Reader):
    def read(self, value: Any, info: ValidationInfo) -> bool:
        if word(value) not in _TRUTHS:
            raise InputError(f"expected true or false, not {describe(value)}")
        return word(value) in _TRUTHS[::2]

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"type": "boolean"}, any_spelling(_TRUTHS), TEMPLATE]}


class NameOrNumber(Reader):
    """A column of a data file."""

    def read(self, value: Any, info: ValidationInfo) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int | None):
            raise InputError(f"expected a column's name or number, not {describe(value)}")
        return "" if value is None else str(value)

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"type": ["string", "number", "boolean", "null"]}


def spelling_pattern(words: Iterable[str]) -> str:
    """A regular expression for these words as `word` reads them. JSON Schema has no flag to ignore case."""

    def letter(character: str) -> str:
        return r"[-_\s‐-―−]+" if character == "-" else f"[{character}{character.upper()}]"

    return rf"^\s*({'|'.join(''.join(map(letter, word(each))) for each in words)})\s*$"


def any_spelling(words: Iterable[str]) -> dict[str, Any]:
    return {"type": "string", "pattern": spelling_pattern(words)}


TEMPLATE = {"type": "string", "pattern": r"\{\{.*\}\}"}


class FieldError(InputError):
    """An error that belongs to something within the value being validated."""

    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message)
        self.path = path


def describe(value: object) -> str:
    if isinstance(value, Mapping):
        return "a mapping"
    return "a list" if isinstance(value, list | tuple) else "nothing" if value is None else quoted(value)


Probability = Annotated[Varying, Number(0, 1, varies=True)]
Threshold = Annotated[Design, Number(0, design=True)]
