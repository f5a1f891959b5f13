"""The keys that every data file in a spec takes, and the parts that may come from a file."""

from collections.abc import Hashable
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationInfo

from rateplot.core.fields import Number, Numbers, Truth
from rateplot.core.records import Part
from rateplot.data.sheet import Reading


def _beside_the_spec(file: Any, info: ValidationInfo) -> Any:
    if file == "-" or not isinstance(file, str | Path):
        return file
    return str(Path((info.context or {}).get("folder", ""), file))


FileName = Annotated[str, BeforeValidator(_beside_the_spec)]
Header = Annotated[bool | None, Truth(), Field(description="Whether a first row of numbers is a header.")]
Skip = Annotated[
    tuple[int, ...],
    Numbers(Number(1, whole=True), least=0),
    Field(description="Lines to leave out, or the entries of an array, from 1."),
]


class Sourced(Part):
    """The defaults are those of a part that reads no file."""

    @property
    def files(self) -> tuple[Path, ...]:
        return ()

    @property
    def readings(self) -> tuple[Reading, ...]:
        """What was read from those files."""
        return ()

    @property
    def version(self) -> Hashable:
        """Changes whenever the part does although its parameters do not, as when its file is saved."""
        return None
