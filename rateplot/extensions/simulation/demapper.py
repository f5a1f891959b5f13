"""The information densities of an alphabet's rates, from their definitions."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from rateplot.core.arrays import ComplexArray, FloatArray, IntArray
from rateplot.extensions.constellations.alphabet import Alphabet
from rateplot.extensions.simulation.context import SimulationContext
from rateplot.extensions.simulation.draws import Symbols
from rateplot.extensions.simulation.receiver_model import ReceiverModel

_TRAINING = 6000
_BINS_PER_E_FOLD = 4
_TRIED_SCALES = (1 / 30, 3000.0)
_BISECTIONS = 9


class _Scores(NamedTuple):
    """Log likelihoods, with a row for each draw and a column for each point."""

    alphabet: Alphabet
    logs: FloatArray
    sent: IntArray

    def density(self, scale: FloatArray | float = 1.0) -> FloatArray:
        logs = scale * (self.logs - np.take_along_axis(self.logs, self.sent[:, None], 1))
        return -logsumexp(logs + np.log(self.alphabet.probabilities), axis=1)


def _distances(alphabet: Alphabet, mean: ComplexArray, symbols: Symbols) -> Iterator[_Scores]:
    """For the metric -|y - mean u|^2. A square alphabet has one table for each axis."""
    y, size = symbols.y * np.exp(-1j * np.angle(mean)), np.abs(mean).reshape(-1, 1)
    own, points, parts = alphabet, alphabet.points, [(y, symbols.u)]
    if alphabet.axis:
        own, points = alphabet.axis, alphabet.axis.points.real / 2**0.5
        parts = [(y.real, symbols.u.real), (y.imag, symbols.u.imag)]
    for received, u in parts:
        yield _Scores(
            own, -(np.abs(received[:, None] - size * points) ** 2), np.abs(u[:, None] - points).argmin(axis=1)
        )


def _is_certain(receiver: ReceiverModel) -> bool:
    return receiver.mean.shape[1] == 1 and not receiver.gaussian


def symbol_density(alphabet: Alphabet, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
    """log p(y|u) / p(y)."""
    if _is_certain(receiver):
        return np.sum([scores.density() for scores in _distances(alphabet, receiver.mean[:, 0], symbols)], axis=0)
    logs = np.stack([receiver.log_output_given(symbols.y, np.full_like(symbols.u, u)) for u in alphabet.points], axis=1)
    return _Scores(alphabet, logs, np.abs(symbols.u[:, None] - alphabet.points).argmin(axis=1)).density()


def bitwise_density(
    alphabet: Alphabet, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
) -> FloatArray:
    """log of the product of Pr[b_i | y], over Pr[u]; for a known gain."""
    density = np.zeros(len(symbols.y))
    for own, logs, sent in _distances(alphabet, receiver.moments()[0], symbols):
        if len(np.unique(own.points)) < len(own.points):
            # Which of a point's labels was sent is drawn too.
            waits = context.random.exponential(size=logs.shape) / own.probabilities
            sent = np.where(own.points == own.points[sent, None], waits, np.inf).argmin(axis=1)
        posterior = np.exp(logs - logs.max(axis=1, keepdims=True)) * own.probabilities
        bit_posterior = posterior @ own.bits.T / posterior.sum(axis=1, keepdims=True)
        density += np.log(np.where(own.bits.T[sent] > 0, bit_posterior, 1.0)).sum(axis=1) - np.log(
            own.probabilities[sent]
        )
    return density


def nearest_density(
    alphabet: Alphabet, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
) -> FloatArray:
    """The receiver learns its s from draws of its own, once for all states that are much alike."""
    mean, variance = np.broadcast_arrays(*map(np.atleast_1d, receiver.moments()))
    if _is_certain(receiver):
        return symbol_density(alphabet, receiver, symbols)
    marks = np.round(_BINS_PER_E_FOLD * np.log1p([np.abs(mean) ** 2, variance]).T)
    bins, first, which = np.unique(marks, axis=0, return_index=True, return_inverse=True)
    for mark, row in zip(map(tuple, bins), first, strict=True):
        if mark not in context.learnt:
            context.learnt[mark] = _best_scale(alphabet, context, receiver, row, mean[row], variance[row])
    s = np.array([context.learnt[tuple(mark)] for mark in bins])[which.ravel()] / (1 + variance)
    return np.sum([scores.density(s[:, None]) for scores in _distances(alphabet, mean, symbols)], axis=0)


def _best_scale(
    alphabet: Alphabet, context: SimulationContext, receiver: ReceiverModel, row: int, mean: complex, variance: float
) -> float:
    """The best s, over the value that suits a Gaussian input."""
    if receiver.gaussian:
        gain = mean + variance**0.5 * context.normal(_TRAINING)
    else:
        probability, gains = (values[row] for values in np.broadcast_arrays(receiver.probability, receiver.mean))
        gain = context.random.choice(gains, _TRAINING, p=probability / probability.sum())
    u, noise = context.random.choice(alphabet.points, _TRAINING, p=alphabet.probabilities), context.normal(_TRAINING)
    gain, u = np.tile(gain, 2), np.tile(u, 2)
    tables = list(_distances(alphabet, np.array([mean]), Symbols(gain, u, gain * u + np.append(noise, -noise))))

    def rate(scale: float) -> float:
        return sum(float(scores.density(scale / (1 + variance)).mean()) for scores in tables)

    low, high = _TRIED_SCALES
    for _ in range(_BISECTIONS):
        middle = (low * high) ** 0.5
        low, high = (middle, high) if rate(1.001 * middle) > rate(middle) else (low, middle)
    return (low * high) ** 0.5
