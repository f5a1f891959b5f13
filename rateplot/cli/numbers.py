"""The commands that answer without a picture: rate and wideband."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING

import click

from rateplot.cli.common import (
    announce,
    ask_each,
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
from rateplot.core.errors import ComputationError, RateplotWarning, quoted

if TYPE_CHECKING:
    from rateplot.curves.answers.inverse import Solutions
    from rateplot.curves.evaluate import Runner
    from rateplot.spec.figure import Curve, Spec

_PARTS = {
    "fading": "The fading law, such as rayleigh or '{kind: rice, k: 3}'.",
    "csir": "What the receiver knows, such as full or none.",
    "csit": "What the transmitter knows, such as full or '{kind: quantized, step: 1}'.",
    "power": "The power policy, such as optimal or '{kind: tci, threshold: optimal}'.",
    "input": "gaussian, or '{kind: flash, duty: 0.1}'.",
    "rate": "The rate, such as capacity, mi, rgmi or gmi.",
    "block": "Such as '{length: 3, delay: 2}'.",
    "antennas": "Such as '{tx: 2, rx: 2}'.",
    "gain_db": "The channel's mean gain in dB.",
}
_POINTS_OF_A_SCAN = 80


def _part_options(command: Callable[..., None]) -> Callable[..., None]:
    for name, text in reversed(_PARTS.items()):
        command = click.option(f"--{name.replace('_', '-')}", metavar="VALUE", help=text)(command)
    return command


@click.command()
@click.argument("target", required=False, shell_complete=complete_target)
@numbers_option("--snr-db", "The SNR in dB.")
@numbers_option("--ebn0-db", "Eb/N0 in dB.")
@numbers_option("--bits", "The rate in bits per channel use.")
@curve_option
@set_option
@tolerance_option
@jobs_option
@_part_options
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
    from rateplot.curves.advice import warnings_about_gaps, warnings_about_points
    from rateplot.output.rows import csv_text, rows_of
    from rateplot.output.terminal import rate_table

    given = {name: text for name, text in parts.items() if text is not None}
    if as_csv and as_json:
        raise click.UsageError("give --csv or --json, not both")
    if (target is None) == (not given) or (given and (ids or params)):
        raise click.UsageError("give either a figure or spec file, or a scenario by --fading, --csir and --rate")
    spec, curves = (
        (None, [_curve_from(given, tolerance)]) if target is None else chosen_curves(target, params, ids, tolerance)
    )
    questions = sum(map(bool, (snr_db, ebn0_db, bits)))
    if questions > 1 or not (questions or all(curve.recipe for curve in curves)):
        raise click.UsageError("give one of --snr-db, --ebn0-db and --bits")

    answers = ask_each(curves, partial(_answer, spec, snr_db, ebn0_db, bits), len(snr_db) or _POINTS_OF_A_SCAN, jobs)
    found = [(curve, answer.points) for curve, answer in zip(curves, answers, strict=True)]
    for curve, (points, unknown) in zip(curves, answers, strict=True):
        _warn_about(curve, [*warnings_about_points(curve.plan, points), *warnings_about_gaps(points), *unknown])
    _report_missing(list(zip(curves, answers, strict=True)), bits, ebn0_db)
    if as_json:
        print_json(list(rows_of(found)))
    else:
        click.echo(csv_text(found) if as_csv else rate_table(found), nl=not as_csv)


def _answer(
    spec: "Spec | None", snr_db: list[float], ebn0_db: list[float], bits: list[float], curve: "Curve", runner: "Runner"
) -> "Solutions":
    """Without a question, the points of the curve's sweep."""
    from dataclasses import replace

    import numpy as np

    from rateplot.curves.answers.inverse import Solutions, at_bits, at_ebn0, at_snr
    from rateplot.curves.answers.reference import COMPARISONS
    from rateplot.curves.trace import first_points
    from rateplot.spec.drawing import Tables
    from rateplot.spec.figure import rate_function

    axes = spec and spec._axes_of(curve)
    compared = axes.curve(axes.page.reference) if axes and axes.page.reference else None
    if not (snr_db or ebn0_db or bits):
        return Solutions(first_points(Tables(runner, compared).of(curve, COMPARISONS), curve.variable), [])
    rates = rate_function(curve.subject, runner)
    if not snr_db and not curve.gives_a_rate:
        return Solutions(rates(np.zeros(0)), ["this formula gives no rate"])
    if snr_db:
        points, unknown = Solutions(at_snr(rates, snr_db), [])
    else:
        points, unknown = at_bits(rates, bits) if bits else at_ebn0(rates, ebn0_db)
    tables = Tables(runner, compared and replace(compared, recipe=None))
    return Solutions(tables.compared(points, COMPARISONS if len(points) else ()), unknown)


def _warn_about(curve: "Curve", texts: Iterable[str]) -> None:
    announce((), [f"curve {quoted(curve.key)}: {text}" for text in texts])


def _report_missing(found: "list[tuple[Curve, Solutions]]", bits: list[float], ebn0_db: list[float]) -> None:
    values = " or ".join(f"{value:g}" for value in bits or ebn0_db)
    asked = f"the rate {values} bit" if bits else f"Eb/N0 {values} dB"
    if not any(len(answer.points) for _, answer in found):
        if any(answer.warnings for _, answer in found):
            raise ComputationError(f"no solution is known for {asked}; see `rateplot wideband`")
        low, high = found[0][0].subject.snr_range
        raise ComputationError(
            f"no solution: {asked} is not reached from {low:g} to {high:g} dB of SNR; see `rateplot wideband`"
        )
    for curve in (curve for curve, answer in found if not len(answer.points) and not answer.warnings):
        click.echo(f"{curve.key}: no solution: this curve does not reach {asked}", err=True)


def _curve_from(options: dict[str, str], tolerance: float | None) -> "Curve":
    from rateplot.curves.advice import all_warnings_about
    from rateplot.curves.scenario import Scenario
    from rateplot.spec.figure import Curve
    from rateplot.spec.reader import typed_value

    if missing := [f"--{name}" for name in ("fading", "csir", "rate") if name not in options]:
        raise click.UsageError(f"a scenario also needs {' and '.join(missing)}")
    with warnings.catch_warnings(action="ignore", category=RateplotWarning):
        scenario = Scenario(**{name: typed_value(text, f"--{name}").plain() for name, text in options.items()})
    announce(scenario.readings, all_warnings_about(scenario.plan))
    return Curve(scenario.rate.kind, "", scenario.with_tolerance(tolerance))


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
    from rateplot.output.terminal import wideband_table

    curves = scenarios_among(chosen_curves(target, params, ids, tolerance)[1])
    answers = ask_each(
        curves, lambda curve, runner: limits_of(Evaluator(curve.scenario.plan, runner)), _POINTS_OF_A_SCAN, jobs
    )
    found = {curve.key: answer for curve, answer in zip(curves, answers, strict=True)}
    for curve, answer in zip(curves, answers, strict=True):
        _warn_about(curve, answer.warnings)
    if as_json:
        print_json([{"curve": name, **asdict(limits)} for name, limits in found.items()])
    else:
        click.echo(wideband_table(found))


COMMANDS: list[click.Command] = [rate, wideband]
