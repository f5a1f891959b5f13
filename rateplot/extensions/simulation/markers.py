"""A curve's simulated points: where they lie, and their values in the quantity that the figure shows."""

import zlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.results import Result, result_named
from rateplot.core.view import View
from rateplot.curves.answers.reference import COMPARISONS
from rateplot.curves.evaluate import Runner, Task
from rateplot.curves.points import (
    EBN0,
    RATE,
    SIMULATED,
    SIMULATED_STDERR,
    Rates,
    column_of,
    computed,
    join,
    with_results,
)
from rateplot.curves.scenario import Scenario
from rateplot.curves.trace import Table, Variable, evenly_spread, in_order
from rateplot.extensions.outage.base import OUTAGE_PROBABILITY
from rateplot.extensions.simulation.check import LIMIT, MOST_CODEWORDS, simulate
from rateplot.spec.figure import Curve

_DISTANCE = Result("distance", "From the curve, in standard errors")
_IS_VAGUE = Result("is_vague", "Whether the samples are too few for a verdict")
_DISAGREES = Result("disagrees", "Whether the verdict is against the curve")
QUANTITIES = (RATE, EBN0, OUTAGE_PROBABILITY, *COMPARISONS)
"""Those that a simulation can estimate."""

_USUAL_SAMPLES = 100_000
_USUAL_OUTAGES = 400
"""By default, enough codewords are drawn for about so many to fail. That is a standard error of 5%."""
_UNSEEN_ERROR = 0.002
"""On a linear axis, a standard error below this fraction of it is small enough, even beside a value near 0."""


@dataclass(frozen=True)
class _Trial:
    """One simulated point. It estimates the outage probability if that is the `quantity`, and else the rate."""

    scenario: Scenario
    snr_db: float
    quantity: Result
    samples: int | None
    seed: int

    @property
    def key(self) -> Hashable:
        return self, self.scenario.version

    def run(self) -> Rates:
        point = Task(self.scenario.plan, (self.snr_db,), strict=True).run()
        samples = self.samples or _enough_samples(column_of(point, OUTAGE_PROBABILITY.column)[0], self.quantity)
        check = simulate(self.scenario, point, samples, self.seed, quantity=self.quantity)
        estimate, stderr = check.outage or (check.estimate_bits, check.stderr_bits)
        values = {
            SIMULATED: estimate,
            SIMULATED_STDERR: stderr,
            _DISTANCE: abs(check.distance),
            _IS_VAGUE: check.verdict == "too few samples",
            _DISAGREES: check.verdict == "DISAGREES",
        }
        return with_results(point, {result: np.array([value], dtype=float) for result, value in values.items()})


def _enough_samples(outage: float, quantity: Result) -> int:
    if quantity != OUTAGE_PROBABILITY or not outage > 0:
        return _USUAL_SAMPLES
    return int(np.clip(_USUAL_OUTAGES / outage, _USUAL_SAMPLES, MOST_CODEWORDS))


Comparing = Callable[[Rates], Rates]
"""Adds the columns that refer to the reference curve."""


def with_simulation(
    curve: Curve, points: Rates, view: View, table: Table, comparing: Comparing, runner: Runner
) -> tuple[Rates, list[str]]:
    """The curve's points with the simulated ones among them, and any warnings."""
    assert curve.simulation
    variable, quantity = curve.variable, result_named(view.y.quantity)
    values = evenly_spread(variable, points, view, curve.simulation.points)
    if len(new := np.setdiff1d(values, column_of(points, variable.column))):
        points = computed(in_order(join([points, table(new, False)]), variable))
    rows = np.flatnonzero(np.isin(column_of(points, variable.column), values))
    if not len(rows):
        return points, []

    values = column_of(points, variable.column)[rows]
    found = join(runner([_trial(curve, value, quantity, number) for number, value in enumerate(values.tolist())]))
    estimate, stderr, distance = (found.parameters[each.column] for each in (SIMULATED, SIMULATED_STDERR, _DISTANCE))
    is_too_vague, disagrees = (found.parameters[each.column] > 0 for each in (_IS_VAGUE, _DISAGREES))
    if quantity != OUTAGE_PROBABILITY:
        estimate, stderr = from_the_rate(points[rows], estimate, stderr, quantity, comparing)
    if not view.y.log:
        is_too_vague &= ~((stderr < _UNSEEN_ERROR * np.ptp(view.y.span)) & (distance <= LIMIT))
    columns = np.full((2, len(points)), np.nan)
    columns[:, rows] = np.where(is_too_vague, np.nan, [estimate, stderr])

    warnings = []
    if is_too_vague.any():
        warnings.append(
            f"the simulation at {_named(variable, values[is_too_vague])} has too few samples, and is left out; "
            "raise `simulation.samples`, or narrow the axes"
        )
    if disagrees.any():
        warnings.append(
            f"the simulation at {_named(variable, values[disagrees])} disagrees with the curve, "
            f"by up to {distance[disagrees].max():.3g} standard errors"
        )
    return with_results(points, {SIMULATED: columns[0], SIMULATED_STDERR: columns[1]}), warnings


def _trial(curve: Curve, value: float, quantity: Result, number: int) -> _Trial:
    """Each point has random numbers of its own, which do not depend on the other curves."""
    assert curve.simulation
    subject, snr_db = curve.at(value) if curve.recipe else (curve.subject, value)
    seed = (curve.simulation.seed << 48) + (zlib.crc32(curve.id.encode()) << 16) + number
    return _Trial(cast(Scenario, subject), snr_db, quantity, curve.simulation.samples, seed)


def from_the_rate(
    points: Rates, bits: FloatArray, stderr: FloatArray, quantity: Result, comparing: Comparing
) -> tuple[FloatArray, FloatArray]:
    """The quantity and its standard error, if the points had these estimated rates."""
    if quantity == RATE:
        return bits, stderr
    own = {name: column for name, column in points.parameters.items() if result_named(name) not in COMPARISONS}

    def value_at(rate: FloatArray) -> FloatArray:
        moved = replace(points, rate_bits=np.maximum(rate, 0.0), error_bits=np.zeros(len(rate)), parameters=own)
        return column_of(comparing(moved), quantity.column)

    return value_at(bits), np.abs(value_at(bits + stderr) - value_at(bits - stderr)) / 2


def _named(variable: Variable, values: FloatArray) -> str:
    return f"{variable.column.removeprefix('param_')} = {', '.join(f'{value:.4g}' for value in values)}"
