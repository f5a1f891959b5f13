"""The rows of the command `simulate`: where each curve is checked, and how it compares there."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any, cast

import numpy as np

from rateplot.core.results import result_named
from rateplot.curves.answers.reference import COMPARISONS
from rateplot.curves.evaluate import run_here
from rateplot.curves.points import RATE, Rates, column_of, with_results
from rateplot.curves.scenario import Scenario
from rateplot.extensions.simulation.check import simulate
from rateplot.extensions.simulation.markers import QUANTITIES, from_the_rate
from rateplot.jobs.progress import progress
from rateplot.spec.figure import Curve, Figure, Panel
from rateplot.tables.evaluator import PanelEvaluator
from rateplot.tables.rows import aligned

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
_REMEDY = "lower --samples, or choose fewer points with --curve and --snr-db"


def simulated_rows(
    figure: Figure, curves: Sequence[Curve], snr_db: list[float], samples: int, seed: int
) -> tuple[list[str], list[dict[str, Any]]]:
    """The columns, and a row for each point."""
    points, rows = [(curve, *point) for curve in curves for point in _points(curve, snr_db)], []
    with progress("simulating", len(points) * samples, "samples", _REMEDY) as step:
        for curve, swept, scenario, snr in points:
            with curve.named_in_errors(), step.working_on(curve):
                point = with_results(
                    scenario.rates(snr), {result_named(name): np.array([x]) for name, x in swept.items()}
                )
                check = partial(simulate, scenario, samples=samples, seed=seed, advance=step.advance)
                rows.append({"curve": curve.key, **swept, **_checked(figure.panel_of(curve), point, check)})
    return list(dict.fromkeys(key for row in sorted(rows, key=len, reverse=True) for key in row)), rows


def _checked(panel: Panel, point: Rates, check: Callable[..., Any]) -> dict[str, Any]:
    """The rate, and then the quantity on the y axis, if a simulation can estimate that."""
    quantity = result_named(panel.page.quantities[1])
    compared = [quantity] if quantity in COMPARISONS else []
    comparing = partial(PanelEvaluator(run_here, panel.reference).compared, results=compared)
    if quantity not in QUANTITIES or quantity.column not in (point := comparing(point)).to_dict():
        quantity = RATE
    row = asdict(found := check(point, quantity=quantity))
    bits, error = np.array([found.estimate_bits]), np.array([found.stderr_bits])
    estimate, stderr = row.pop("outage") or (x.item() for x in from_the_rate(point, bits, error, quantity, comparing))
    shown = quantity.column, column_of(point, quantity.column).item(), estimate, stderr
    return row | dict(zip(_AS_SHOWN, shown, strict=True))


def table_of(columns: list[str], rows: list[dict[str, Any]]) -> str:
    columns = [key for key in columns if key not in _AS_SHOWN]
    if any(row["quantity"] != "rate_bits" for row in rows):
        start = columns.index(_IN_BITS[0])
        columns[start : start + len(_IN_BITS)] = _AS_SHOWN
    cells = ([format(row[key], _STYLES.get(key, "g")) if key in row else "" for key in columns] for row in rows)
    table = aligned(columns, cells, text_columns=(0, len(columns) - 1))
    if any(row["verdict"] == "too few samples" for row in rows):
        table += (
            "\n\nToo few samples: the value rests on events too rare to judge it. Raise --samples, or change the SNR."
        )
    return table


def _points(curve: Curve, snr_db: list[float]) -> Iterator[tuple[dict[str, float], Scenario, float]]:
    """A sweep is checked at its ends and in its middle."""
    if not curve.recipe:
        yield from (({}, curve.scenario, snr) for snr in snr_db or _usual_snrs(curve))
        return
    values = curve.variable.first_values().tolist()
    for instance, value in {
        curve.at(value): value for value in (values[0], values[len(values) // 2], values[-1])
    }.items():
        for snr in snr_db or [instance.snr_db]:
            yield {curve.variable.column: value}, cast(Scenario, instance.subject), snr


def _usual_snrs(curve: Curve) -> list[float]:
    """The curve's own SNRs that are nearest to three at which a simulation is usually precise."""
    span, wanted = curve.snr_db, (-10.0, 0.0, 10.0)
    if isinstance(span, tuple):
        return list(span) if len(span) <= 3 else sorted({min(span, key=lambda snr: abs(snr - w)) for w in wanted})
    return sorted({min(max(snr, span.start), span.to) for snr in wanted})
