"""Telling the user how far a command is: by a bar on a terminal, and anywhere by a notice once it has become slow."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from threading import Event, Lock, Thread
from typing import TYPE_CHECKING, Any

import click

from rateplot.core.errors import quoted

if TYPE_CHECKING:
    from rateplot.spec.figure import Curve

FIRST_NOTICE_SECONDS = 10.0
_NEXT_NOTICE = 3
"""Each notice comes after this many times as long as the one before."""
_MOST_NAMED = 3
_WHILE_READING = "it is still reading and checking its input; smaller files and shorter sweeps are faster"


class Progress:
    """One step of a command. Any thread may advance it. Its `length` may be a guess."""

    def __init__(self, bar: Any, length: int, unit: str, remedy: str) -> None:
        self._bar, self._length, self._unit, self._remedy = bar, length, unit, remedy
        self._done, self._lock = 0, Lock()
        self._curves: list[Curve] = []

    def advance(self, steps: int) -> None:
        with self._lock:
            before, self._done = self._filled(), self._done + steps
            self._bar.update(self._filled() - before, f"{self._done:,} {self._unit}")

    def _filled(self) -> int:
        """The bar fills only at the end."""
        return min(self._done, self._length - 1)

    def finish(self) -> None:
        self._bar.update(self._length - self._filled())

    @contextmanager
    def working_on(self, curve: "Curve") -> Iterator[None]:
        with self._lock:
            self._curves.append(curve)
        try:
            yield
        finally:
            with self._lock:
                self._curves = [other for other in self._curves if other is not curve]

    def in_words(self) -> str:
        with self._lock:
            done, curves = self._done, list(self._curves)
        curves = sorted(curves, key=lambda curve: -curve.work)[:_MOST_NAMED]
        text = f"{done:,}{f' of about {self._length:,}' if done < self._length else ''} {self._unit} are done"
        if curves:
            text += f", and it is at work on {', '.join(dict.fromkeys(quoted(curve.key) for curve in curves))}"
        remedies = [self._remedy] if self._remedy else _remedies(curves)
        return f"{text}; to speed it up, {', or '.join(remedies)}"


def _remedies(curves: "Iterable[Curve]") -> list[str]:
    from rateplot.curves.advice import ways_to_speed_up

    found = []
    for curve in curves:
        found += ways_to_speed_up(curve.plan) if curve.plan else []
        found += ["lower `simulation.samples`"] if curve.simulation else []
        found += ["give the `sweep` fewer `points`"] if curve.recipe else []
    return [*dict.fromkeys(found), "ask for fewer points"]


class _Notices:
    """A thread that waits for the time of the next notice."""

    def __init__(self) -> None:
        self.describe: Callable[[], str] = lambda: _WHILE_READING
        self._start, self._due = time.monotonic(), FIRST_NOTICE_SECONDS

    def resume(self) -> None:
        self._stop = Event()
        self._thread = Thread(target=self._run, daemon=True)
        self._thread.start()

    def pause(self) -> None:
        self._stop.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._stop.wait(self._start + self._due - time.monotonic()):
            seconds = time.monotonic() - self._start
            below_the_bar = "\n" if _is_on_a_terminal() else ""
            click.echo(f"{below_the_bar}rateplot: after {seconds:.0f} s, {self.describe()}", err=True)
            self._due = _NEXT_NOTICE * seconds


_running: list[_Notices] = []
"""The last one is that of the work at hand. `--watch` starts one for each build."""


@contextmanager
def notices() -> Iterator[None]:
    """Around a command."""
    _running.append(own := _Notices())
    own.resume()
    try:
        yield
    finally:
        _running.pop().pause()


@contextmanager
def notices_paused() -> Iterator[None]:
    """While the command waits for the user, or forks, which a process must do without threads."""
    paused = _running[-1:]
    for each in paused:
        each.pause()
    try:
        yield
    finally:
        for each in paused:
            each.resume()


@contextmanager
def saying(describe: Callable[[], str]) -> Iterator[None]:
    """What a notice says during one step."""
    own = _running[-1] if _running else _Notices()
    before, own.describe = own.describe, describe
    try:
        yield
    finally:
        own.describe = before


@contextmanager
def progress(label: str, length: int, unit: str = "points", remedy: str = "") -> Iterator[Progress]:
    """Without a `remedy`, a notice takes its advice from the curves that are not finished."""
    bar: Any = click.progressbar(
        length=length,
        label=label,
        file=sys.stderr,
        hidden=not _is_on_a_terminal(),
        show_eta=False,
        width=24,
        item_show_func=lambda count: count,
        update_min_steps=0,
    )
    with bar, saying((step := Progress(bar, length, unit, remedy)).in_words):
        yield step
        step.finish()


def _is_on_a_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty())
