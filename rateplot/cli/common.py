"""What the commands share: options, progress and the reporting of errors."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from rateplot.core.errors import InputError, quoted

if TYPE_CHECKING:
    from rateplot.spec.figure import Curve


def report(error: object) -> None:
    text = str(error)
    click.echo(text if ": error: " in text.split("\n")[0] else f"rateplot: error: {text}", err=True)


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
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def chosen_curves(target: str, params: dict[str, str], ids: Sequence[str]) -> "list[Curve]":
    from rateplot.spec.load import load_spec

    spec = load_spec(target, params)
    return [spec.curve(name) for name in dict.fromkeys(ids)] or list(spec.curves)


@contextmanager
def progress(label: str, length: int) -> Iterator[Callable[[int], None]]:
    """A bar on standard error, if that is a terminal."""
    hidden = not (sys.stderr and sys.stderr.isatty())
    with click.progressbar(length=length, label=label, file=sys.stderr, hidden=hidden, show_eta=False) as bar:
        # The length may be a guess, so the bar fills only at the end.
        yield lambda steps: bar.update(max(0, min(steps, length - 1 - bar.pos)))
        bar.update(length - bar.pos)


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
