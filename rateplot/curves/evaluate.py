"""A scenario's rate as a function of the SNR. The work is cut into tasks, which may run on many cores."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np

from rateplot.core.arrays import NATS_PER_BIT, FloatArray, from_db
from rateplot.core.results import by_column
from rateplot.curves.method import method_of, tolerance_of
from rateplot.curves.points import Rates, join
from rateplot.paper.plan import Plan

TASK_WORK = 4e6
"""About a quarter of a second: long enough to hide the overheads, and short enough to show progress."""
_SHARING = 2
"""A task's own work is at least this many times that which its points share."""
_MOST_POINTS = 256
"""In a task, which bounds its memory."""


@dataclass(frozen=True)
class Task:
    """Some points of one curve. The result depends on nothing else, so not on where or when it is run."""

    plan: Plan
    snr_db: tuple[float, ...]
    strict: bool

    @property
    def key(self) -> Hashable:
        """Equal for tasks that have the same result."""
        return self.plan.parts, self.plan.parts.version, self.snr_db, self.strict

    def run(self) -> Rates:
        _keep_the_heap()
        snr_db, method = np.array(self.snr_db), method_of(self.plan)
        nats, error, results = method.solve(from_db(snr_db), tolerance_of(self.plan), strict=self.strict)
        return Rates(snr_db, nats / NATS_PER_BIT, error / NATS_PER_BIT, by_column(results))


class Work(Protocol):
    """What a runner takes: a task, or anything else that gives points and can be sent to another process."""

    @property
    def key(self) -> Hashable: ...

    def run(self) -> Rates: ...


Runner = Callable[[Sequence[Work]], list[Rates]]


def run_here(tasks: Sequence[Work]) -> list[Rates]:
    return [task.run() for task in tasks]


class Evaluator:
    def __init__(self, plan: Plan, runner: Runner = run_here) -> None:
        self.plan, self.runner, self.method = plan, runner, method_of(plan)
        # Each process would repeat the work that the points share.
        task_work = max(TASK_WORK, _SHARING * self.method.shared_work)
        self._points_in_a_task = int(np.clip(task_work / self.method.work, 1, _MOST_POINTS))

    @property
    def tolerance(self) -> float:
        return tolerance_of(self.plan)

    @property
    def snr_range(self) -> tuple[float, float]:
        return self.plan.parts.snr_range

    @property
    def can_jump(self) -> bool:
        """A threshold that moves may pass a gain of a discrete law."""
        parts = self.plan.parts
        return self.method.can_jump or (parts.follows_the_power and not parts.fading.is_continuous)

    @property
    def is_slow(self) -> bool:
        return self.method.is_slow

    @property
    def is_concave(self) -> bool:
        return self.method.is_concave

    def __call__(self, snr_db: FloatArray, *, strict: bool = True) -> Rates:
        """Unless `strict`, a bound that is too near its zero crossing to be accurate gets the rate NaN."""
        if not len(snr_db):
            return Rates(snr_db, snr_db, snr_db)
        # The tasks never depend on the number of cores, so neither do the last digits of a result.
        size, values = self._points_in_a_task, snr_db.tolist()
        batches = (values[start : start + size] for start in range(0, len(values), size))
        return join(self.runner([Task(self.plan, tuple(batch), strict) for batch in batches]))


@cache
def _keep_the_heap() -> None:
    """Freeing one large block makes glibc keep its heap, rather than fault in fresh pages for every temporary
    array. That halves the time of the larger integrals."""
    np.empty(30 << 20, dtype=np.uint8)
