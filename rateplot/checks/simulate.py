"""Checking a computed rate by Monte Carlo, with no quadrature or rate formula in common."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rateplot.checks.belief import Receiver
from rateplot.checks.densities import antenna_density, pilot_density, scalar_density
from rateplot.checks.world import World
from rateplot.core.arrays import NATS_PER_BIT, FloatArray, from_db
from rateplot.curves.points import Rates
from rateplot.curves.scenario import Scenario
from rateplot.power import Pilot

LIMIT = 4.5
"""Standard errors. By chance alone, one point in 150,000 lies further out."""
_BATCH = 4096
_ENOUGH = 100
"""Occurrences of a rare event, below which its effect is unknown."""


@dataclass(frozen=True)
class Check:
    snr_db: float
    computed_bits: float
    estimate_bits: float
    stderr_bits: float
    distance: float
    """Estimate less computed value, in standard errors."""
    power_ratio: float
    """The power that was sent, over P."""
    verdict: Literal["agrees", "too few samples", "DISAGREES"]


class _Mean:
    """A running mean, in constant memory."""

    def __init__(self) -> None:
        self.sums = np.zeros(4)

    def add(self, values: FloatArray) -> None:
        square = values * values
        self.sums += [len(values), values.sum(), square.sum(), square @ square]

    @property
    def value(self) -> float:
        return float(self.sums[1] / self.sums[0])

    @property
    def stderr(self) -> float:
        return float(np.sqrt(max(self.sums[2] / self.sums[0] - self.value**2, 0) / (self.sums[0] - 1)))

    @property
    def rests_on_few(self) -> bool:
        """Whether a handful of samples make up the variance, which is then itself unknown."""
        return bool(self.sums[2] ** 2 < 20 * self.sums[3])


def simulate(
    scenario: Scenario, point: Rates, samples: int, seed: int, advance: Callable[[int], None] | None = None
) -> Check:
    """Checks the one point in `point`. `advance` is told how many more of the samples are done."""
    asked = samples
    snr_db, computed = float(point.snr_db[0]), float(point.rate_bits[0])
    design = {name: float(column[0]) for name, column in point.parameters.items()}
    world = World(scenario, float(from_db(snr_db)), design, np.random.default_rng(seed))
    rate, coarse, power, batch = _Mean(), _Mean(), _Mean(), _BATCH
    if scenario.antennas and scenario.several_antennas:
        # Each matrix is many samples of the fading, and costs as much.
        entries = scenario.antennas.mean_eigenvalue**2
        samples, batch = max(samples * 4 // entries, min(samples, 500)), max(16, 4 * _BATCH // entries)
    with np.errstate(divide="ignore", over="ignore"):
        experiment = _experiment(world)
        world.events.clear()
        for start in range(0, samples, batch):
            for mean, values in zip((rate, power, coarse), experiment(min(batch, samples - start)), strict=False):
                mean.add(values / (world.power if mean is power else NATS_PER_BIT))
            if advance:
                advance(min(batch, samples - start) * asked // samples)
    coarseness = rate.value - coarse.value if coarse.sums[0] else 0.0
    stderr = math.hypot(rate.stderr, coarseness)
    miss = max(rate.value, 0.0) if computed == 0 else rate.value - computed
    miss = math.copysign(max(abs(miss) - float(point.error_bits[0]), 0.0), miss)
    distance = miss / (stderr + 1e-12 * computed + 1e-300) if stderr or not miss else float(np.copysign(np.inf, miss))
    # A truncated policy that can never transmit rightly spends less than P.
    surplus = power.value - 1 if design.get("power_p_hat") == 0 else abs(power.value - 1)
    misspent = surplus > LIMIT * power.stderr + 1e-9 and power.value > 0 and not power.rests_on_few
    verdict: Literal["agrees", "too few samples", "DISAGREES"] = "agrees"
    if computed and (stderr > 0.1 * computed or rate.rests_on_few or not stderr):
        verdict = "too few samples"
    elif not abs(distance) <= LIMIT or misspent:
        verdict = "too few samples" if min(world.events.values(), default=_ENOUGH) < _ENOUGH else "DISAGREES"
    return Check(snr_db, computed, rate.value, stderr, distance, power.value, verdict)


def _experiment(world: World) -> Callable[[int], tuple[FloatArray, ...]]:
    """A function that draws densities, powers, and perhaps the densities of a coarser receiver."""
    scenario = world.scenario
    if isinstance(world.policy, Pilot):
        return lambda count: pilot_density(world, count)
    if scenario.several_antennas:
        return lambda count: antenna_density(world, count)
    stages = [
        (share, Receiver(world, early))
        for share, early in ((scenario.early, True), (1 - scenario.early, False))
        if share
    ]

    def experiment(count: int) -> tuple[FloatArray, ...]:
        densities, power = np.zeros((2, count)), np.zeros(count)
        for share, receiver in stages:
            draw, u, z = world.draw(count, receiver.early), world.normal(count), world.normal(count)
            if scenario.flash:
                duty = world.number(scenario.input, "duty")
                u = u * world.seen("flash", world.random.random(count) < duty) / np.sqrt(duty)
            power += share * draw.power
            for group, beliefs in receiver.beliefs(draw):
                a, x = draw.gain[group], u[group]
                # Z and -Z together cancel the term of order sqrt(P), which would swamp a rate of order P.
                densities[:, group] += (
                    share
                    / 2
                    * np.array(
                        [
                            sum(scalar_density(world, belief, a, x, a * x + noise) for noise in (z[group], -z[group]))
                            for belief in beliefs
                        ]
                    )
                )
        return densities[0], power, densities[1]

    return experiment
