"""Information densities log q(y|u) / q(y), from each rate's definition. Their means are the rates."""

from typing import Any

import numpy as np
from scipy.special import i0e

from rateplot.channel.states import Estimate
from rateplot.checks.belief import Belief
from rateplot.checks.world import World
from rateplot.core.arrays import ComplexArray, FloatArray
from rateplot.core.expression import Expression
from rateplot.rates import CellGmi


def awgn_metric(y: ComplexArray, u: ComplexArray, h: Any, noise: Any) -> FloatArray:
    """For the model Y = h U + CN(0, noise)."""
    signal = np.abs(h) ** 2
    return np.log1p(signal / noise) + np.abs(y) ** 2 / (noise + signal) - np.abs(y - h * u) ** 2 / noise


def reverse_metric(u: ComplexArray, mean: ComplexArray, variance: FloatArray) -> FloatArray:
    """For the model U | Y ~ CN(mean, variance)."""
    return np.abs(u) ** 2 - np.log(variance) - np.abs(u - mean) ** 2 / variance


def scalar_density(world: World, belief: Belief, gain: ComplexArray, u: ComplexArray, y: ComplexArray) -> FloatArray:
    scenario = world.scenario
    kind, energy = scenario.rate.kind, np.abs(y) ** 2
    if kind in ("mi", "capacity"):
        duty = world.number(scenario.input, "duty") if scenario.flash else 1.0
        output = np.logaddexp(np.log(duty) + belief.log_output(y, 1 / duty)[0], np.log1p(-duty) - energy)
        return belief.log_output_given(y, u) - output
    if kind == "gmi":
        mean, variance = belief.moments()
        return awgn_metric(y, u, mean, 1 + variance)
    if kind == "hardening-bound":
        return awgn_metric(y, u, gain, 1.0) - np.log1p(belief.moments()[1])
    if kind == "gmi-k2":
        on = np.take_along_axis(belief.mean, (belief.power * (belief.chance > 0)).argmax(axis=1)[:, None], 1)[:, 0]
        heard = world.seen("heard", energy >= world.number(scenario.rate, "threshold"))
        return np.where(heard, awgn_metric(y, u, on, 1.0), 0.0)

    v, rate = 1 + belief.power, scenario.rate
    if isinstance(rate, CellGmi):
        variables = {"P": np.array(world.power), "P_hat": np.array(world.design.get("power_p_hat", 0.0))}
        edges = np.sort([0.0, *(x(variables) if isinstance(x, Expression) else x for x in rate.edges), 1e200])
        cell = np.searchsorted(edges, energy, side="right")
        low, high = edges[cell - 1, None], edges[cell, None]
        mass = belief.chance * (np.exp(-low / v) - np.exp(-high / v))
        power = belief.chance * ((low + v) * np.exp(-low / v) - (high + v) * np.exp(-high / v))
        posterior, r = (x / mass.sum(axis=1, keepdims=True) for x in (mass, power))
    else:
        posterior = belief.log_output(y)[1]
        r = posterior * energy[:, None]
    yy, yu = r.sum(axis=1), (r * belief.mean / v).sum(axis=1)
    uu = (posterior / v + r * belief.power / v**2).sum(axis=1)
    if kind == "gmi-kinf" or getattr(rate, "model", "") == "lmmse":
        return awgn_metric(y, u, yu / uu, yy - np.abs(yu) ** 2 / uu)
    error = uu - np.abs(yu) ** 2 / yy
    return reverse_metric(u, yu.conj() / yy * y, error if kind == "rgmi" else np.minimum(error, 1))


def pilot_density(world: World, count: int) -> tuple[FloatArray, FloatArray]:
    """A block's mean density and mean power: its first symbol, and one that stands for the others."""
    scenario = world.scenario
    assert scenario.block
    g, phase = scenario.fading.sample_complex(world.random, count)
    h, pilot, burst = np.sqrt(g) * phase, world.number(world.policy, "pilot"), world.design["power_burst"]
    x, u, z = (
        np.sqrt(pilot) * np.exp(2j * np.pi * world.random.random(count)),
        world.normal(count),
        world.normal(2, count),
    )
    density, power, share = np.zeros(count), np.zeros(count), 1 / scenario.block.length
    for first, second in (z, -z):
        heard, sent = np.abs(h * x + first), np.abs(h * x)
        probe = (heard - sent) ** 2 - np.log(i0e(2 * heard * sent)) - np.abs(first) ** 2
        strong = world.seen("strong", heard >= world.number(scenario.csit, "threshold"))
        rest = awgn_metric(h * np.sqrt(burst) * u + second, u, h * np.sqrt(burst), 1.0)
        density += share * probe + (1 - share) * strong * rest
        power += share * pilot + (1 - share) * strong * burst
    return density / 2, power / 2


def antenna_density(world: World, count: int) -> tuple[FloatArray, FloatArray]:
    scenario = world.scenario
    assert scenario.antennas
    tx, rx = scenario.antennas.tx, scenario.antennas.rx
    error = world.number(scenario.csir, "error") if isinstance(scenario.csir, Estimate) else 0.0
    guess = np.sqrt(1 - error) * world.normal(count, rx, tx)
    h = guess + np.sqrt(error) * world.normal(count, rx, tx)
    precoder = np.broadcast_to(np.sqrt(world.power / tx) * np.eye(tx), (count, tx, tx))
    if cutoff := world.design.get("power_cutoff"):
        gains, beams = np.linalg.eigh(h.conj().mT @ h)
        precoder = beams * np.sqrt(1 / cutoff - 1 / np.maximum(gains, cutoff))[:, None]
    model, noise, u, z = (
        guess @ precoder,
        1 + error * world.power,
        world.normal(count, tx, 1),
        world.normal(count, rx, 1),
    )
    output = np.eye(rx) + model @ model.conj().mT / noise
    y = h @ precoder @ u + np.concatenate([z, -z], axis=2)
    quadratic = ((y.conj() * np.linalg.solve(output, y)).real - np.abs(y - model @ u) ** 2).sum(axis=1).mean(axis=1)
    return np.linalg.slogdet(output)[1] + quadratic / noise, (np.abs(precoder) ** 2).sum(axis=(1, 2))
