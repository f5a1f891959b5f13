"""Building figures: validate all, compute and draw in parallel, and only then write."""

import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import click

from rateplot.cli.common import progress, report
from rateplot.core.errors import ComputationError, InputError, RateplotError, quoted
from rateplot.core.text import file_version
from rateplot.curves.model import Model
from rateplot.output.files import write_together
from rateplot.output.rows import csv_text
from rateplot.spec.figure import Drawing, Spec, compute_drawing
from rateplot.spec.load import load_spec, param_names

_FORK = sys.platform == "linux"
_DRAWING_MODULES = ("rateplot.output.page", "matplotlib.backends.backend_pdf")

Result = tuple[dict[str, bytes], list[str]]
"""A figure's files by format, and its warnings."""


@dataclass(frozen=True)
class Job:
    out: Path
    formats: list[str]
    params: dict[str, str]
    jobs: int | None

    def load(self, paths: list[Path]) -> list[Spec]:
        """Among several specs, `--set` applies to those that have the param."""
        paths = list({os.path.abspath(path): path for path in paths}.values())
        names = [param_names(path) if self.params and len(paths) > 1 else set(self.params) for path in paths]
        specs, errors = [], []
        for path, own in zip(paths, names, strict=True):
            try:
                specs.append(load_spec(path, {name: value for name, value in self.params.items() if name in own}))
            except InputError as error:
                errors.append(str(error))
        if errors:
            raise InputError("\n".join(errors))
        if unknown := self.params.keys() - set().union(*names):
            raise InputError(f"none of the specs has a param {quoted(min(unknown))} to set")
        self._protect(specs)
        return specs

    def _protect(self, specs: list[Spec]) -> None:
        inputs = {os.path.realpath(file) for spec in specs for file in spec.files}
        stems: dict[str, Spec] = {}
        for spec in specs:
            if (first := stems.setdefault(spec.name.casefold(), spec)) is not spec:
                raise InputError(f"{first.files[0]} and {spec.files[0]} would write the same files; rename one")
            for path in (self.path(spec, format) for format in self.formats):
                if os.path.realpath(path) in inputs:
                    raise InputError(f"{path} is read by a spec, and would be overwritten; choose another --out")

    def path(self, spec: Spec, format: str) -> Path:
        return self.out / f"{spec.name}.{format}"

    def build(self, specs: list[Spec]) -> None:
        workers = self.jobs or _cores()
        if workers > 1 and len(specs) > 1:
            results = self._in_parallel(specs, min(workers, len(specs)))
        elif workers > 1 and _FORK and self.formats != ["csv"] and _DRAWING_MODULES[0] not in sys.modules:
            results = [self._while_importing(spec) for spec in specs]
        else:
            results = [self._files(_compute_with_progress(spec)) for spec in specs]
        files = {
            self.path(spec, f): made[f] for spec, (made, _) in zip(specs, results, strict=True) for f in self.formats
        }
        write_together(files)
        for spec, (_, notes) in zip(specs, results, strict=True):
            for note in notes:
                click.echo(f"{spec.files[0]}: warning: {note}", err=True)
        click.echo("\n".join(map(click.format_filename, files)))

    def _while_importing(self, spec: Spec) -> Result:
        """Computes on a second core while this one loads matplotlib, which takes about as long."""
        with _pool(1) as pool:
            future = pool.submit(_compute_with_progress, spec)
            _import_drawing_modules()
            drawing = future.result()
        return self._files(drawing)

    def _in_parallel(self, specs: list[Spec], workers: int) -> list[Result]:
        if _FORK and self.formats != ["csv"]:
            _import_drawing_modules()
        with _pool(workers) as pool, progress("figures", len(specs)) as advance:
            futures = {spec.name: pool.submit(self._make, spec) for spec in sorted(specs, key=_effort, reverse=True)}
            for future in as_completed(futures.values()):
                future.result()
                advance(1)
        return [futures[spec.name].result() for spec in specs]

    def _make(self, spec: Spec) -> Result:
        return self._files(compute_drawing(spec))

    def _files(self, drawing: Drawing) -> Result:
        files = {"csv": csv_text(drawing.rates).encode()} if "csv" in self.formats else {}
        notes: list[str] = []
        if pictures := [format for format in self.formats if format != "csv"]:
            from rateplot.output.page import render

            drawn, notes = render(drawing, pictures)
            files |= drawn
        return files, notes


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _import_drawing_modules() -> None:
    for name in _DRAWING_MODULES:
        import_module(name)


def _compute_with_progress(spec: Spec) -> Drawing:
    points = sum(45 if curve.grid is None else len(curve.grid) for curve in spec.curves)
    with progress(spec.name, points) as advance:
        return compute_drawing(spec, advance)


def _effort(spec: Spec) -> float:
    """A guess, good enough to start the longest figures first."""
    models = [Model(curve.scenario) for curve in spec.curves]
    return 10 * bool(spec.page.inset) + sum(3 ** len(model.axes) * (1 + 3 * model.costly) for model in models)


@contextmanager
def _pool(workers: int) -> Iterator[Executor]:
    context = multiprocessing.get_context("fork" if _FORK else "spawn")
    pool = ProcessPoolExecutor(workers, context, _start_worker)
    # Being killed should end the workers as Ctrl-C does, or they would wait for work for ever.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield pool
    except BaseException as error:
        for child in multiprocessing.active_children():
            child.terminate()
        if isinstance(error, BrokenExecutor):
            raise ComputationError("a worker process was killed, perhaps for lack of memory; try --jobs 1") from None
        raise
    finally:
        signal.signal(signal.SIGTERM, previous)
        pool.shutdown()


def _start_worker() -> None:
    # Ctrl-C reaches the whole process group; the parent alone should answer it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def watch_and_build(find: Callable[[], list[Path]], job: Job) -> None:
    """Runs until Ctrl-C. A broken edit is reported, and leaves the last good files in place."""
    inputs: dict[Path, tuple[Path, ...]] = {}
    built: dict[Path, object] = {}
    while True:
        paths = find()
        versions = {path: _versions(inputs.get(path, (path,))) for path in paths}
        if changed := [path for path in paths if versions[path] != built.get(path)]:
            built |= versions
            try:
                # A save may come in several writes.
                time.sleep(0.05)
                specs = [spec for spec in job.load(paths if job.params else changed) if spec.files[0] in changed]
                for spec in specs:
                    if inputs.get(path := spec.files[0], (path,)) != spec.files:
                        inputs[path], built[path] = spec.files, _versions(spec.files)
                job.build(specs)
            except RateplotError as error:
                report(error)
            click.echo("watching for changes; Ctrl-C stops", err=True)
        time.sleep(0.15)


def _versions(files: tuple[Path, ...]) -> list[object]:
    return [file_version(file) for file in files]
