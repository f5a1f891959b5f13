"""Starting and ending child processes. This module is light, so that some can start before NumPy is loaded."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

FORKS = sys.platform == "linux" and multiprocessing.get_start_method(allow_none=True) != "spawn"
"""A forked process starts at once, with all that is loaded. Elsewhere it takes about a second."""
_MOST_ON_WINDOWS = 61
"""Python can wait for no more processes there."""
KILLED = "a worker process was killed, perhaps for lack of memory; try --jobs 1"


def context() -> Any:
    return multiprocessing.get_context("fork" if FORKS else "spawn")


def process_count(jobs: int | None) -> int:
    """As many as were asked for, or else one for each core."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(jobs or cores, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs or cores


@contextmanager
def killed_as_by_ctrl_c() -> Iterator[None]:
    """So that a parent that is killed can end its children first."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def become_a_child() -> None:
    # Collecting what was inherited would copy all of its pages.
    gc.freeze()
    # Ctrl-C reaches the whole process group; the parent alone should answer it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()


def _end_with_the_parent() -> None:
    """A parent that is killed outright cannot end its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
