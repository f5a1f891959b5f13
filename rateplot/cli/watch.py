"""Building figures again whenever their files are saved."""

import time
from collections.abc import Callable
from pathlib import Path

import click

from rateplot.cli.build import Job
from rateplot.cli.common import report
from rateplot.cli.progress import notices, notices_paused
from rateplot.cli.workers import Memory
from rateplot.core.errors import RateplotError
from rateplot.core.text import file_version


@notices_paused()
def watch_and_build(find: Callable[[], list[Path]], job: Job) -> None:
    """Runs until Ctrl-C. A broken edit is reported, and leaves the last good files in place."""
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
                    specs = [spec for spec in job.load(paths if job.params else changed) if spec.files[0] in changed]
                    for spec in specs:
                        if inputs.get(path := spec.files[0], (path,)) != spec.files:
                            inputs[path], built[path] = spec.files, _versions(spec.files)
                    job.build(specs, memory)
            except RateplotError as error:
                report(error)
            click.echo("watching for changes; Ctrl-C stops", err=True)
        time.sleep(0.15)


def _versions(files: tuple[Path, ...]) -> list[object]:
    return [file_version(file) for file in files]
