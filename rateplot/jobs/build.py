"""Building figures: validate all, compute and draw in parallel, and only then write."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from rateplot.core.errors import InputError, Problem, error_of, problems_of, quoted
from rateplot.curves.evaluate import TASK_WORK
from rateplot.jobs.drawing import Draw, draw_here
from rateplot.jobs.files import files_of, write_together
from rateplot.jobs.processes import process_count
from rateplot.jobs.progress import progress, saying
from rateplot.jobs.workers import Memory, processes_for, workers
from rateplot.spec.figure import Curve, Figure
from rateplot.spec.load import param_names, read_figure
from rateplot.tables.compute import tables_of

T = TypeVar("T")
_WORK_OF_A_PICTURE = 2 * TASK_WORK
"""Drawing one takes about as long as computing this much."""
_TO_DRAW_FASTER = "draw fewer points, or choose fewer formats with --format"
Files = tuple[dict[str, bytes], list[Problem]]
"""A figure's files by format, and its warnings."""


@dataclass(frozen=True)
class Job:
    out: Path
    formats: list[str]
    params: dict[str, str]
    jobs: int | None
    tolerance: float | None
    draw: Draw = draw_here

    def load(self, paths: list[Path]) -> list[Figure]:
        """Among several specs, `--set` applies to those that have the param."""
        paths = list({os.path.abspath(path): path for path in paths}.values())
        names = [param_names(path) if self.params and len(paths) > 1 else set(self.params) for path in paths]
        figures, problems = [], list[Problem]()
        for path, own in zip(paths, names, strict=True):
            try:
                params = {name: value for name, value in self.params.items() if name in own}
                figures.append(read_figure(path, params).with_tolerance(self.tolerance))
            except InputError as error:
                problems += problems_of(error)
        if problems:
            raise error_of(InputError, *problems)
        if unknown := self.params.keys() - set().union(*names):
            raise InputError(f"none of the specs has a param {quoted(min(unknown))} to set")
        self._protect(figures)
        return figures

    def _protect(self, figures: list[Figure]) -> None:
        inputs = {os.path.realpath(file) for figure in figures for file in figure.files}
        stems: dict[str, Figure] = {}
        for figure in figures:
            if (first := stems.setdefault(figure.name.casefold(), figure)) is not figure:
                raise InputError(f"{first.files[0]} and {figure.files[0]} would write the same files; rename one")
            for path in (self.path(figure, format) for format in self.formats):
                if os.path.realpath(path) in inputs:
                    raise InputError(f"{path} is read by a spec, and would be overwritten; choose another --out")

    def path(self, figure: Figure, format: str) -> Path:
        return self.out / f"{figure.name}.{format}"

    def build(self, figures: list[Figure], memory: Memory | None = None) -> tuple[list[Path], list[Problem]]:
        """The files that were written, and the warnings."""
        files, warnings = dict[Path, bytes](), list[Problem]()
        for figure, (made, problems) in zip(figures, self._made(figures, memory), strict=True):
            files |= {self.path(figure, format): made[format] for format in self.formats}
            warnings += [problem._replace(place=str(figure.files[0])) for problem in problems]
        write_together(files)
        return list(files), warnings

    def _made(self, figures: list[Figure], memory: Memory | None) -> list[Files]:
        """Each figure is drawn as soon as it is computed."""
        works = {each.name: sum(curve.work * curve.likely_points for curve in each.curves) for each in figures}
        count = self._workers_for(sum(works.values()), len(figures))
        points = sum(curve.likely_points for figure in figures for curve in figure.curves)
        label = figures[0].name if len(figures) == 1 else "computing"
        with progress(label, points) as step, workers(count, step.advance, memory) as pool:

            def each_curve(function: Callable[..., T], *lists: Iterable[Any]) -> Iterator[T]:
                def noted(curve: Curve, *more: Any) -> T:
                    with step.working_on(curve):
                        return function(curve, *more)

                return pool.each(noted, *lists)

            # Workers start on the longest. One process starts on the shortest, to keep those that draw busy.
            ordered = sorted(figures, key=lambda figure: works[figure.name], reverse=count > 1)
            threads = ThreadPoolExecutor(process_count(self.jobs))
            try:
                made = {
                    tables.figure.name: threads.submit(files_of, tables, self.formats, self.draw)
                    for tables in pool.each(partial(tables_of, runner=pool.run, each=each_curve), ordered)
                }
                with saying(lambda: f"it is drawing; to speed it up, {_TO_DRAW_FASTER}"):
                    threads.shutdown()
                return [made[figure.name].result() for figure in figures]
            finally:
                threads.shutdown(wait=False, cancel_futures=True)

    def _workers_for(self, work: float, figures: int) -> int:
        """Several figures are drawn while others are computed, so the two share the cores."""
        count = processes_for(work, self.jobs)
        if self.jobs or figures == 1 or self.formats == ["csv"]:
            return count
        return math.ceil(count * work / (work + figures * _WORK_OF_A_PICTURE))
