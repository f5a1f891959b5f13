"""The commands that answer without a picture: explain, rate and wideband."""

from functools import partial

import click

from rateplot.cli.common import (
    announce,
    chosen_curves,
    complete_target,
    csv_option,
    curve_option,
    jobs_option,
    json_option,
    numbers_option,
    print_json,
    scenarios_among,
    set_option,
    tolerance_option,
)
from rateplot.cli.scenario import curves_asked_for, part_options
from rateplot.core.errors import Problem


@click.command()
@click.argument("target", required=False, shell_complete=complete_target)
@numbers_option("--snr-db", "The SNR in dB.")
@numbers_option("--ebn0-db", "Eb/N0 in dB.")
@numbers_option("--bits", "The rate in bits per channel use.")
@curve_option
@set_option
@tolerance_option
@jobs_option
@part_options
@csv_option
@json_option
def rate(
    target: str | None,
    snr_db: list[float],
    ebn0_db: list[float],
    bits: list[float],
    ids: tuple[str, ...],
    params: dict[str, str],
    tolerance: float | None,
    jobs: int | None,
    as_csv: bool,
    as_json: bool,
    **parts: str | None,
) -> None:
    """Print rates without drawing them.

    TARGET is a figure's name or a spec file; or else describe a scenario by options.
    Give one of --snr-db, --ebn0-db and --bits. Where a curve turns back, every solution is printed.
    A spec with a sweep needs none of them, and then prints the sweep.

    \b
      rateplot rate rf5 --curve tci-mi --ebn0-db -2
      rateplot rate --fading rayleigh --csir full --csit full --rate capacity --snr-db 10
    """
    from rateplot.jobs.workers import ask_each
    from rateplot.tables.questions import Question, warnings_about_an_answer
    from rateplot.tables.rows import csv_text, rows_of
    from rateplot.tables.terminal import rate_table

    if as_csv and as_json:
        raise click.UsageError("give --csv or --json, not both")
    figure, curves = curves_asked_for(target, params, ids, tolerance, parts)
    given, question = sum(map(bool, (snr_db, ebn0_db, bits))), Question(snr_db, ebn0_db, bits)
    if given > 1 or not (given or all(curve.recipe for curve in curves)):
        raise click.UsageError("give one of --snr-db, --ebn0-db and --bits")
    answers = ask_each(curves, partial(question.answer, figure), question.likely_points, jobs)
    answered = list(zip(curves, answers, strict=True))
    announce((), [problem for each in answered for problem in warnings_about_an_answer(*each)])
    for line in question.unanswered(answered):
        click.echo(line, err=True)
    found = [(curve, answer.points) for curve, answer in answered]
    if as_json:
        print_json(list(rows_of(found)))
    else:
        click.echo(csv_text(found) if as_csv else rate_table(found), nl=not as_csv)


@click.command()
@click.argument("target", shell_complete=complete_target)
@curve_option
@set_option
@tolerance_option
@jobs_option
@json_option
def wideband(
    target: str, ids: tuple[str, ...], params: dict[str, str], tolerance: float | None, jobs: int | None, as_json: bool
) -> None:
    """Print each curve's limits at low and high SNR.

    TARGET is a figure's name or a spec file. The slope is in bits per 3 dB.
    """
    from dataclasses import asdict

    from rateplot.curves.answers.wideband import wideband as limits_of
    from rateplot.curves.evaluate import Evaluator
    from rateplot.jobs.workers import ask_each
    from rateplot.tables.questions import POINTS_OF_A_SCAN
    from rateplot.tables.terminal import wideband_table

    curves = scenarios_among(chosen_curves(target, params, ids, tolerance)[1])
    answers = ask_each(
        curves, lambda curve, runner: limits_of(Evaluator(curve.scenario.plan, runner)), POINTS_OF_A_SCAN, jobs
    )
    found = {curve.key: answer for curve, answer in zip(curves, answers, strict=True)}
    announce((), [Problem(text, curve=key) for key, answer in found.items() for text in answer.warnings])
    if as_json:
        print_json([{"curve": name, **asdict(limits)} for name, limits in found.items()])
    else:
        click.echo(wideband_table(found))


@click.command()
@click.argument("target", required=False, shell_complete=complete_target)
@curve_option
@set_option
@tolerance_option
@part_options
@json_option
def explain(
    target: str | None,
    ids: tuple[str, ...],
    params: dict[str, str],
    tolerance: float | None,
    as_json: bool,
    **parts: str | None,
) -> None:
    """Say what each curve is, and which equation gives it.

    TARGET is a figure's name or a spec file; or else describe a scenario by options. No rate is computed.
    """
    from rateplot.tables.explain import explained_fields, explained_text

    figure, curves = curves_asked_for(target, params, ids, tolerance, parts)
    if as_json:
        print_json(explained_fields(figure, curves))
    else:
        click.echo(explained_text(figure, curves))


COMMANDS: list[click.Command] = [explain, rate, wideband]
