"""The commands that check the numbers: verify and simulate."""

from pathlib import Path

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
from rateplot.core.kinds import load
from rateplot.jobs.progress import progress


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
    from rateplot.tables.rows import aligned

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
    from rateplot.tables.rows import csv_of

    if as_csv and as_json:
        raise click.UsageError("give --csv or --json, not both")
    figure, chosen = chosen_curves(target, params, ids, tolerance)
    report = load("extensions.simulation.report")
    columns, found = report.simulated_rows(figure, scenarios_among(chosen), snr_db, samples, seed)
    if as_json:
        print_json(found)
    elif as_csv:
        click.echo(csv_of(columns, found), nl=False)
    else:
        click.echo(report.table_of(columns, found))
    context.exit(any(row["verdict"] == "DISAGREES" for row in found))


COMMANDS: list[click.Command] = [verify, simulate]
