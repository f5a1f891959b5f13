"""A computed figure's files, written so that a failure or an interruption leaves the old ones whole."""

import errno
import os
import shutil
import signal
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from rateplot.core.errors import OutputError, Problem
from rateplot.jobs.drawing import Draw, draw_here
from rateplot.picture.sketch import sketch
from rateplot.tables.compute import Tables
from rateplot.tables.rows import csv_text


def files_of(tables: Tables, formats: Sequence[str], draw: Draw = draw_here) -> tuple[dict[str, bytes], list[Problem]]:
    """The files by format, and any warnings for the user."""
    files, rates, warnings = dict[str, bytes](), tables.rates, tables.warnings
    if pictures := [format for format in formats if format != "csv"]:
        files, about_the_picture = draw(sketch(tables), pictures)
        warnings += map(Problem, about_the_picture)
    if "csv" in formats:
        files["csv"] = csv_text([(curve, rates[curve.key]) for curve in tables.figure.curves]).encode()
    return files, warnings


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
            _move_in(drafts)
    except OSError as error:
        cause = "a file is in the way of its folder" if isinstance(error, FileExistsError) else error.strerror
        raise _cannot_write(path, cause or error) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _move_in(drafts: Mapping[Path, Path]) -> None:
    """If one file cannot be replaced, as when a spreadsheet holds it open, those before it are put back."""
    backups = {path: draft.with_suffix(".old") for path, draft in drafts.items() if path.exists()}
    replaced: list[Path] = []
    path = Path()
    try:
        for path, backup in backups.items():
            _keep_a_copy(path, backup)
        for path, draft in drafts.items():
            draft.replace(path)
            replaced.append(path)
    except OSError as error:
        for done in replaced:
            with suppress(OSError):
                if done in backups:
                    # A copy that cannot be put back must not be cleared away.
                    backups.pop(done).replace(done)
                else:
                    done.unlink()
        raise _cannot_write(path, f"{error.strerror or error}; is it open in another program?") from None
    finally:
        for backup in backups.values():
            with suppress(OSError):
                backup.unlink()


def _keep_a_copy(path: Path, backup: Path) -> None:
    try:
        os.link(path, backup)
    except OSError:
        shutil.copy2(path, backup)


def _cannot_write(path: Path, cause: object) -> OutputError:
    return OutputError(f"{path}: cannot be written: {cause}")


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
