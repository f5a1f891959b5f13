"""A scenario's rate as a function of the SNR. The work is cut into tasks, which may run on many cores."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np

from rateplot.core.arrays import NATS_PER_BIT, FloatArray, from_db
from rateplot.core.results import by_column
from rateplot.curves.design_search import Peaks, neighbourhoods
from rateplot.curves.model import Model
from rateplot.curves.parts import Parts
from rateplot.curves.points import Rates, join
from rateplot.curves.refine import refined_rates

TASK_WORK = 4e6
"""About a quarter of a second: long enough to hide the overheads, and short enough to show progress."""
_SHARING = 2
"""A task's own work is at least this many times that which its points share."""
_MOST_POINTS = 256
"""In a task, which bounds its memory."""


@dataclass(frozen=True)
class Task:
    """Some points of one curve. The result depends on nothing else, so not on where or when it is run."""

    parts: Parts
    snr_db: tuple[float, ...]
    strict: bool
    peaks: Peaks = ()

    @property
    def key(self) -> Hashable:
        """Equal for tasks that have the same result."""
        return self, (self.parts.fading.version, self.parts.input.version)

    def run(self) -> Rates:
        _keep_the_heap()
        snr_db = np.array(self.snr_db)
        if solver := self.parts.solver:
            nats, error, results = solver.solve(from_db(snr_db), self.parts.working_tolerance)
            return Rates(snr_db, nats / NATS_PER_BIT, error / NATS_PER_BIT, by_column(results))
        return refined_rates(Model(self.parts), snr_db, self.parts.tolerance, strict=self.strict, peaks=self.peaks)


class Work(Protocol):
    """What a runner takes: a task, or anything else that gives points and can be sent to another process."""

    @property
    def key(self) -> Hashable: ...

    def run(self) -> Rates: ...


Runner = Callable[[Sequence[Work]], list[Rates]]


def run_here(tasks: Sequence[Work]) -> list[Rates]:
    return [task.run() for task in tasks]


class Evaluator:
    def __init__(self, parts: Parts, runner: Runner = run_here) -> None:
        self.parts, self.runner, self.model = parts, runner, Model(parts)
        # Each process would repeat the work that the points share.
        task_work = max(TASK_WORK, _SHARING * self.model.solver.shared_work if self.model.solver else 0.0)
        self._points_in_a_task = int(np.clip(task_work / self.model.work, 1, _MOST_POINTS))

    @property
    def tolerance(self) -> float:
        return self.parts.working_tolerance

    @property
    def snr_range(self) -> tuple[float, float]:
        return self.parts.snr_range

    @property
    def can_jump(self) -> bool:
        """A gain of a discrete law may pass what a code needs, or a threshold that moves."""
        parts = self.parts
        return not parts.fading.is_continuous and (parts.rate.has_a_fixed_code or parts.follows_the_power)

    @property
    def is_slow(self) -> bool:
        return self.model.slow

    @property
    def is_concave(self) -> bool:
        return self.model.solver is not None and self.model.solver.is_concave

    def __call__(self, snr_db: FloatArray, *, strict: bool = True) -> Rates:
        """Unless `strict`, a bound that is too near its zero crossing to be accurate gets the rate NaN."""
        return join(self._run(snr_db, strict, ()))

    def tracer(self) -> Callable[[FloatArray, bool], Rates]:
        """Like calling it, for one caller that fills in a curve. Later points follow the peaks of earlier ones."""
        peaks: dict[float, tuple[float, ...] | None] = {}

        def rates(snr_db: FloatArray, strict: bool) -> Rates:
            pieces = self._run(snr_db, strict, tuple(peaks.items()))
            peaks.update(peak for piece in pieces for peak in getattr(piece, "peaks", ()))
            return join(pieces)

        return rates

    def _run(self, snr_db: FloatArray, strict: bool, peaks: Peaks) -> list[Rates]:
        if not len(snr_db):
            return [Rates(snr_db, snr_db, snr_db)]
        return self.runner([Task(self.parts, tuple(batch), strict, peaks) for batch in self._batches(snr_db)])

    def _batches(self, snr_db: FloatArray) -> Iterator[list[float]]:
        """They never depend on the number of cores, so neither do the last digits of a result."""
        batch: list[float] = []
        for run in neighbourhoods(self.model, snr_db):
            if batch and len(batch) + len(run) > self._points_in_a_task:
                yield batch
                batch = []
            batch += snr_db[run].tolist()
        yield batch


@cache
def _keep_the_heap() -> None:
    """Freeing one large block makes glibc keep its heap, rather than fault in fresh pages for every temporary
    array. That halves the time of the larger integrals."""
    np.empty(30 << 20, dtype=np.uint8)
