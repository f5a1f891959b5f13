"""The axes along which a threshold on G, or a quantizer's step, is sought. They follow the law and the power."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Protocol

import numpy as np

from rateplot.core.arrays import NEGLIGIBLE, FloatArray
from rateplot.numerics.atoms import Atoms
from rateplot.numerics.peaks import Peak, PeakScale
from rateplot.numerics.search import Axis, SmoothAxis, SteppedAxis

_LOG_BELOW = (-1.2, -2.0, -3.0, -4.6, -7.0, -10.0, -14.0, -20.0, -27.0)
_LOG_ABOVE = (-0.7, -1.2, -1.9, -2.8, -4.0, -5.6, -7.8, -11.0, -15.0, -20.0)
"""The grid points of a continuous law are its quantiles, with these log probabilities below or above them."""
_LOG_FLANKS = (-0.7, *_LOG_BELOW)
"""With several peaks, each one also gets its own quantiles from both sides. The last are the edges of the plateaus."""
_LOG_NEVER = -90.0
"""A cell this rare changes no rate, unless a threshold that was given lies out there too."""
_LOG_BURSTS = (-3.0, -1.5, 0.0, 1.3, 2.6, 4.0, 5.6, 7.5, 10.0)
"""At low SNR the best threshold often makes bursts with about these logs of the received SNR."""
_DEEP_FADES = (0.25, 1.2, 6.0, 30.0)
"""At high SNR the best threshold often cuts off just the fades with about these values of G P."""
_MOST_TRIED_SINGLY = 256
_RAGGED_GAINS = 32
"""The gains of a sample are unevenly spaced, which makes small local peaks within so many of the best threshold."""
_MANY_CELLS = 64
_MOST_STEPS = 2000


class Quantiles(Protocol):
    """A continuous law, as a search sees it; see `Density`."""

    whole: Peak
    peaks: list[Peak]
    scale: PeakScale

    def flanks(self, log_fractions: Sequence[float]) -> list[float]: ...

    def beyond(self, log_probability: FloatArray | float) -> FloatArray: ...

    def below(self, log_probability: FloatArray | float) -> FloatArray: ...


def _upper_grid(density: Quantiles, power: float) -> list[float]:
    """In rising order. The gains above g, if they get all the energy, are received with the SNR g P / Pr[G >= g]."""
    logs = -np.geomspace(-_LOG_ABOVE[0], -_LOG_NEVER, 60)
    log_snrs = np.log(density.beyond(logs) * min(power, 1.0)) - logs
    bursts = [log for log in np.interp(_LOG_BURSTS, log_snrs, logs).tolist() if log < _LOG_ABOVE[4] - 1]
    bursts = bursts or [_LOG_ABOVE[6]]
    return density.beyond(np.array([*(log for log in _LOG_ABOVE if log > bursts[0] + 1), *bursts])).tolist()


def threshold_of_density(density: Quantiles, power: float, *, to_the_end: bool) -> Axis:
    def position(g: float) -> float:
        return float(density.scale.position(math.log(g)))

    def value(position: float) -> float:
        return math.exp(density.scale.log_gain(position))

    lower = density.below(np.array(_LOG_BELOW)).tolist()
    bulk, low_tail = lower[:5], [g for g in lower[5:] if g * power > _DEEP_FADES[-1]]
    deep_fades = [snr / power for snr in _DEEP_FADES if lower[-1] < snr / power < lower[2]]
    never = [float(density.beyond(_LOG_NEVER))] if to_the_end else []
    highest = float(density.beyond(math.log(NEGLIGIBLE)))
    return SmoothAxis(
        position,
        value,
        ends=(0.0, highest),
        limits=(float(density.below(_LOG_NEVER / 2)), highest),
        grid=[0.0, *_upper_grid(density, power), *bulk, *deep_fades, *low_tail, *never, *density.flanks(_LOG_FLANKS)],
        spacing=0.01,
    )


def step_of_density(density: Quantiles, power: float, cells: int, *, levels_adapt: bool) -> Axis:
    """The rate peaks whenever one of the cells' edges lies well, so these grid points are close.

    Levels that adapt to many cells leave only ripples on one broad peak. Given ones can make a peak at every edge.
    """
    edges = cells - 1
    finest, coarsest = float(density.below(_LOG_BELOW[1])) / edges, _upper_grid(density, power)[-1]
    spacing = (0.4 if cells >= _MANY_CELLS else 0.2) if levels_adapt else min(0.15, 0.7 / edges)
    spacing = min(spacing, density.whole.width / 6)
    count = min(math.ceil(math.log(coarsest / finest) / spacing) + 1, _MOST_STEPS)
    # Below the finest step all cells together cover only the deep fades, as one threshold would.
    single = threshold_of_density(density, power, to_the_end=True)
    deep = [point.value / edges for point in single.grid if point.value / edges < finest / math.exp(spacing)]
    between = [math.sqrt(low * high) for low, high in zip(deep[1:], [*deep[2:], finest], strict=False)]
    regular = [*deep, *between, *np.geomspace(finest, coarsest, count).tolist(), single.grid[-1].value]
    return SmoothAxis(
        math.log,
        math.exp,
        ends=(0.0, single.high.value),
        limits=(float(density.below(_LOG_NEVER / 2)) / edges, single.high.value),
        grid=regular + _steps_on_the_flanks(density, edges, spacing),
        # The edges pass any one gain, such as the water level, at steps that differ by 1 / edges or more.
        ripple_spacing=min(1 / (3 * edges), spacing / 2),
    )


def _steps_on_the_flanks(density: Quantiles, edges: int, widest: float) -> list[float]:
    """With several peaks: steps that put some edge on the flank of one, no closer than the narrowest peak needs."""
    if not (flanks := density.flanks(_LOG_FLANKS)):
        return []
    logs = np.log(np.divide.outer(flanks, np.arange(1, edges + 1))).ravel()
    spacing = min(widest, min(peak.width for peak in density.peaks) / 6)
    while len(kept := np.unique((logs / spacing).round(), return_index=True)[1]) > _MOST_STEPS:
        spacing *= 2
    return np.exp(logs[kept]).tolist()


@lru_cache(maxsize=4)
def threshold_of_atoms(atoms: Atoms) -> Axis:
    """Only the gaps between the gains differ. With many of them, the position is the log odds of lying below."""
    gains = atoms.values
    thresholds = np.concatenate([[0.0], (gains[1:] + gains[:-1]) / 2, [2 * gains[-1]]])
    # Between two neighbouring floats, the middle may round down to the lower.
    thresholds[1:-1] = np.where(thresholds[1:-1] > gains[:-1], thresholds[1:-1], gains[1:])
    if len(gains) <= _MOST_TRIED_SINGLY:
        return SteppedAxis(thresholds)
    below, above = np.cumsum(atoms.probabilities)[:-1], np.cumsum(atoms.probabilities[::-1])[-2::-1]
    log_odds = np.log(below / above) + 1e-12 * np.arange(len(below))
    positions = np.concatenate([[log_odds[0] - 1], log_odds, [log_odds[-1] + 1]])
    # Clusters and outliers show in the gains, not in their ranks; and the last few gains are far apart in both.
    by_rank = positions.searchsorted(np.linspace(positions[0], positions[-1], 40))
    by_gain = thresholds.searchsorted(np.geomspace(thresholds[1], thresholds[-2], 24))
    outermost = [*range(8), *range(len(thresholds) - 16, len(thresholds))]
    return SteppedAxis(thresholds, positions, [*by_rank.tolist(), *by_gain.tolist(), *outermost], ragged=_RAGGED_GAINS)


@lru_cache(maxsize=4)
def step_of_atoms(atoms: Atoms, cells: int) -> Axis:
    """The rate jumps whenever an edge passes a gain, so one step between each two jumps is tried."""
    jumps = np.unique(np.append(atoms.values[:, None] / np.arange(1, cells), 0.0))
    return SteppedAxis(np.concatenate([[0.0], (jumps[1:] + jumps[:-1]) / 2, [2 * jumps[-1]]]))
