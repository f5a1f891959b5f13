"""The keys that every data file in a spec takes, and the parts that may come from a file."""

import re
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, ValidationInfo

from rateplot.core.errors import InputError
from rateplot.core.fields import NameOrNumber, Number, Numbers, Reader, Truth, describe, word
from rateplot.core.records import Record
from rateplot.extensions.data.text_cells import number_in


def _beside_the_spec(file: Any, info: ValidationInfo) -> Any:
    if file == "-" or not isinstance(file, str | Path):
        return file
    return str(Path((info.context or {}).get("folder", ""), file))


FileName = Annotated[str, BeforeValidator(_beside_the_spec)]


def complex_number(value: Any, info: ValidationInfo) -> complex:
    """As it is typed in a spec: 0.5, 1/3, 1-2j or 1+2i."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, str) and "," not in value and (number := number_in(_with_a_unit(value))) is not None:
        value = number
    parts = [value.real, value.imag] if isinstance(value, complex) else [value]
    return complex(*Numbers(Number()).read(parts, info))


def _with_a_unit(text: str) -> str:
    """A lone j is 1j."""
    return text[:-1] + "1j" if text[-1:] in ("i", "j") and not text[:-1].rstrip().rstrip("*")[-1:].isalnum() else text


class _Mark(Reader):
    """A character, or its name."""

    _NAMED = {
        "comma": ",",
        "semicolon": ";",
        "tab": "\t",
        "\\t": "\t",
        "space": " ",
        "bar": "|",
        "point": ".",
        "dot": ".",
    }

    def __init__(self, pattern: str, choices: str) -> None:
        self.pattern, self.choices = pattern, choices

    def read(self, value: Any, info: ValidationInfo) -> str:
        mark = self._NAMED.get(word(value).removesuffix("s"), value)
        if not isinstance(mark, str) or not re.fullmatch(self.pattern, mark):
            raise InputError(f"expected {self.choices}, not {describe(value)}")
        return mark

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"type": "string"}


class FileKeys(Record):
    """What a user can settle about any data file."""

    header: Annotated[bool | None, Truth(), Field(description="Whether a first row of numbers is a header.")] = None
    skip: Annotated[
        tuple[int, ...],
        Numbers(Number(1, whole=True), least=0),
        Field(description="Lines to leave out, or the entries of an array, from 1."),
    ] = ()
    delimiter: Annotated[
        str,
        _Mark(r'[^\w\n"+.-]', "comma, semicolon, tab, space, or a character in quotes"),
        Field(description="Between columns."),
    ] = ""
    decimal: Annotated[str, _Mark("[.,]", "point or comma"), Field(description="The decimal mark.")] = ""
    sheet: Annotated[str, NameOrNumber(), Field(description="Of a workbook: its name or number.")] = ""
