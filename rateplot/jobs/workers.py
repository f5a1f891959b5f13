"""Spreading the points of many curves over all cores.

Each curve is followed by a thread, which decides what to compute next and waits. The computing is done by processes.
"""

import multiprocessing
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing.process import BaseProcess
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

from rateplot.core.errors import ComputationError
from rateplot.core.text import PARSED, PIPED
from rateplot.curves.evaluate import TASK_WORK, Runner, Work
from rateplot.curves.points import Rates
from rateplot.jobs.processes import FORKS, KILLED, become_a_child, context, killed_as_by_ctrl_c, process_count
from rateplot.jobs.progress import notices_paused, progress
from rateplot.spec.figure import Curve

T = TypeVar("T")

_LEAST_WORK_FOR_A_POOL = TASK_WORK * (1 if FORKS else 12)
_THREADS_PER_PROCESS = 4
"""Enough curves in flight that no process waits for a thread's next decision."""
_MOST_REMEMBERED_POINTS = 2_000_000


class Memory:
    """The results of recent tasks, so that `--watch` computes only what an edit has changed."""

    def __init__(self) -> None:
        self._results: OrderedDict[Hashable, Rates] = OrderedDict()
        self._points, self._lock = 0, Lock()

    def recall(self, key: Hashable) -> Rates | None:
        with self._lock:
            if key in self._results:
                self._results.move_to_end(key)
            return self._results.get(key)

    def keep(self, key: Hashable, rates: Rates) -> None:
        with self._lock:
            self._points += len(rates) - len(self._results.get(key, ()))
            self._results[key] = rates
            while self._points > _MOST_REMEMBERED_POINTS:
                self._points -= len(self._results.popitem(last=False)[1])


class Workers:
    """Without a pool, everything runs in this process and in order."""

    def __init__(self, pool: Executor | None, count: int, advance: Callable[[int], None], memory: Memory) -> None:
        self._pool, self._count, self._advance, self._memory = pool, count, advance, memory
        self._threads: list[Executor] = []

    def finish(self) -> None:
        """Waits for the threads to end, so that the next pool is forked without any."""
        for threads in self._threads:
            threads.shutdown()

    def run(self, tasks: Sequence[Work]) -> list[Rates]:
        waits = [self._start(task) for task in tasks]
        return [wait() for wait in waits]

    def each(self, function: Callable[..., T], *lists: Iterable[Any]) -> Iterator[T]:
        """Like `map`, for a function that mostly waits for `run`. It starts at once, if there is a pool."""
        if not self._pool:
            return map(function, *lists)
        threads = ThreadPoolExecutor(_THREADS_PER_PROCESS * self._count)
        results = threads.map(function, *lists)
        threads.shutdown(wait=False)
        self._threads.append(threads)
        return results

    def _start(self, task: Work) -> Callable[[], Rates]:
        key = task.key

        def finished(rates: Rates) -> Rates:
            self._memory.keep(key, rates)
            self._advance(len(rates))
            return rates

        def on_done(future: Future[Rates]) -> None:
            if not future.cancelled() and not future.exception():
                finished(future.result())

        if (known := self._memory.recall(key)) is not None:
            return lambda: finished(known)
        if not self._pool:
            return lambda: finished(task.run())
        future = self._pool.submit(task.run)
        future.add_done_callback(on_done)
        return future.result


def processes_for(work: float, jobs: int | None) -> int:
    """As many as were asked for; or else all cores, if the work is worth their start."""
    return process_count(jobs) if jobs or work >= _LEAST_WORK_FOR_A_POOL else 1


@contextmanager
def workers(count: int, advance: Callable[[int], None], memory: Memory | None = None) -> Iterator[Workers]:
    """`advance` is told how many more points are done."""
    others = set(multiprocessing.active_children())
    if count == 1 or not (pool := _started_pool(count, others)):
        yield Workers(None, 1, advance, memory or Memory())
        return
    try:
        with killed_as_by_ctrl_c():
            yield (crew := Workers(pool, count, advance, memory or Memory()))
            crew.finish()
    except BaseException as error:
        _end_all_but(others)
        if isinstance(error, BrokenExecutor):
            raise ComputationError(KILLED) from None
        raise
    finally:
        pool.shutdown()


def _started_pool(count: int, others: set[BaseProcess]) -> Executor | None:
    """None on a system that has no semaphores, or allows no more processes."""
    try:
        pool = ProcessPoolExecutor(count, context(), _start_process, (PIPED, PARSED))
        # The first task starts the processes, which must be forked before there are any threads.
        with notices_paused():
            pool.submit(int)
    except (OSError, NotImplementedError, ImportError):
        _end_all_but(others)
        return None
    return pool


def _end_all_but(others: set[BaseProcess]) -> None:
    for child in set(multiprocessing.active_children()) - others:
        child.terminate()


def _start_process(piped: dict[Path, bytes], parsed: dict[Hashable, Any]) -> None:
    PIPED.update(piped)
    PARSED.update(parsed)
    become_a_child()


@contextmanager
def computing(
    points: int, count: int, label: str, memory: Memory | None = None
) -> Iterator[tuple[Workers, Callable[..., Iterator[Any]]]]:
    """`count` workers for about so many `points`, and a `map` over curves that tells the progress which are at work."""
    with progress(label, points) as step, workers(count, step.advance, memory) as pool:

        def each(function: Callable[..., T], *lists: Iterable[Any]) -> Iterator[T]:
            def noted(curve: Curve, *more: Any) -> T:
                with step.working_on(curve):
                    return function(curve, *more)

            return pool.each(noted, *lists)

        yield pool, each


def ask_each(curves: list[Curve], question: Callable[[Curve, Runner], T], points: int, jobs: int | None) -> list[T]:
    """Each curve's answer, computed on all cores. `points` is a guess at how many one answer takes."""
    count = processes_for(points * sum(curve.work for curve in curves), jobs)
    with computing(points * len(curves), count, "curves") as (pool, each):

        def answer(curve: Curve) -> T:
            with curve.named_in_errors():
                return question(curve, pool.run)

        return list(each(answer, curves))
