"""Matrices that are decomposed once, and then serve every SNR."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from threading import Lock
from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.tolerance import COARSEST
from rateplot.extensions.mimo.ensembles import LEAST_MATRICES, Batch, Ensemble
from rateplot.extensions.mimo.receivers import Receiver
from rateplot.extensions.mimo.sobol import NO_CONTROLS, controlled_mean, replicate_means
from rateplot.numerics.quadrature import BATCH

STANDARD_ERRORS = 4
"""So many are reported as the error."""
LEAST_EVENTS = 200
"""An estimate that rests on fewer matrices than this would be drawn as a staircase, and its error is itself unsure."""
_AIM = 0.8 * COARSEST
"""For the relative error at the probes. It leaves room for the SNRs between them."""
_MOST_WORK = 8e7
"""In the units of `work_of_a_matrix`: about 20 s, or a few million small matrices."""
_MOST_MATRICES, _MOST_GROWTH = 1 << 22, 8
_PILOT = 8192
"""So many matrices decide between the ways to draw them."""
_SECANT_STEPS, _SECANT_TOLERANCE = 100, 1e-4
"""The method converges faster than linearly, so its error is far below its last step."""
_NEVER = 1e40


@dataclass(frozen=True, eq=False)
class Sample:
    ensemble: Ensemble
    receiver: Receiver
    decomposition: FloatArray
    energy: FloatArray
    controls: FloatArray

    def __len__(self) -> int:
        return self.decomposition.shape[-1]

    def first(self, count: int | None) -> "Sample":
        arrays = (array[..., :count] for array in (self.decomposition, self.energy, self.controls))
        return Sample(self.ensemble, self.receiver, *arrays)

    def nats(self, snr: float) -> FloatArray:
        """Each matrix's rate."""
        return self._in_pieces(lambda piece: self.receiver.nats(piece, snr))

    def snr_for(self, nats: float) -> FloatArray:
        """The SNR at which each matrix has this rate; infinite if it never has."""
        return self._in_pieces(lambda piece: self._snr_for(piece, nats))

    def mean(self, values: FloatArray, controls: FloatArray) -> tuple[float, float]:
        """With its error."""
        if self.ensemble.is_finite:
            return float(values.mean()), 0.0
        mean, stderr = controlled_mean(values, controls)
        return mean, STANDARD_ERRORS * stderr

    @cached_property
    def control_means(self) -> FloatArray:
        return replicate_means(self.controls - 1) if len(self.controls) else NO_CONTROLS

    @cached_property
    def direction_control_means(self) -> FloatArray:
        """The same for the matrices over the root of their energy."""
        shape = self.ensemble.energy_shape
        assert shape
        powers = np.stack([self.energy / shape, self.energy**2 / (shape * (shape + 1))])
        return replicate_means(self.controls / powers[: len(self.controls)] - 1)

    def resolves(self, values: FloatArray) -> bool:
        """Whether enough matrices share in the sum of these positive values."""
        scaled = values / (values.max() or 1.0)
        return self.ensemble.is_finite or bool(scaled.sum() ** 2 > LEAST_EVENTS * (scaled @ scaled))

    def _in_pieces(self, function: Callable[[FloatArray], FloatArray]) -> FloatArray:
        step = max(1, BATCH // self.decomposition[..., 0].size // 2)
        return np.concatenate([function(self.decomposition[..., i : i + step]) for i in range(0, len(self), step)])

    def _snr_for(self, decomposition: FloatArray, nats: float) -> FloatArray:
        """The secant method from below, on the geometric mean of 1 + SINR, less 1. That is concave in the SNR."""
        streams = self.ensemble.tx if self.receiver.is_linear else min(self.ensemble.rx, self.ensemble.tx)
        goal, rows = math.expm1(min(nats / streams, math.log(_NEVER))), np.arange(decomposition.shape[-1])
        found, snr = np.full(len(rows), np.inf), np.full(len(rows), goal / (self.ensemble.rx * self.ensemble.tx) / 1e3)
        step, before = snr, np.zeros(len(rows))
        for _ in range(_SECANT_STEPS):
            reached = np.expm1(self.receiver.nats(decomposition, snr) / streams)
            with np.errstate(divide="ignore", invalid="ignore"):
                step = np.where(reached == goal, 0.0, step * (goal - reached) / (reached - before))
            snr, before = snr + step, reached
            is_open = (np.abs(step) > _SECANT_TOLERANCE * snr) & (snr > 0) & (snr < _NEVER)
            found[rows] = np.where((snr > 0) & (snr < _NEVER), snr, np.inf)
            if not is_open.any():
                break
            if not is_open.all():
                decomposition, rows = decomposition[..., is_open], rows[is_open]
                snr, step, before = snr[is_open], step[is_open], before[is_open]
        return found


class _Decomposer:
    """It keeps what it has done, and does more on demand. Several threads may ask it at once."""

    def __init__(self, ensemble: Ensemble, receiver: Receiver) -> None:
        self._ensemble, self._receiver, self._lock = ensemble, receiver, Lock()
        self._done: tuple[Iterator[Batch], list[tuple[FloatArray, ...]]] | None = None

    def first(self, count: int | None) -> Sample:
        """None stands for all."""
        with self._lock:
            # An interruption may lose a batch, so nothing is kept until this call is complete.
            (batches, pieces), self._done = self._done or (self._ensemble.batches(), []), None
            decomposed = sum(piece[0].shape[-1] for piece in pieces)
            while (count is None or decomposed < count) and (batch := next(batches, None)):
                pieces.append((self._receiver.decompose(batch.h), batch.energy, self._ensemble.controls(batch.h)))
                decomposed += len(batch.h)
            if len(pieces) > 1 or not pieces[0][0].flags.c_contiguous:
                columns = zip(*pieces, strict=True)
                pieces = [tuple(np.ascontiguousarray(np.concatenate(arrays, axis=-1)) for arrays in columns)]
            self._done = batches, pieces
        return Sample(self._ensemble, self._receiver, *pieces[0]).first(count)


_decomposer = lru_cache(maxsize=6)(_Decomposer)


def work_of_a_matrix(ensemble: Ensemble, receiver: Receiver) -> float:
    """To draw and decompose it, in about a quarter of a microsecond."""
    entries, modes = ensemble.rx * ensemble.tx, min(ensemble.rx, ensemble.tx)
    return 6 + entries * (0.25 + modes / 200) + receiver.work * (modes**2 + modes**3 / 25)


def most_matrices(ensemble: Ensemble, receiver: Receiver) -> float:
    return ensemble.count or min(_MOST_MATRICES, _MOST_WORK / work_of_a_matrix(ensemble, receiver))


class SampleChoice(NamedTuple):
    """Which matrices to take."""

    ensemble: Ensemble
    receiver: Receiver
    size: int | None
    """None stands for all that there are."""

    def sample(self) -> Sample:
        return _decomposer(self.ensemble, self.receiver).first(self.size)


def choose_sample(
    ensemble: Ensemble, receiver: Receiver, relative_error: Callable[[Sample], float], most: float
) -> SampleChoice:
    """The fewest matrices that bring an error down to the tolerance, or else the `most` that are allowed."""
    if ensemble.is_finite:
        return SampleChoice(ensemble, receiver, None)

    def excess_of(way: Ensemble, size: int) -> float:
        error = relative_error(SampleChoice(way, receiver, size).sample())
        return math.inf if math.isnan(error) else error / _AIM

    ways, size = ensemble.parametrisations, LEAST_MATRICES
    if len(ways) > 1:
        size = _PILOT if most > _MOST_GROWTH * _PILOT else size
        ways = (min(ways, key=lambda way: excess_of(way, size)),)
    while 2 * size <= most and (excess := excess_of(ways[0], size)) > 1:
        # The error falls no faster than 1 / size, so smaller sizes need not be tried.
        needed = size * min(excess, _MOST_GROWTH)
        while size < needed and 2 * size <= most:
            size *= 2
    return SampleChoice(ways[0], receiver, size)
