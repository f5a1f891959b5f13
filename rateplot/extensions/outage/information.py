"""An input's mutual information at one known SNR, and its inverse. Each SNR comes with its row."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.setting import Setting
from rateplot.extensions.constellations.alphabet import Alphabet
from rateplot.extensions.constellations.coded_modulation import information_table
from rateplot.extensions.constellations.constellation import Constellation
from rateplot.extensions.outage.dispersion import dispersion_table
from rateplot.numerics.roots import boundary
from rateplot.paper.inputs import Input

_TABLE_ERROR = 2e-14


class Information:
    """That of a Gaussian input."""

    relative_error = 0.0

    def __call__(self, snr: FloatArray, rows: IntArray) -> FloatArray:
        return np.log1p(snr)

    def dispersion(self, snr: FloatArray, rows: IntArray) -> FloatArray:
        """V in nats squared: 1 - 1 / (1 + x)^2, by Polyanskiy, Poor and Verdu (2010)."""
        return -np.expm1(-2 * np.log1p(snr))

    def snr_for(self, nats: FloatArray) -> FloatArray:
        """The least SNR that carries a rate, in each row; infinite if none does."""
        return np.expm1(nats)

    def snr_bounds_for(self, nats: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Where that SNR lies, given the information's own error. The upper bound surely carries the rate."""
        snr = self.snr_for(nats)
        return snr, snr


class BlockInformation(Information):
    """The mean over the parts of a block, whose SNRs are fixed multiples of the one that is asked for."""

    def __init__(self, symbol: Information, fractions: Sequence[float], ratios: Sequence[float]) -> None:
        self._symbol, self._parts = symbol, list(zip(fractions, ratios, strict=True))

    def __call__(self, snr: FloatArray, rows: IntArray) -> FloatArray:
        return np.sum([fraction * self._symbol(ratio * snr, rows) for fraction, ratio in self._parts], axis=0)

    def snr_for(self, nats: FloatArray) -> FloatArray:
        return boundary(lambda snr, rows: self(snr, rows) < nats[rows], len(nats))[1]


class AlphabetInformation(Information):
    relative_error = _TABLE_ERROR

    def __init__(self, alphabets: Iterable[tuple[Alphabet, IntArray]]) -> None:
        self._alphabets = list(alphabets)

    def __call__(self, snr: FloatArray, rows: IntArray) -> FloatArray:
        return self._by_row(lambda alphabet, x: np.minimum(information_table(alphabet)(x), alphabet.entropy), snr, rows)

    def dispersion(self, snr: FloatArray, rows: IntArray) -> FloatArray:
        return self._by_row(lambda alphabet, x: dispersion_table(alphabet)(x), snr, rows)

    def _by_row(
        self, function: Callable[[Alphabet, FloatArray], FloatArray], snr: FloatArray, rows: IntArray
    ) -> FloatArray:
        values = np.zeros(snr.shape)
        for alphabet, own_rows in self._alphabets:
            own = np.broadcast_to(np.isin(rows, own_rows), snr.shape)
            values[own] = function(alphabet, snr[own])
        return values

    def snr_for(self, nats: FloatArray) -> FloatArray:
        return self._snr_for(nats, _TABLE_ERROR)

    def snr_bounds_for(self, nats: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Near saturation they lie far apart."""
        return self._snr_for(nats, -_TABLE_ERROR), self._snr_for(nats, _TABLE_ERROR)

    def _snr_for(self, nats: FloatArray, margin: float) -> FloatArray:
        wanted = nats * (1 + margin)
        for alphabet, rows in self._alphabets:
            wanted[rows] = np.where(nats[rows] < (1 - _TABLE_ERROR) * alphabet.entropy, wanted[rows], np.inf)
        return boundary(lambda snr, rows: self(snr, rows) < wanted[rows], len(nats))[1]


def information_of(input: Input, setting: Setting) -> Information:
    return AlphabetInformation(input.alphabets(setting)) if isinstance(input, Constellation) else Information()
