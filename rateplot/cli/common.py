"""What the commands share: options, progress and the reporting of errors."""

import math
from collections.abc import Callable, Iterable, Sequence
from glob import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rateplot.core.errors import InputError, Problem, RateplotError, problems_of, quoted

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

    from rateplot.core.text import Reading
    from rateplot.spec.figure import Curve, Figure


def report(error: RateplotError | str) -> None:
    has_a_place = not isinstance(error, str) and problems_of(error)[0].place
    click.echo(str(error) if has_a_place else f"rateplot: error: {error}", err=True)


def announce(readings: "Iterable[Reading]", warnings: Iterable[Problem | str]) -> None:
    """A line for each data file that was read, and then what may be amiss."""
    for reading in readings:
        click.echo(f"read {reading.summary}", err=True)
    for text in warnings:
        click.echo(f"rateplot: warning: {text}", err=True)


def complete_target(context: click.Context, parameter: click.Parameter, typed: str) -> "list[CompletionItem]":
    """The figures whose names begin as typed; or else it is left to the shell to list files."""
    from click.shell_completion import CompletionItem

    from rateplot.spec.catalog import catalog

    names = [
        name for name in catalog() if typed and name.startswith(typed) and not any(Path().glob(f"{escape(typed)}*"))
    ]
    return [CompletionItem(name) for name in names] or [CompletionItem(typed, type="file")]


FILE = click.Path(path_type=Path, readable=False, allow_dash=True)
"""It completes paths, and checks nothing: our own messages say more."""


def exit_status(error: Exception) -> int:
    return 2 if isinstance(error, InputError) else 1


def _settings(context: click.Context, option: click.Parameter, values: Sequence[str]) -> dict[str, str]:
    pairs = [value.partition("=") for value in values]
    for name, sign, value in pairs:
        if not (name.strip() and sign and value.strip()):
            raise click.BadParameter(f"expected NAME=VALUE, as in eps=0.2, not {quoted(name + sign + value)}")
    return {name.strip(): value.strip() for name, _, value in pairs}


def _numbers(context: click.Context, option: click.Parameter, values: Sequence[str]) -> list[float]:
    from rateplot.core.expression import parse

    numbers = []
    for text in (item for value in values for item in value.strip("[] ").split(",")):
        try:
            number = parse(text)
        except InputError as error:
            raise click.BadParameter(str(error)) from None
        if not isinstance(number, float):
            raise click.BadParameter(f"{quoted(text)} is no number")
        numbers.append(number)
    return numbers


def numbers_option(name: str, meaning: str) -> Callable[[Any], Any]:
    help = f"{meaning} Repeat the option, or separate values by commas."
    return click.option(name, multiple=True, callback=_numbers, metavar="NUMBER", help=help)


set_option = click.option(
    "--set",
    "params",
    multiple=True,
    callback=_settings,
    metavar="NAME=VALUE",
    help="Override one of the spec's params.",
)
curve_option = click.option("--curve", "ids", multiple=True, metavar="ID", help="Only this curve; may be repeated.")
csv_option = click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def _tolerance(context: click.Context, option: click.Parameter, value: str | None) -> float | None:
    if value is None:
        return None
    from rateplot.core.tolerance import TOLERANCE

    try:
        return float(TOLERANCE.read(value, None))  # type: ignore[arg-type]
    except InputError as error:
        raise click.BadParameter(str(error)) from None


tolerance_option = click.option(
    "--tolerance",
    callback=_tolerance,
    metavar="NUMBER",
    help="The relative error to reach, from 1e-9 to 1e-3.  [default: the spec's, or 1e-9]",
)
jobs_option = click.option(
    "--jobs", "-j", type=click.IntRange(1), metavar="N", help="Processes to use.  [default: all cores]"
)


def chosen_curves(
    target: str, params: dict[str, str], ids: Sequence[str], tolerance: float | None
) -> "tuple[Figure, list[Curve]]":
    from rateplot.spec.load import read_figure

    figure = read_figure(target, params).with_tolerance(tolerance)
    announce(figure.readings, figure.warnings)
    return figure, [figure.curve(name) for name in dict.fromkeys(ids)] or list(figure.curves)


def scenarios_among(curves: "list[Curve]") -> "list[Curve]":
    """For a command that needs a channel. Panels often repeat their curves, and once is enough."""
    if formulas := [quoted(curve.key) for curve in curves if not curve.scenario]:
        click.echo(f"a formula has no channel, so this leaves out {', '.join(formulas)}", err=True)
    distinct = {(curve.id, curve.subject, curve.recipe): curve for curve in reversed(curves) if curve.scenario}
    if not distinct:
        raise InputError("there is no curve with a channel")
    return list(distinct.values())[::-1]


def print_json(value: Any) -> None:
    """Standard JSON, which has null where we have an infinity."""
    import json

    def finite(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: finite(entry) for key, entry in item.items()}
        if isinstance(item, list):
            return [finite(entry) for entry in item]
        return None if isinstance(item, float) and not math.isfinite(item) else item

    click.echo(json.dumps(finite(value), indent=2, allow_nan=False))
