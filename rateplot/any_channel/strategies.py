"""The capacity of a discrete channel whose transmitter knows the state causally (Shannon 1958).

C = max I(A; Y | S_R) over adaptive symbols A, which list an input for each transmitter state; see Kramer
(2023), "Channels with CSIT". That is an ordinary channel with |X|^|S| inputs.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import nnls
from scipy.special import entr

from rateplot.any_channel.arguments import probabilities
from rateplot.core.arrays import NATS_PER_BIT, FloatArray, IntArray
from rateplot.core.errors import ComputationError, InputError

MAX_STRATEGIES = 1 << 20
MAX_ENTRIES = 1 << 25
"""Strategies times outputs."""


@dataclass(frozen=True, eq=False)
class ShannonCapacity:
    capacity_bits: float
    """The rate that `strategies`, used with `probabilities`, achieve."""
    gap_bits: float
    """No code has a rate above `capacity_bits + gap_bits`."""
    strategies: IntArray
    """A row for each adaptive symbol that is used: the input to send in each state."""
    probabilities: FloatArray


def shannon_capacity(
    channel: ArrayLike, state_probabilities: ArrayLike, csir: ArrayLike | None = None, *, tolerance: float = 1e-9
) -> ShannonCapacity:
    """The capacity in bits, to within `tolerance`, from `channel[x, s, y]` = p(y | x, s) and p(s).

    The transmitter knows s. `csir` is what the receiver knows of it: a label for each state, or the matrix
    p(s_R | s) with a row for each state.

    >>> xor = [[[1, 0], [0, 1]], [[0, 1], [1, 0]]]
    >>> found = shannon_capacity(xor, [0.5, 0.5])
    >>> round(found.capacity_bits, 9), found.strategies.tolist()
    (1.0, [[0, 1], [1, 0]])
    """
    law, p = (probabilities(channel, "channel", axis=-1), probabilities(state_probabilities, "state_probabilities"))
    if law.ndim != 3 or p.shape != law.shape[1:2]:
        raise InputError(
            f"channel needs the axes (x, s, y), and a probability for each s; not {law.shape} and {p.shape}"
        )
    if not 1e-12 <= tolerance < np.inf:
        raise InputError("tolerance must be at least 1e-12 bits")
    joint = (law[..., None] * (p[:, None] * _receiver(csir, len(p)))[:, None]).reshape(len(law), len(p), -1)
    joint = joint[..., joint.any(axis=(0, 1))]
    # Inputs that do the same in a state need not be told apart there.
    choices = [np.sort(np.unique(joint[:, s], axis=0, return_index=True)[1]) for s in range(len(p))]
    digits = sum(np.log10(len(inputs)) for inputs in choices)
    if digits > np.log10(min(MAX_STRATEGIES, MAX_ENTRIES / joint.shape[-1])) + 1e-9:
        raise InputError(
            f"there are too many strategies: about 10^{digits:.1f}, with {joint.shape[-1]} outputs each. "
            f"The limits are {MAX_STRATEGIES} strategies and {MAX_ENTRIES} strategies times outputs; "
            "merge states or inputs"
        )
    rows = np.zeros((1, joint.shape[-1]))
    for s, inputs in enumerate(choices):
        rows = (rows[:, None] + joint[inputs, s]).reshape(-1, rows.shape[1])
    used, weights, nats, upper = _capacity(rows, tolerance * NATS_PER_BIT)
    strategies = np.empty((len(used), len(p)), dtype=int)
    for s in reversed(range(len(p))):
        used, digit = np.divmod(used, len(choices[s]))
        strategies[:, s] = choices[s][digit]
    return ShannonCapacity(nats / NATS_PER_BIT, (upper - nats) / NATS_PER_BIT, strategies, weights)


def _receiver(csir: ArrayLike | None, states: int) -> FloatArray:
    labels = np.zeros(states) if csir is None else np.asarray(csir, dtype=object)
    if labels.ndim not in (1, 2) or len(labels) != states:
        raise InputError(f"csir needs a label, or a row p(s_R | s), for each of the {states} states")
    if csir is not None and labels.ndim == 2:
        return probabilities(csir, "csir", axis=-1)
    return (labels.astype(str)[:, None] == np.unique(labels.astype(str))).astype(float)


def _capacity(rows: FloatArray, tolerance: float) -> tuple[IntArray, FloatArray, float, float]:
    """Solves the problem on a few rows, and adds the rows that the bound C <= max D(row || q) points to."""
    entropy = entr(rows).sum(axis=1)
    # Begin with rows that reach every output, so that the bound is finite.
    working = np.unique(rows.argmax(axis=0))
    for _ in range(500):
        weights = _barrier(rows[working], entropy[working], tolerance / 10)
        output = weights @ rows[working]
        divergence = -entropy - rows @ np.log(output)
        upper = float(divergence.max()) + 1e-14
        if upper - weights @ divergence[working] <= tolerance / 2:
            break
        worst = np.argsort(-divergence, kind="stable")[: 10 + min(rows.shape[1], 100)]
        working = np.union1d(working, worst)
    # The barrier spreads the weight over equally good rows. Few of them give the same output law.
    for floor in (1e-6, 1e-9, 0.0):
        kept = weights > floor
        system = np.vstack([rows[working[kept]].T, entropy[working[kept]]])
        few = nnls(system, system @ weights[kept], maxiter=100 * system.size)[0]
        used, few = working[kept][few > 1e-15], few[few > 1e-15] / few[few > 1e-15].sum()
        nats = max(float(entr(few @ rows[used]).sum() - few @ entropy[used]), 0.0)
        if upper - nats <= tolerance:
            return used, few, nats, max(upper, nats)
    raise ComputationError(f"the gap stays at {(upper - nats) / NATS_PER_BIT:.1e} bits; pass a larger tolerance")


def _barrier(rows: FloatArray, entropy: FloatArray, gap: float) -> FloatArray:
    """Maximises I(p) + mu sum(log p) by Newton's method, while mu falls. The gap is then at most n mu."""
    size = len(rows)
    p, mu = np.full(size, 1 / size), 0.1

    def objective(p: FloatArray) -> float:
        return float(entr(p @ rows).sum() - p @ entropy + mu * np.log(p).sum())

    while mu * size > gap:
        mu /= 8
        for _ in range(60):
            output = p @ rows
            divergence = -entropy - rows @ np.log(output)
            gradient, scaled = (
                p * (divergence - p @ divergence) + mu * (1 - size * p),
                p[:, None] * rows / np.sqrt(output),
            )
            free, along = np.linalg.solve(
                scaled @ scaled.T + max(mu, 1e-16) * np.eye(size), np.stack([gradient, p], axis=1)
            ).T
            step = free - along * (p @ free) / (p @ along)
            length, start = min(1.0, 0.95 / max(-step.min(), 1e-300)), objective(p)
            while objective(p * (1 + length * step)) < start - 1e-14 and length > 1e-8:
                length /= 2
            p = p * (1 + length * step)
            p /= p.sum()
            if gradient @ step < 1e-3 * mu:
                break
    return p
