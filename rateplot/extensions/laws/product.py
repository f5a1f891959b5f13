"""Cascaded fading."""

import math
from functools import lru_cache
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, ValidationInfo, model_validator

from rateplot.core.errors import InputError, quoted
from rateplot.core.fields import FieldError, Reader, describe, params_of
from rateplot.core.records import AnyKind, causes
from rateplot.extensions.laws.convolution import LogLaw, Multiplication, convolved
from rateplot.extensions.laws.convolved import ConvolvedFading, log_law_of
from rateplot.paper.fading.base import Fading
from rateplot.paper.fading.continuous import ContinuousFading

_FEWEST_FACTORS, _MOST_FACTORS = 2, 4


class _Factors(Reader):
    def read(self, value: Any, info: ValidationInfo) -> tuple[Any, ...]:
        value = params_of(info).get(value, value) if isinstance(value, str) else value
        if not isinstance(value, list | tuple):
            raise InputError(f"expected a list of laws, such as [rayleigh, rayleigh], not {describe(value)}")
        if not _FEWEST_FACTORS <= len(value) <= _MOST_FACTORS:
            raise InputError(f"expected from {_FEWEST_FACTORS} to the limit of {_MOST_FACTORS} laws, not {len(value)}")
        return tuple(self._factor(item, index, info) for index, item in enumerate(value))

    def _factor(self, value: Any, index: int, info: ValidationInfo) -> Any:
        try:
            law: Any = AnyKind(Fading).read(value, info)
        except ValidationError as error:
            path, cause = next(causes(error))
            raise FieldError(str(cause), index, *path) from None
        except InputError as error:
            raise FieldError(str(error), index, *getattr(error, "path", ())) from None
        if not law.is_continuous:
            raise FieldError(f"each factor needs a density, and {quoted(law.kind)} has none", index)
        return law

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"type": ["array", "string"], "minItems": _FEWEST_FACTORS, "maxItems": _MOST_FACTORS}


class Product(ConvolvedFading):
    """G is the product of independent gains, and the phase is uniform."""

    kind = "product"
    of: Annotated[tuple[ContinuousFading, ...], _Factors(), Field(description="Two to four laws with densities.")]

    @property
    def factors(self) -> tuple[ContinuousFading, ...]:
        return tuple(factor for law in self.of for factor in (law.factors if isinstance(law, Product) else [law]))

    @model_validator(mode="after")
    def _has_few_factors(self) -> Self:
        if len(self.factors) > _MOST_FACTORS:
            raise FieldError(
                f"with those of the inner products, these are more than the limit of {_MOST_FACTORS} laws", "of"
            )
        return self

    @property
    def gain_range(self) -> tuple[float, float]:
        lows, highs = zip(*(law.gain_range for law in self.of), strict=True)
        return math.prod(lows), math.prod(highs)

    @property
    def log_law(self) -> LogLaw:
        return _product_of(self.factors)


@lru_cache(maxsize=64)
def _product_of(factors: tuple[ContinuousFading, ...]) -> LogLaw:
    if len(factors) == 1:
        return log_law_of(factors[0])
    return convolved(_product_of(factors[:-1]), log_law_of(factors[-1]), Multiplication())
