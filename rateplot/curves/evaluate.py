"""A scenario's rate as a function of the SNR. The work is cut into tasks, which may run on many cores."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np

from rateplot.core.arrays import NATS_PER_BIT, FloatArray, from_db
from rateplot.core.needs import Offer
from rateplot.core.results import by_column
from rateplot.core.setting import Setting
from rateplot.curves.model import Model
from rateplot.curves.parts import Parts
from rateplot.curves.points import Rates, join, with_results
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
        if Offer.QUASI_STATIC in self.parts.offers and self.parts.csit.varying_keys:
            return join([self._refined(_with_exact_csit(self.parts, snr), snr) for snr in snr_db[:, None]])
        return self._refined(self.parts, snr_db)

    def _refined(self, parts: Parts, snr_db: FloatArray) -> Rates:
        points = refined_rates(Model(parts), snr_db, parts.tolerance, strict=self.strict)
        if parts is self.parts:
            return points
        return with_results(points, Setting(from_db(snr_db)).varying(self.parts.csit), first=True)


def _with_exact_csit(parts: Parts, snr_db: FloatArray) -> Parts:
    """An expression may make the CSIT full at this SNR. Its nodes then no longer give the probability of an event."""
    setting, csit = Setting(from_db(snr_db)), parts.csit
    numbers = {key: setting.number(csit, key).item() for key in csit.varying_keys}
    fixed = parts.model_copy(update={"csit": csit.model_copy(update=numbers)})
    return fixed if Offer.FULL_CSIT in fixed.offers else parts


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
        if not len(snr_db):
            return Rates(snr_db, snr_db, snr_db)
        # The tasks never depend on the number of cores, so neither do the last digits of a result.
        size, values = self._points_in_a_task, snr_db.tolist()
        batches = (values[start : start + size] for start in range(0, len(values), size))
        return join(self.runner([Task(self.parts, tuple(batch), strict) for batch in batches]))


@cache
def _keep_the_heap() -> None:
    """Freeing one large block makes glibc keep its heap, rather than fault in fresh pages for every temporary
    array. That halves the time of the larger integrals."""
    np.empty(30 << 20, dtype=np.uint8)
