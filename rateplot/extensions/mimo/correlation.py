"""The correlation of neighbouring antennas, in the Kronecker model."""

from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import Field, ValidationInfo

from rateplot.core.arrays import ComplexArray
from rateplot.core.errors import InputError
from rateplot.core.fields import FieldError, Number, Reader, describe, params_of, read_each
from rateplot.core.records import Record
from rateplot.extensions.data.keys import complex_number

Coefficients: TypeAlias = float | tuple[tuple[complex, ...], ...]

_TYPED = 1e-9
"""A matrix may miss its symmetry, its diagonal of ones or its least eigenvalue 0 by this much."""
_NEIGHBOURS = Number(-1, 1)
_LIST = (list, tuple, np.ndarray)


class _NumberOrMatrix(Reader):
    def read(self, value: Any, info: ValidationInfo) -> Any:
        value = params_of(info).get(value, value) if isinstance(value, str) else value
        if not isinstance(value, _LIST):
            return _NEIGHBOURS.read(value, info)

        def row(items: Any) -> tuple[complex, ...]:
            if not isinstance(items, _LIST) or len(items) != len(value):
                found = f"{len(items)} numbers" if isinstance(items, _LIST) else describe(items)
                raise InputError(f"expected a row of a square matrix, as in [[1, 0.5], [0.5, 1]], not {found}")
            return read_each(items, lambda item: complex_number(item, info))

        if not len(value):
            raise InputError("expected a number or a matrix, not an empty list")
        _check(np.array(rows := read_each(value, row)))
        return rows

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"anyOf": [*_NEIGHBOURS.schema(handler)["anyOf"], {"type": "array", "items": {"type": "array"}}]}


def _check(matrix: ComplexArray) -> None:
    if len(rows := np.flatnonzero(np.abs(matrix.diagonal() - 1) > _TYPED)):
        raise FieldError("a correlation matrix has ones on its diagonal; for a mean gain, use `gain_db`", int(rows[0]))
    if len(places := np.argwhere(np.abs(matrix - matrix.conj().T) > _TYPED)):
        row, column = places[0] + 1
        raise InputError(f"the entries ({row}, {column}) and ({column}, {row}) must be each other's conjugates")
    if (least := np.linalg.eigvalsh(matrix)[0]) < -_TYPED:
        raise InputError(f"a correlation matrix has no negative eigenvalue, but this one has {least:.3g}")


class Correlation(Record):
    """Of the diffuse part of H. At each end a number r, for the entries r^|i - j|, or a matrix."""

    tx: Annotated[Coefficients, _NumberOrMatrix(), Field(description="Between the transmit antennas.")] = 0.0
    rx: Annotated[Coefficients, _NumberOrMatrix(), Field(description="Between the receive antennas.")] = 0.0


def correlates(coefficients: Coefficients, antennas: int) -> bool:
    if isinstance(coefficients, tuple):
        return any(any(row[:index]) for index, row in enumerate(coefficients))
    return antennas > 1 and coefficients != 0


def correlation_matrix(coefficients: Coefficients, antennas: int) -> ComplexArray:
    if isinstance(coefficients, tuple):
        return np.array(coefficients)
    index = np.arange(antennas)
    return coefficients ** np.abs(index[:, None] - index) + 0j
