"""A scenario that is given by options, in place of a spec."""

import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import click

from rateplot.cli.common import announce, chosen_curves
from rateplot.core.errors import RateplotWarning

if TYPE_CHECKING:
    from rateplot.spec.figure import Curve, Figure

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


def part_options(command: Callable[..., None]) -> Callable[..., None]:
    for name, text in reversed(_PARTS.items()):
        command = click.option(f"--{name.replace('_', '-')}", metavar="VALUE", help=text)(command)
    return command


def curves_asked_for(
    target: str | None,
    params: dict[str, str],
    ids: Sequence[str],
    tolerance: float | None,
    parts: dict[str, str | None],
) -> "tuple[Figure | None, list[Curve]]":
    given = {name: text for name, text in parts.items() if text is not None}
    if (target is None) == (not given) or (given and (ids or params)):
        raise click.UsageError("give either a figure or spec file, or a scenario by --fading, --csir and --rate")
    return (None, [_curve_from(given, tolerance)]) if target is None else chosen_curves(target, params, ids, tolerance)


def _curve_from(options: dict[str, str], tolerance: float | None) -> "Curve":
    from rateplot.curves.advice import all_warnings_about
    from rateplot.curves.scenario import Scenario
    from rateplot.spec.figure import Curve
    from rateplot.spec.syntax.document import typed_value

    if missing := [f"--{name}" for name in ("fading", "csir", "rate") if name not in options]:
        raise click.UsageError(f"a scenario also needs {' and '.join(missing)}")
    with warnings.catch_warnings(action="ignore", category=RateplotWarning):
        scenario = Scenario(**{name: typed_value(text, f"--{name}").plain() for name, text in options.items()})
    announce(scenario.readings, all_warnings_about(scenario.plan))
    return Curve(scenario.rate.kind, "", scenario.with_tolerance(tolerance))
