"""Building figures again whenever their files are saved."""

import time
from collections.abc import Callable
from pathlib import Path

from rateplot.core.errors import RateplotError
from rateplot.core.text import file_version
from rateplot.jobs.build import Job
from rateplot.jobs.progress import notices, notices_paused
from rateplot.jobs.workers import Memory
from rateplot.spec.figure import Figure


@notices_paused()
def watch(
    find: Callable[[], list[Path]],
    job: Job,
    build: Callable[[list[Figure], dict[Path, RateplotError], Memory], object],
    waiting: Callable[[RateplotError | None], None],
) -> None:
    """Runs until Ctrl-C. `waiting` is told how each round ended. A broken edit leaves the last good files in place."""
    inputs: dict[Path, tuple[Path, ...]] = {}
    built: dict[Path, object] = {}
    memory = Memory()
    while True:
        paths = find()
        versions = {path: _versions(inputs.get(path, (path,))) for path in paths}
        if changed := [path for path in paths if versions[path] != built.get(path)]:
            built |= versions
            try:
                # A save may come in several writes.
                time.sleep(0.05)
                with notices():
                    # All are loaded, since one could overwrite another's files.
                    figures, broken = job.load(paths)
                    broken = {path: error for path, error in broken.items() if path in changed}
                    figures = [figure for figure in figures if figure.files[0] in changed]
                    for figure in figures:
                        if inputs.get(path := figure.files[0], (path,)) != figure.files:
                            inputs[path], built[path] = figure.files, _versions(figure.files)
                    build(figures, broken, memory)
                waiting(None)
            except RateplotError as error:
                waiting(error)
        time.sleep(0.15)


def _versions(files: tuple[Path, ...]) -> list[object]:
    return [file_version(file) for file in files]
