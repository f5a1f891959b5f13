"""The commands that draw figures: fig, all, plot and list."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rateplot.cli.common import (
    FILE,
    announce,
    complete_target,
    exit_status,
    jobs_option,
    report,
    set_option,
    tolerance_option,
)
from rateplot.core.errors import ComputationError, InputError, Problem, RateplotError, counted, did_you_mean, quoted
from rateplot.spec.catalog import BUILT_IN, FORMATS, catalog, locate, title_of

if TYPE_CHECKING:
    from rateplot.jobs.build import Job
    from rateplot.jobs.workers import Memory
    from rateplot.spec.figure import Figure


Failures = dict[Path, RateplotError]


def _formats(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> list[str]:
    names = [name.lstrip(".") for value in values for name in value.lower().replace(",", " ").split()]
    for name in names or [""]:
        if name not in FORMATS:
            raise click.BadParameter(f"unknown format {quoted(name)}{did_you_mean(name, FORMATS, listing='there are')}")
    return list(dict.fromkeys(names))


def _stem(context: click.Context, option: click.Parameter, stem: str | None) -> str | None:
    if stem is None:
        return None
    if not stem.strip(". ") or not stem.isprintable() or set(stem) & set("/\\"):
        raise click.BadParameter(f"{quoted(stem)} is no name for a file; give the folder by --out")
    if Path(stem).suffix[1:].lower() in FORMATS:
        raise click.BadParameter(f"leave out the suffix of {quoted(stem)}, and give it by --format")
    return stem


def _complete_folder(context: click.Context, parameter: click.Parameter, typed: str) -> list[Any]:
    return click.Path(file_okay=False).shell_complete(context, parameter, typed)


def _drawing_options(command: Callable[..., None]) -> Callable[..., None]:
    options = (
        click.option(
            "--out",
            type=FILE,
            shell_complete=_complete_folder,
            default="figures",
            show_default=True,
            metavar="DIR",
            help="The output folder.",
        ),
        click.option(
            "--format",
            "formats",
            multiple=True,
            default=["pdf,png,csv"],
            callback=_formats,
            metavar="LIST",
            help=f"Any of {', '.join(FORMATS)}.  [default: pdf,png,csv]",
        ),
        set_option,
        tolerance_option,
        jobs_option,
        click.option("--name", callback=_stem, metavar="STEM", help="The outputs' name, for one figure."),
        click.option("--keep-going", is_flag=True, help="Write the figures that can be made, and list the others."),
        click.option("--check", is_flag=True, help="Write nothing, and compare the files with today's results."),
        click.option("--watch", is_flag=True, help="Draw again whenever a spec or its data is saved."),
    )
    for option in reversed(options):
        command = option(command)
    return command


def _draw(find: Callable[[], list[Path]], *, watch: bool, check: bool, **options: Any) -> None:
    from rateplot.jobs.drawing import drawing_processes

    if watch and check:
        raise click.UsageError("give --check or --watch, not both")
    pictures = 0 if check or options["formats"] == ["csv"] else len(find())
    with drawing_processes(pictures, options["jobs"]) as draw:
        from rateplot.jobs import watch as watching
        from rateplot.jobs.build import Job

        job = Job(**options, draw=draw)
        if watch:
            watching.watch(find, job, partial(_build, job), _waiting)
        else:
            click.get_current_context().exit((_check if check else _build)(job, *job.load(find())))


def _build(job: "Job", figures: "list[Figure]", broken: Failures, memory: "Memory | None" = None) -> int:
    """Returns the exit status."""
    failed, count = list(broken.values()), len(figures) + len(broken)
    if job.keep_going or not failed:
        for figure in figures:
            announce(figure.readings, figure.warnings)
        try:
            outcome = job.build(figures, memory)
        except (InputError, ComputationError) as error:
            failed.append(error)
        else:
            _warn(outcome.warnings)
            for path in outcome.written:
                click.echo(click.format_filename(path))
            return _left_out(broken | outcome.failed, count, "written")
    for each in failed:
        report(each)
    if count > 1:
        advice = "" if job.keep_going else "; --keep-going writes the figures that can be made"
        click.echo(f"rateplot: nothing was written, so the files in {job.out} may be out of date{advice}", err=True)
    return max(map(exit_status, failed))


def _check(job: "Job", figures: "list[Figure]", broken: Failures) -> int:
    """Returns the exit status. A broken spec hides no finding about the others."""
    from rateplot.jobs.check import check

    findings, warnings = check(job, figures)
    _warn(warnings)
    for finding in findings:
        click.echo(str(finding))
    if findings:
        advice = "if the changes are meant, write the files anew without --check"
        click.echo(f"rateplot: {counted(len(findings), 'finding')}; {advice}", err=True)
    elif figures:
        click.echo(f"{job.out}: up to date, {counted(len(figures), 'figure')}")
    return _left_out(broken, len(figures) + len(broken), "checked") or int(bool(findings))


def _left_out(failed: Failures, count: int, done: str) -> int:
    for error in failed.values():
        report(error)
    if failed and count > 1:
        click.echo(f"rateplot: {len(failed)} of {count} figures not {done}: {', '.join(map(str, failed))}", err=True)
    return max(map(exit_status, failed.values()), default=0)


def _warn(problems: list[Problem]) -> None:
    for problem in problems:
        click.echo(f"{problem.place}: warning: {problem.cause}", err=True)


def _waiting(error: RateplotError | None) -> None:
    if error:
        report(error)
    click.echo("watching for changes; Ctrl-C stops", err=True)


class _Figures(click.Group):
    """One subcommand for each spec."""

    def list_commands(self, context: click.Context) -> list[str]:
        return list(catalog())

    def get_command(self, context: click.Context, name: str) -> click.Command | None:
        if name not in (known := catalog()):
            if context.resilient_parsing:
                return None
            hint = (
                "; for a file, use `rateplot plot`"
                if Path(name).suffix
                else did_you_mean(name, known, listing="there are")
            )
            context.fail(f"there is no figure {quoted(name)}{hint}")

        def find() -> list[Path]:
            return [catalog().get(name, known[name])]

        def run(**options: Any) -> None:
            path = known[name]
            origin = "the built-in spec " if path.parent == BUILT_IN else ""
            click.echo(f"{name}: using {origin}{path}", err=True)
            _draw(find, **options)

        title = title_of(known[name])
        text = f"{title or name}.\n\nReads {known[name]}."
        return click.command(name, help=text, short_help=title)(_drawing_options(run))


@click.group(cls=_Figures, options_metavar="", subcommand_metavar="NAME [OPTIONS]")
def fig() -> None:
    """Draw one figure by its name.

    Reads ./specs/NAME.yaml if that exists, and else the built-in spec.
    """


@click.command("all")
@_drawing_options
def all_figures(**options: Any) -> None:
    """Draw every figure, on all cores."""
    _draw(lambda: list(catalog().values()), **options)


@click.command()
@click.argument("specs", nargs=-1, required=True, metavar="SPEC...", shell_complete=complete_target)
@_drawing_options
def plot(specs: tuple[str, ...], **options: Any) -> None:
    """Draw any spec files; the outputs take their stems."""
    _draw(lambda: [locate(spec) for spec in specs], **options)


@click.command("list")
def list_figures() -> None:
    """List the figures' names and titles."""
    known = catalog()
    for name, path in known.items():
        origin = "" if path.parent.resolve() == BUILT_IN else f"  [{path}]"
        click.echo(f"{name:<{max(map(len, known))}}  {title_of(path)}{origin}")


COMMANDS: list[click.Command] = [fig, all_figures, plot, list_figures]
