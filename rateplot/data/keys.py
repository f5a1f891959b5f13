"""The keys that every data file in a spec takes."""

from typing import Annotated

from pydantic import Field

from rateplot.core.fields import Number, Numbers, Truth

Header = Annotated[bool | None, Truth(), Field(description="Whether a first row of numbers is a header.")]
Skip = Annotated[
    tuple[int, ...],
    Numbers(Number(1, whole=True), least=0),
    Field(description="Lines to leave out, or the entries of an array, from 1."),
]
