"""The commands that check the numbers: verify and simulate."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import click

from rateplot.cli.common import (
    FILE,
    chosen_curves,
    complete_target,
    csv_option,
    curve_option,
    json_option,
    numbers_option,
    print_json,
    scenarios_among,
    set_option,
    tolerance_option,
)
from rateplot.cli.progress import progress
from rateplot.core.kinds import load

if TYPE_CHECKING:
    from collections.abc import Iterator

    from rateplot.curves.scenario import Scenario
    from rateplot.spec.figure import Curve, Spec

_IN_BITS = ("computed_bits", "estimate_bits", "stderr_bits")
_AS_SHOWN = ("quantity", "computed", "simulated", "simulated_stderr")
_STYLES = {
    "curve": "",
    "quantity": "",
    "simulated_stderr": ".1e",
    "stderr_bits": ".1e",
    "distance": "+z.1f",
    "power_ratio": ".3f",
    "verdict": "",
}


@click.command()
@click.option("--claims", "file", type=FILE, metavar="FILE", help="Check these claims instead of the paper's.")
@json_option
@click.pass_context
def verify(context: click.Context, file: Path | None, as_json: bool) -> None:
    """Recompute the numbers that the paper quotes.

    Exits with 1 if one disagrees, other than in the known ways.
    """
    from dataclasses import asdict, astuple

    from rateplot.checks import verify as paper
    from rateplot.output.rows import aligned

    claims, findings = paper.read_claims(file or paper.CLAIMS), []
    with progress("claims", len(claims), "claims", "check fewer claims with --claims") as step:
        for claim in claims:
            findings.append(paper.verify(claim))
            step.advance(1)
    wrong, right = sum(f.disagrees for f in findings), sum(f.verdict == "agrees" for f in findings)
    if as_json:
        print_json([asdict(finding) for finding in findings])
    else:
        click.echo(aligned(["claim", "paper", "ours", "verdict"], map(astuple, findings), text_columns=(0, 3)))
        click.echo(f"\n{right} agree, {len(findings) - right - wrong} differ in known ways, {wrong} disagree")
    context.exit(bool(wrong))


@click.command()
@click.argument("target", shell_complete=complete_target)
@curve_option
@numbers_option("--snr-db", "Where to check; by default near -10, 0 and 10 dB.")
@click.option("--samples", type=click.IntRange(100), default=200_000, show_default=True, help="For each point.")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Of the random numbers.")
@set_option
@tolerance_option
@csv_option
@json_option
@click.pass_context
def simulate(
    context: click.Context,
    target: str,
    ids: tuple[str, ...],
    snr_db: list[float],
    samples: int,
    seed: int,
    params: dict[str, str],
    tolerance: float | None,
    as_csv: bool,
    as_json: bool,
) -> None:
    """Check what a figure shows by Monte Carlo.

    TARGET is a figure's name or a spec file. The distance is in standard errors. Exits with 1 if a point
    disagrees.
    """
    from rateplot.output.rows import csv_of

    if as_csv and as_json:
        raise click.UsageError("give --csv or --json, not both")
    spec, chosen = chosen_curves(target, params, ids, tolerance)
    points = [(curve, *point) for curve in scenarios_among(chosen) for point in _points(curve, snr_db)]
    found = []
    remedy = "lower --samples, or choose fewer points with --curve and --snr-db"
    with progress("simulating", len(points) * samples, "samples", remedy) as step:
        for curve, swept, scenario, snr in points:
            with curve.named_in_errors(), step.working_on(curve):
                found.append(_checked(spec._axes_of(curve), curve, swept, scenario, snr, samples, seed, step.advance))
    columns = list(dict.fromkeys(key for row in sorted(found, key=len, reverse=True) for key in row))
    if as_json:
        print_json(found)
    elif as_csv:
        click.echo(csv_of(columns, found), nl=False)
    else:
        _print_the_table(columns, found)
    context.exit(any(row["verdict"] == "DISAGREES" for row in found))


def _checked(
    axes: "Spec",
    curve: "Curve",
    swept: dict[str, float],
    scenario: "Scenario",
    snr_db: float,
    samples: int,
    seed: int,
    advance: Callable[[int], None],
) -> dict[str, Any]:
    """One row: the rate, and then the quantity on the y axis, if a simulation can estimate that."""
    from dataclasses import asdict

    import numpy as np

    from rateplot.core.results import result_named
    from rateplot.curves.answers.reference import COMPARISONS
    from rateplot.curves.evaluate import run_here
    from rateplot.curves.points import RATE, column_of, with_results
    from rateplot.spec.drawing import Tables

    check, markers = load("extensions.simulation.check").simulate, load("extensions.simulation.markers")
    quantity = result_named(axes.page.quantities[1])
    tables = Tables(run_here, axes.curve(axes.page.reference) if axes.page.reference else None)
    comparing = partial(tables.compared, results=[quantity] if quantity in COMPARISONS else [])
    point = with_results(scenario.rates(snr_db), {result_named(name): np.array([x]) for name, x in swept.items()})
    if quantity not in markers.QUANTITIES or quantity.column not in (point := comparing(point)).to_dict():
        quantity = RATE
    row = asdict(found := check(scenario, point, samples, seed, advance, quantity))
    estimated = np.array([[found.estimate_bits], [found.stderr_bits]])
    estimate, stderr = row.pop("outage") or (
        x.item() for x in markers.from_the_rate(point, estimated[0], estimated[1], quantity, comparing)
    )
    shown = quantity.column, column_of(point, quantity.column).item(), estimate, stderr
    return {"curve": curve.key, **swept, **row, **dict(zip(_AS_SHOWN, shown, strict=True))}


def _print_the_table(columns: list[str], rows: list[dict[str, Any]]) -> None:
    from rateplot.output.rows import aligned

    columns = [key for key in columns if key not in _AS_SHOWN]
    if any(row["quantity"] != "rate_bits" for row in rows):
        start = columns.index(_IN_BITS[0])
        columns[start : start + len(_IN_BITS)] = _AS_SHOWN
    cells = ([format(row[key], _STYLES.get(key, "g")) if key in row else "" for key in columns] for row in rows)
    click.echo(aligned(columns, cells, text_columns=(0, len(columns) - 1)))
    if any(row["verdict"] == "too few samples" for row in rows):
        click.echo(
            "\nToo few samples: the value rests on events too rare to judge it. Raise --samples, or change the SNR."
        )


def _points(curve: "Curve", snr_db: list[float]) -> "Iterator[tuple[dict[str, float], Scenario, float]]":
    """A sweep is checked at its ends and in its middle."""
    if not curve.recipe:
        yield from (({}, curve.scenario, snr) for snr in snr_db or _usual_snrs(curve))
        return
    values = curve.variable.first_values().tolist()
    for instance, value in {
        curve.at(value): value for value in (values[0], values[len(values) // 2], values[-1])
    }.items():
        for snr in snr_db or [instance.snr_db]:
            yield {curve.variable.column: value}, cast("Scenario", instance.subject), snr


def _usual_snrs(curve: "Curve") -> list[float]:
    """The curve's own SNRs that are nearest to three at which a simulation is usually precise."""
    span, wanted = curve.snr_db, (-10.0, 0.0, 10.0)
    if isinstance(span, tuple):
        return list(span) if len(span) <= 3 else sorted({min(span, key=lambda snr: abs(snr - w)) for w in wanted})
    return sorted({min(max(snr, span.start), span.to) for snr in wanted})


COMMANDS: list[click.Command] = [verify, simulate]
