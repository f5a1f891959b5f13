"""The commands that check the numbers: verify and simulate."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from rateplot.cli.common import (
    FILE,
    chosen_curves,
    complete_target,
    curve_option,
    json_option,
    numbers_option,
    print_json,
    progress,
    set_option,
    tolerance_option,
)

if TYPE_CHECKING:
    from rateplot.spec.figure import Curve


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
    with progress("claims", len(claims), "claims") as advance:
        for claim in claims:
            findings.append(paper.verify(claim))
            advance(1)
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
    as_json: bool,
) -> None:
    """Check a figure's rates by Monte Carlo.

    TARGET is a figure's name or a spec file. The distance is in standard errors. Exits with 1 if a point
    disagrees.
    """
    from dataclasses import asdict

    from rateplot.checks.simulate import simulate as check
    from rateplot.output.rows import aligned

    curves = chosen_curves(target, params, ids, tolerance)
    points = [(curve, snr) for curve in curves for snr in snr_db or _usual_snrs(curve)]
    found = []
    with progress("simulating", len(points) * samples, "samples") as advance:
        for curve, snr in points:
            with curve.named_in_errors():
                verdict = check(curve.scenario, curve.scenario.rates(snr), samples, seed, advance)
            found.append({"curve": curve.id, **asdict(verdict)})
    if as_json:
        print_json(found)
    else:
        styles = ("", "g", ".6g", ".6g", ".1e", "+z.1f", ".3f", "")
        click.echo(
            aligned(list(found[0]), (list(map(format, row.values(), styles)) for row in found), text_columns=(0, 7))
        )
        if any(row["verdict"] == "too few samples" for row in found):
            click.echo("\nToo few samples: the rate rests on events too rare to judge it. Raise --samples, or the SNR.")
    context.exit(any(row["verdict"] == "DISAGREES" for row in found))


def _usual_snrs(curve: "Curve") -> list[float]:
    """The curve's own SNRs that are nearest to three at which a simulation is usually precise."""
    span, wanted = curve.snr_db, (-10.0, 0.0, 10.0)
    if isinstance(span, tuple):
        return list(span) if len(span) <= 3 else sorted({min(span, key=lambda snr: abs(snr - w)) for w in wanted})
    return sorted({min(max(snr, span.start), span.to) for snr in wanted})


COMMANDS: list[click.Command] = [verify, simulate]
