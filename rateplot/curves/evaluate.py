"""A scenario's rate at given powers: search the design parameters, then refine until the error is small."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from rateplot.core.arrays import NATS_PER_BIT, BoolArray, FloatArray, IntArray, from_db, to_db
from rateplot.core.errors import NotConvergedError
from rateplot.curves.model import Model, failure
from rateplot.numerics.search import Objective, Summit, climb, maximize

SNR_RANGE_DB = (-100.0, 80.0)
TOLERANCE = 1e-9
"""Every rate's estimated error is below this share of it."""

_MOST_LEVELS = 7
_TOO_CLOSE = f"the rate is a small difference of large terms, and cannot be found to {TOLERANCE:.0e} of itself"

Progress = Callable[[int], object]
"""Is told how many more points are done."""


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


def join(pieces: list[Rates]) -> Rates:
    columns = [
        np.concatenate([getattr(piece, name) for piece in pieces]) for name in ("snr_db", "rate_bits", "error_bits")
    ]
    parameters = {name: np.concatenate([piece.parameters[name] for piece in pieces]) for name in pieces[0].parameters}
    return Rates(columns[0], columns[1], columns[2], parameters)


def evaluate(model: Model, snr_db: FloatArray, progress: Progress | None = None, *, strict: bool = True) -> Rates:
    """Unless `strict`, a bound that is too near its zero crossing to be accurate gets the rate NaN."""
    _keep_the_heap()
    # Batches bound the memory, and let a slow curve show its progress.
    step, pieces = 5 if model.slow else 256, []
    for start in range(0, len(snr_db), step):
        batch = snr_db[start : start + step]
        nats, error, parameters = _refine(model, from_db(batch), strict)
        pieces.append(Rates(batch, nats / NATS_PER_BIT, error / NATS_PER_BIT, parameters))
        if progress:
            progress(len(batch))
    return join(pieces) if pieces else Rates(snr_db, snr_db, snr_db)


@cache
def _keep_the_heap() -> None:
    """Freeing one large block makes glibc keep its heap, rather than fault in fresh pages for every temporary
    array. That halves the time of the larger integrals."""
    np.empty(30 << 20, dtype=np.uint8)


def _refine(model: Model, power: FloatArray, strict: bool) -> tuple[FloatArray, FloatArray, dict[str, FloatArray]]:
    axes, rows = model.axes, np.arange(len(power))

    def objective(level: int) -> Objective:
        return lambda position, which: model.evaluate(power[rows[which]], position, level)[0].sum(axis=0)

    def search(level: int, start: FloatArray | None = None) -> Summit:
        try:
            if start is None:
                return maximize(objective(level), axes, len(rows), objective(2 * level))
            return climb(objective(level), axes, start, spacing=1e-3)
        except NotConvergedError as error:
            raise failure(str(error), power[rows[error.row]]) from None

    # A costly rate is surveyed and climbed on coarser rules. The last steps are always on accurate ones.
    summit = search(0, search(-1).position) if model.costly and axes else search(0)
    nats, error = np.empty((2, len(power)))
    parameters: dict[str, FloatArray] = {}
    history: list[FloatArray] = []
    for level in range(1, _MOST_LEVELS + 1):
        (plus, minus), report = model.evaluate(power[rows], summit.position, level)
        value, size = plus + minus, plus - minus
        # A tiny rate is an exponential's value, and inherits the rounding of its large argument.
        rounding = np.finfo(float).eps * size * (200 + 16 * np.abs(np.log(size + 1e-300)))
        change = np.abs(value - summit.value) + summit.residual
        negative = value + change + rounding <= 0
        nats[rows], error[rows] = np.where(negative, 0.0, value), np.where(negative, 0.0, change + rounding)
        for name, column in report.items():
            parameters.setdefault(name, np.empty(len(power)))[rows] = column
        open_ = error[rows] > 0.9 * TOLERANCE * nats[rows]
        cancels = open_ & (change <= rounding)
        if cancels.any():
            if strict or not model.rate.signed:
                raise failure(_TOO_CLOSE, power[rows[cancels][0]])
            nats[rows[cancels]], open_ = np.nan, open_ & ~cancels
        if not open_.any():
            return nats, error, parameters
        rows, position = rows[open_], summit.position[open_]
        # Once the error has stopped falling it is noise, and finer rules would only take longer to fail.
        history.append(error.copy())
        if model.slow and level > 3 and np.any(stuck := error[rows] > history[-4][rows] / 10):
            rows = rows[stuck]
            break
        summit = search(level, position) if axes else Summit(position, value[open_], summit.residual[open_])
    share = error[rows[0]] / max(abs(nats[rows[0]]), 1e-300)
    raise failure(f"the integrals reach a relative accuracy of {share:.0e} only, not {TOLERANCE:.0e}", power[rows[0]])
