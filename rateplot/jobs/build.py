"""Building figures: validate all, compute and draw in parallel, and only then write."""

import math
import os
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path

from rateplot.core.errors import InputError, Problem, RateplotError, quoted
from rateplot.curves.evaluate import TASK_WORK
from rateplot.jobs.drawing import Draw, draw_here
from rateplot.jobs.files import files_of, write_together
from rateplot.jobs.processes import process_count
from rateplot.jobs.progress import saying
from rateplot.jobs.workers import Memory, computing, processes_for
from rateplot.spec.figure import Figure
from rateplot.spec.load import param_names, read_figure
from rateplot.tables.compute import Tables, tables_of

_WORK_OF_A_PICTURE = 2 * TASK_WORK
"""Drawing one takes about as long as computing this much."""
_TO_DRAW_FASTER = "draw fewer points, or choose fewer formats with --format"
Files = tuple[dict[str, bytes], list[Problem]]
"""A figure's files by format, and its warnings."""


@dataclass
class Outcome:
    written: list[Path] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    failed: dict[Path, RateplotError] = field(default_factory=dict)
    """By the spec."""


@dataclass(frozen=True)
class Job:
    out: Path
    formats: list[str]
    params: dict[str, str]
    jobs: int | None
    tolerance: float | None
    name: str | None = None
    keep_going: bool = False
    draw: Draw = draw_here

    def load(self, paths: list[Path]) -> tuple[list[Figure], dict[Path, RateplotError]]:
        """The figures, and the specs that are broken. Among several, `--set` applies to those that have the param."""
        paths = list({os.path.abspath(path): path for path in paths}.values())
        if self.name and len(paths) > 1:
            raise InputError(f"--name is for one figure, but these are {len(paths)}")
        names = [param_names(path) if self.params and len(paths) > 1 else set(self.params) for path in paths]
        figures, broken = [], dict[Path, RateplotError]()
        for path, own in zip(paths, names, strict=True):
            try:
                figure = read_figure(path, {name: value for name, value in self.params.items() if name in own})
                figures.append(replace(figure.with_tolerance(self.tolerance), name=self.name or figure.name))
            except InputError as error:
                broken[path] = error
        if not broken and (unknown := self.params.keys() - set().union(*names)):
            raise InputError(f"none of the specs has a param {quoted(min(unknown))} to set")
        self._protect(figures)
        return figures, broken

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

    def build(self, figures: list[Figure], memory: Memory | None = None) -> Outcome:
        """Unless it is to keep going, the first figure that fails raises its error, and nothing is written."""
        files, outcome = dict[Path, bytes](), Outcome()
        made = self._made(figures, memory, outcome.failed)
        for figure in (figure for figure in figures if figure.name in made):
            contents, problems = made[figure.name]
            files |= {self.path(figure, format): contents[format] for format in self.formats}
            outcome.warnings += [problem._replace(place=str(figure.files[0])) for problem in problems]
        write_together(files)
        outcome.written += files
        return outcome

    def _made(
        self, figures: list[Figure], memory: Memory | None, failed: dict[Path, RateplotError]
    ) -> dict[str, Files]:
        """Each figure is drawn as soon as it is computed."""
        count = self._workers_for(figures)
        label = figures[0].name if len(figures) == 1 else "computing"
        with computing(likely_points(figures), count, label, memory) as (pool, each):

            def computed(figure: Figure) -> Tables | None:
                try:
                    return tables_of(figure, pool.run, each)
                except RateplotError as error:
                    if not self.keep_going:
                        raise
                    failed[figure.files[0]] = error
                    return None

            # Workers start on the longest. One process starts on the shortest, to keep those that draw busy.
            ordered = sorted(figures, key=work_of, reverse=count > 1)
            threads, drawn = ThreadPoolExecutor(process_count(self.jobs)), dict[str, Future[Files]]()
            try:
                for tables in filter(None, pool.each(computed, ordered)):
                    drawn[tables.figure.name] = threads.submit(files_of, tables, self.formats, self.draw)
                with saying(lambda: f"it is drawing; to speed it up, {_TO_DRAW_FASTER}"):
                    threads.shutdown()
                return {name: files.result() for name, files in drawn.items()}
            finally:
                threads.shutdown(wait=False, cancel_futures=True)

    def _workers_for(self, figures: list[Figure]) -> int:
        """Several figures are drawn while others are computed, so the two share the cores."""
        count = processes_for(work := sum(map(work_of, figures)), self.jobs)
        if self.jobs or len(figures) <= 1 or self.formats == ["csv"]:
            return count
        return max(1, math.ceil(count * work / (work + len(figures) * _WORK_OF_A_PICTURE)))


def work_of(figure: Figure) -> float:
    return sum(curve.work * curve.likely_points for curve in figure.curves)


def likely_points(figures: list[Figure]) -> int:
    return sum(curve.likely_points for figure in figures for curve in figure.curves)
