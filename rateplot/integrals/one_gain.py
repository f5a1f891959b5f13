"""An input's mutual information at one known SNR, and its inverse. Each SNR comes with its row."""

from collections.abc import Iterable, Sequence

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.integrals.coded_modulation import information_table
from rateplot.numerics.alphabet import Alphabet
from rateplot.numerics.search.boundary import boundary

_TABLE_ERROR = 2e-14


class Information:
    """That of a Gaussian input."""

    def __call__(self, snr: FloatArray, rows: IntArray) -> FloatArray:
        return np.log1p(snr)

    def snr_for(self, nats: FloatArray) -> FloatArray:
        """The least SNR that carries a rate, in each row; infinite if none does."""
        return np.expm1(nats)


class BlockInformation(Information):
    """The mean over the parts of a block, whose SNRs are fixed multiples of the one that is asked for."""

    def __init__(self, symbol: Information, fractions: Sequence[float], ratios: Sequence[float]) -> None:
        self._symbol, self._parts = symbol, list(zip(fractions, ratios, strict=True))

    def __call__(self, snr: FloatArray, rows: IntArray) -> FloatArray:
        return np.sum([fraction * self._symbol(ratio * snr, rows) for fraction, ratio in self._parts], axis=0)

    def snr_for(self, nats: FloatArray) -> FloatArray:
        return boundary(lambda snr, rows: self(snr, rows) < nats[rows], len(nats))[1]


class AlphabetInformation(Information):
    def __init__(self, alphabets: Iterable[tuple[Alphabet, IntArray]], level: int) -> None:
        self._alphabets, self._level = list(alphabets), level

    def __call__(self, snr: FloatArray, rows: IntArray) -> FloatArray:
        nats = np.zeros(snr.shape)
        for alphabet, own_rows in self._alphabets:
            own = np.broadcast_to(np.isin(rows, own_rows), snr.shape)
            nats[own] = np.minimum(information_table(alphabet)(snr[own]), alphabet.entropy)
        return nats

    def snr_for(self, nats: FloatArray) -> FloatArray:
        """Near saturation, the table's error moves this far. Levels err to opposite sides, so refining shows it."""
        wanted = nats * (1 + (-1) ** self._level * _TABLE_ERROR)
        for alphabet, rows in self._alphabets:
            wanted[rows] = np.where(nats[rows] < (1 - _TABLE_ERROR) * alphabet.entropy, wanted[rows], np.inf)
        return boundary(lambda snr, rows: self(snr, rows) < wanted[rows], len(nats))[1]
