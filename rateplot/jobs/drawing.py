"""Processes that lay out and draw scenes. Matplotlib loads in them while the command is still loading SciPy."""

import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from queue import SimpleQueue
from threading import Lock
from typing import TYPE_CHECKING

from rateplot.core.errors import ComputationError
from rateplot.jobs.processes import FORKS, KILLED, become_a_child, context, killed_as_by_ctrl_c, process_count
from rateplot.jobs.progress import notices_paused

if TYPE_CHECKING:
    from rateplot.picture.scene import Scene

Pictures = tuple[dict[str, bytes], tuple[str, ...]]
"""The files by format, and the warnings."""
Draw = Callable[["Scene", Sequence[str]], Pictures]


def draw_here(sketch: "Scene", formats: Sequence[str]) -> Pictures:
    from rateplot.picture.render import render

    return render(sketch, formats)


@contextmanager
def drawing_processes(figures: int, jobs: int | None) -> Iterator[Draw]:
    """Any thread may call what it gives. They have no pool, since its threads would hinder the workers' fork."""
    count, idle = min(figures, process_count(jobs)), SimpleQueue[Connection]()
    is_worth_it = process_count(jobs) > 1 and (count > 1 or (count == 1 and "matplotlib" not in sys.modules))

    def draw(sketch: "Scene", formats: Sequence[str]) -> Pictures:
        connection = idle.get()
        try:
            connection.send((sketch, formats))
            answer = connection.recv()
        except (EOFError, OSError):
            raise ComputationError(KILLED) from None
        finally:
            idle.put(connection)
        if isinstance(answer, Exception):
            raise answer
        return answer

    if not (is_worth_it and (process := _started(count, idle))):
        yield _one_at_a_time(draw_here)
        return
    try:
        with killed_as_by_ctrl_c():
            yield draw
    finally:
        process.terminate()
        process.join()


def _started(count: int, connections: "SimpleQueue[Connection]") -> BaseProcess | None:
    """The first process, which starts the others. None on a system that allows no more."""
    try:
        pipes = [context().Pipe() for _ in range(count)]
        process = context().Process(target=_serve_with_others, args=([theirs for _, theirs in pipes],))
        with notices_paused():
            process.start()
    except OSError:
        return None
    for ours, theirs in pipes:
        connections.put(ours)
        theirs.close()
    return process


def _one_at_a_time(draw: Draw) -> Draw:
    """Matplotlib's settings are global, so two threads must not draw at once."""
    lock = Lock()

    def locked(sketch: "Scene", formats: Sequence[str]) -> Pictures:
        with lock:
            return draw(sketch, formats)

    return locked


def _serve_with_others(connections: list[Connection]) -> None:
    """Where processes are forked, the others inherit matplotlib from this one."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if FORKS:
        from rateplot.picture.render import warm_up

        warm_up()
    for index in range(1, len(connections)):
        inherited = connections[:1] + connections[index + 1 :] if FORKS else []
        context().Process(target=_serve, args=(connections[index], inherited)).start()
        connections[index].close()
    _serve(connections[0], [])


def _serve(connection: Connection, of_others: list[Connection]) -> None:
    become_a_child()
    # The command learns of another process's death only once nobody holds its connection.
    for other in of_others:
        other.close()
    from rateplot.picture.render import render

    with suppress(EOFError, OSError):
        while True:
            request = connection.recv()
            try:
                answer: Pictures | Exception = render(*request)
            except Exception as error:
                answer = error
            connection.send(answer)
