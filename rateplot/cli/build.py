"""Building figures: validate all, compute and draw in parallel, and only then write."""

import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import click

from rateplot.cli.common import announce
from rateplot.cli.progress import progress
from rateplot.cli.workers import FORKS, Memory, processes_for, workers
from rateplot.core.errors import InputError, quoted
from rateplot.output.files import files_of, write_together
from rateplot.spec.drawing import Drawing, compute_drawing
from rateplot.spec.figure import Curve, Spec
from rateplot.spec.load import param_names, read_spec

T = TypeVar("T")
Files = tuple[dict[str, bytes], list[str]]
"""A figure's files by format, and its warnings."""


@dataclass(frozen=True)
class Job:
    out: Path
    formats: list[str]
    params: dict[str, str]
    jobs: int | None
    tolerance: float | None

    def load(self, paths: list[Path]) -> list[Spec]:
        """Among several specs, `--set` applies to those that have the param."""
        paths = list({os.path.abspath(path): path for path in paths}.values())
        names = [param_names(path) if self.params and len(paths) > 1 else set(self.params) for path in paths]
        specs, errors = [], []
        for path, own in zip(paths, names, strict=True):
            try:
                params = {name: value for name, value in self.params.items() if name in own}
                specs.append(read_spec(path, params).with_tolerance(self.tolerance))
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

    def build(self, specs: list[Spec], memory: Memory | None = None) -> None:
        for spec in specs:
            announce(spec.readings, spec.warnings)
        results = self._results(specs, memory)
        files = {
            self.path(spec, format): made[format]
            for spec, (made, _) in zip(specs, results, strict=True)
            for format in self.formats
        }
        write_together(files)
        for spec, (_, notes) in zip(specs, results, strict=True):
            for note in notes:
                click.echo(f"{spec.files[0]}: warning: {note}", err=True)
        click.echo("\n".join(map(click.format_filename, files)))

    def _results(self, specs: list[Spec], memory: Memory | None) -> list[Files]:
        drawings = self._computed(specs, memory)
        draws_several = len(specs) > 1 and self.formats != ["csv"]
        count = min(processes_for(math.inf, self.jobs), len(specs)) if draws_several else 1
        # These processes start after matplotlib is loaded, and so inherit it.
        remedy = "draw fewer points, or choose fewer formats with --format"
        with progress("drawing", len(specs), "figures", remedy) as step, workers(count, step.advance) as pool:

            def drawn(drawing: Drawing) -> tuple[str, Files]:
                result = pool.call(files_of, drawing, self.formats)
                step.advance(1)
                return drawing.spec.name, result

            made = dict(pool.each(drawn, sorted(drawings, key=lambda drawing: not drawing.inset)))
        return [made[spec.name] for spec in specs]

    def _computed(self, specs: list[Spec], memory: Memory | None) -> list[Drawing]:
        """The workers compute while this process loads matplotlib."""
        works = {spec.name: sum(c.work * c.likely_points for c in spec.curves) for spec in specs}
        will_load = FORKS and self.formats != ["csv"] and "rateplot.picture.render" not in sys.modules
        count = processes_for(math.inf if will_load else sum(works.values()), self.jobs)
        label = specs[0].name if len(specs) == 1 else "computing"
        points = sum(curve.likely_points for spec in specs for curve in spec.curves)
        with progress(label, points) as step, workers(count, step.advance, memory) as pool:

            def each_curve(function: Callable[..., T], *lists: Iterable[Any]) -> Iterator[T]:
                def noted(curve: Curve, *more: Any) -> T:
                    with step.working_on(curve):
                        return function(curve, *more)

                return pool.each(noted, *lists)

            longest_first = sorted(specs, key=lambda spec: -works[spec.name])
            drawings = pool.each(lambda spec: compute_drawing(spec, pool.run, each_curve), longest_first)
            if will_load:
                from rateplot.picture.render import warm_up

                warm_up()
            return list(drawings)
