"""Comparing the files in a folder with today's specs and code. Nothing is written."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from rateplot.core.errors import InputError, Problem
from rateplot.core.text import read_bytes
from rateplot.curves.evaluate import Runner
from rateplot.jobs.build import Job, likely_points, work_of
from rateplot.jobs.workers import computing, processes_for
from rateplot.spec.figure import Figure
from rateplot.spec.stamp import digest_of, stamp_in
from rateplot.tables.compare import Comparison, compared_with_csv
from rateplot.tables.compute import Map

_MOST_BYTES = 1 << 30
_ENDINGS = {"pdf": b"%%EOF", "png": b"IEND", "svg": b"</svg>", "tex": rb"\rateplotend"}
_NEAR_THE_END = 20


def check(job: Job, figures: list[Figure]) -> Comparison:
    def of_a_figure(runner: Runner, each: Map, figure: Figure) -> Comparison:
        paths = {format: job.path(figure, format) for format in job.formats}
        found = Comparison([Problem("this file is missing", str(p)) for p in paths.values() if not p.exists()], [])
        for format, path in ((format, path) for format, path in paths.items() if path.exists()):
            if format == "csv":
                findings, warnings = compared_with_csv(figure, path, runner, each)
                found.findings.extend(findings)
                found.warnings.extend(warnings)
            else:
                found.findings.extend(Problem(text, str(path)) for text in _against_a_picture(figure, path, format))
        return found

    work = sum(map(work_of, figures)) if "csv" in job.formats else 0.0
    count = processes_for(work, job.jobs) if work else 1
    with computing(likely_points(figures), count, "checking") as (pool, each):
        results = list(pool.each(partial(of_a_figure, pool.run, each), figures))
    return Comparison(
        [x for found in results for x in found.findings], [x for found in results for x in found.warnings]
    )


def _against_a_picture(figure: Figure, path: Path, format: str) -> Iterator[str]:
    try:
        content = read_bytes(path, _MOST_BYTES)
    except InputError as error:
        yield str(error).removeprefix(f"{path}: ")
        return
    if not (stamp := stamp_in(content)):
        yield "it does not say which spec it shows: it is from another program, or from a rateplot before 1.3"
    elif stamp[0] != digest_of(figure):
        yield "it was drawn from another spec" + (f", with {stamp[1]}" if stamp[1] else "")
    elif _ENDINGS[format] not in content[-_NEAR_THE_END:]:
        yield "it is cut short"
