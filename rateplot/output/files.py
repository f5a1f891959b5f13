"""Writing files so that a failure or an interruption leaves the old ones whole."""

import errno
import os
import shutil
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from rateplot.core.errors import OutputError


def write_together(files: Mapping[Path, bytes]) -> None:
    """Writes all files beside their places first, and only then moves them in."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for index, (path, content) in enumerate(files.items()):
            path.parent.mkdir(parents=True, exist_ok=True)
            # Follow a link, so that one into a paper's folder keeps working.
            target = Path(os.path.realpath(path))
            if target.exists() and not target.is_file():
                raise OSError(errno.EISDIR, "something that is not a file has this name")
            drafts[target] = draft = target.with_name(f".rateplot-{os.getpid()}-{index}.tmp")
            draft.write_bytes(content)
            with suppress(OSError):
                shutil.copymode(target, draft)
        with _uninterrupted():
            for path, draft in drafts.items():
                draft.replace(path)
    except OSError as error:
        cause = "a file is in the way of its folder" if isinstance(error, FileExistsError) else error.strerror
        raise OutputError(f"{path}: cannot be written: {cause or error}") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Holds back Ctrl-C, so that a figure's files are all old or all new."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    previous = signal.signal(signal.SIGINT, lambda number, frame: held.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if held:
        raise KeyboardInterrupt
