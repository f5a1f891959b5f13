"""Building figures: validate all, compute and draw in parallel, and only then write."""

import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from rateplot.core.errors import InputError, Problem, error_of, problems_of, quoted
from rateplot.jobs.files import files_of, write_together
from rateplot.jobs.progress import progress
from rateplot.jobs.workers import FORKS, Memory, processes_for, workers
from rateplot.spec.figure import Curve, Figure
from rateplot.spec.load import param_names, read_figure
from rateplot.tables.compute import Tables, tables_of

T = TypeVar("T")
Files = tuple[dict[str, bytes], list[Problem]]
"""A figure's files by format, and its warnings."""


@dataclass(frozen=True)
class Job:
    out: Path
    formats: list[str]
    params: dict[str, str]
    jobs: int | None
    tolerance: float | None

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
        for figure, (made, problems) in zip(figures, self._drawn(self._computed(figures, memory)), strict=True):
            files |= {self.path(figure, format): made[format] for format in self.formats}
            warnings += [problem._replace(place=str(figure.files[0])) for problem in problems]
        write_together(files)
        return list(files), warnings

    def _drawn(self, computed: list[Tables]) -> list[Files]:
        draws_several = len(computed) > 1 and self.formats != ["csv"]
        count = min(processes_for(math.inf, self.jobs), len(computed)) if draws_several else 1
        # These processes start after matplotlib is loaded, and so inherit it.
        remedy = "draw fewer points, or choose fewer formats with --format"
        with progress("drawing", len(computed), "figures", remedy) as step, workers(count, step.advance) as pool:

            def drawn(tables: Tables) -> tuple[str, Files]:
                result = files_of(tables, self.formats, pool.call)
                step.advance(1)
                return tables.figure.name, result

            made = dict(pool.each(drawn, sorted(computed, key=lambda tables: not tables.panels[0].inset)))
        return [made[tables.figure.name] for tables in computed]

    def _computed(self, figures: list[Figure], memory: Memory | None) -> list[Tables]:
        """The workers compute while this process loads matplotlib."""
        works = {figure.name: sum(c.work * c.likely_points for c in figure.curves) for figure in figures}
        will_load = FORKS and self.formats != ["csv"] and "rateplot.picture.render" not in sys.modules
        count = processes_for(math.inf if will_load else sum(works.values()), self.jobs)
        label = figures[0].name if len(figures) == 1 else "computing"
        points = sum(curve.likely_points for figure in figures for curve in figure.curves)
        with progress(label, points) as step, workers(count, step.advance, memory) as pool:

            def each_curve(function: Callable[..., T], *lists: Iterable[Any]) -> Iterator[T]:
                def noted(curve: Curve, *more: Any) -> T:
                    with step.working_on(curve):
                        return function(curve, *more)

                return pool.each(noted, *lists)

            longest_first = sorted(figures, key=lambda figure: -works[figure.name])
            computed = pool.each(lambda figure: tables_of(figure, pool.run, each_curve), longest_first)
            if will_load:
                from rateplot.picture.render import warm_up

                warm_up()
            by_name = {tables.figure.name: tables for tables in computed}
        return [by_name[figure.name] for figure in figures]
