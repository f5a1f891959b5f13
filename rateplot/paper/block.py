"""Block fading."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from rateplot.core.fields import FieldError, Number
from rateplot.core.records import Record


class Block(Record):
    """H stays the same for a block of `length` symbols. Any CSIT arrives after `delay` of them.

    Kramer (2023), Sec. IX-D and (350).
    """

    length: Annotated[int, Number(1, 1e6, whole=True), Field(description="L, in symbols.")]
    delay: Annotated[int | None, Number(0, 1e6, whole=True), Field(description="From 0 (the default) to L.")] = None

    @model_validator(mode="after")
    def _delay_fits(self) -> Self:
        if (self.delay or 0) > self.length:
            raise FieldError(f"must be at most the block's length, {self.length}, not {self.delay}", "delay")
        return self
