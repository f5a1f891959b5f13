"""A curve's computed points."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from rateplot.core.arrays import BoolArray, FloatArray, IntArray, to_db

SNR_RANGE_DB = (-100.0, 80.0)


@dataclass(frozen=True, eq=False)
class Rates:
    """A curve's points. Every array has one entry for each SNR."""

    snr_db: FloatArray
    rate_bits: FloatArray
    """Bits per complex channel use; 0 where a lower bound is negative."""
    error_bits: FloatArray
    """An estimate of the numerical error, from refinement, the search's residual and rounding."""
    parameters: dict[str, FloatArray] = field(default_factory=dict)
    """What was chosen or computed at each SNR, by its CSV column."""

    @property
    def ebn0_db(self) -> FloatArray:
        """Eb/N0 = P / rate_bits, in dB; infinite where the rate is 0."""
        return self.snr_db - to_db(self.rate_bits)

    def __len__(self) -> int:
        return len(self.snr_db)

    def __getitem__(self, index: IntArray | BoolArray | slice) -> "Rates":
        parameters = {name: column[index] for name, column in self.parameters.items()}
        return Rates(self.snr_db[index], self.rate_bits[index], self.error_bits[index], parameters)


def join(pieces: Sequence[Rates]) -> Rates:
    columns = [
        np.concatenate([getattr(piece, name) for piece in pieces]) for name in ("snr_db", "rate_bits", "error_bits")
    ]
    parameters = {name: np.concatenate([piece.parameters[name] for piece in pieces]) for name in pieces[0].parameters}
    return Rates(columns[0], columns[1], columns[2], parameters)
