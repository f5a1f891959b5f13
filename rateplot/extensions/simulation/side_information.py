"""What each end observes of drawn fading, from the definitions of the kinds of CSIR and CSIT."""

import math
from functools import singledispatch

import numpy as np

from rateplot.core.arrays import ComplexArray, FloatArray, IntArray
from rateplot.extensions.estimation.outdated import Outdated
from rateplot.extensions.estimation.pilots import DATA_POWER, Pilots
from rateplot.extensions.mimo.channels import transmit_antennas
from rateplot.extensions.simulation.context import SimulationContext
from rateplot.extensions.simulation.draws import Feedback, Reception
from rateplot.paper.channel import Channel, Csir, Csit, NoCsit
from rateplot.paper.csir import EstimateOfGivenError, Flipped, Indicator, moments
from rateplot.paper.csit import FullCsit, Quantized, SameAsCsir


def receive(csir: Csir, channel: Channel, context: SimulationContext, g: FloatArray, phase: ComplexArray) -> Reception:
    h = np.sqrt(g) * phase
    h_estimate, error = estimate_of(csir, channel, context, h)
    return Reception(
        h, h_estimate, np.abs(h_estimate) ** 2 if error else g, observed_cell(csir, channel, context, g), error
    )


@singledispatch
def receptions(
    csir: Csir, channel: Channel, context: SimulationContext, g: FloatArray
) -> list[tuple[float, Reception]]:
    """All that it can observe of some gains, each with its probability; if it makes no estimate."""
    return [(1.0, receive(csir, channel, context, g, np.ones(len(g))))]


@receptions.register
def _flipped_receptions(
    csir: Flipped, channel: Channel, context: SimulationContext, g: FloatArray
) -> list[tuple[float, Reception]]:
    error, h, state = context.number(csir, "error"), np.sqrt(g), (g > 0).astype(int)
    return [(1 - error, Reception(h, h, g, state)), (error, Reception(h, h, g, 1 - state))]


@singledispatch
def observed_cell(csir: Csir, channel: Channel, context: SimulationContext, g: FloatArray) -> IntArray:
    return np.zeros(len(g), dtype=int)


@observed_cell.register
def _flipped_cell(csir: Flipped, channel: Channel, context: SimulationContext, g: FloatArray) -> IntArray:
    return (g > 0).astype(int) ^ context.flips(context.number(csir, "error"), len(g))


@observed_cell.register
def _indicated_cell(csir: Indicator, channel: Channel, context: SimulationContext, g: FloatArray) -> IntArray:
    threshold = context.number(csir.owner(channel), "threshold")
    return context.note("indicated", g >= threshold, uncertain=threshold > 0).astype(int)


@singledispatch
def estimate_of(
    csir: Csir, channel: Channel, context: SimulationContext, h: ComplexArray
) -> tuple[ComplexArray, float]:
    """The estimate of each entry of H, and the variance of its error."""
    return h, 0.0


@estimate_of.register
def _given_error(
    csir: EstimateOfGivenError, channel: Channel, context: SimulationContext, h: ComplexArray
) -> tuple[ComplexArray, float]:
    """Given H, an estimate whose error is independent of it lies around (1 - error) times the diffuse part."""
    (los_power, diffuse_variance), error = moments(channel), context.number(csir, "error")
    mean, std = math.sqrt(los_power), math.sqrt(error * (1 - error) * diffuse_variance)
    return mean + (1 - error) * (h - mean) + std * context.normal(*h.shape), error * diffuse_variance


@estimate_of.register
def _from_pilots(
    csir: Pilots, channel: Channel, context: SimulationContext, h: ComplexArray
) -> tuple[ComplexArray, float]:
    """The pilots are sent. Their matched filter observes each entry of H once, in unit noise."""
    los_power, diffuse_variance = moments(channel)
    amplitude = math.sqrt(context.number(csir, "symbols") * overhead(channel, context)[1] / transmit_antennas(channel))
    innovation = amplitude * (h - math.sqrt(los_power)) + context.normal(*h.shape)
    weight = amplitude * diffuse_variance / (1 + amplitude**2 * diffuse_variance)
    return math.sqrt(los_power) + weight * innovation, diffuse_variance * (1 - weight * amplitude)


def data_power(context: SimulationContext) -> float:
    """The mean power of the symbols that are not pilots."""
    return context.design.get(DATA_POWER, context.power)


def overhead(channel: Channel, context: SimulationContext) -> tuple[float, float]:
    """The fraction of the symbols that carry no data, and their power."""
    if not isinstance(csir := channel.csir, Pilots):
        return 0.0, 0.0
    return context.number(csir, "symbols") / channel.block_length, context.number(csir, "boost") * data_power(context)


@singledispatch
def feed_back(csit: Csit, channel: Channel, context: SimulationContext, reception: Reception) -> Feedback:
    """The transmitter's state in each draw."""
    raise NotImplementedError


@feed_back.register
def _nothing(csit: NoCsit, channel: Channel, context: SimulationContext, reception: Reception) -> Feedback:
    return Feedback(np.zeros(len(reception.h), dtype=int), reception.gain)


@feed_back.register
def _the_fading(csit: FullCsit, channel: Channel, context: SimulationContext, reception: Reception) -> Feedback:
    values = channel.fading.values
    state = np.searchsorted([] if values is None else values, reception.gain)
    return Feedback(state, reception.gain, rotation=np.exp(-1j * np.angle(reception.h)))


@feed_back.register
def _the_csir(csit: SameAsCsir, channel: Channel, context: SimulationContext, reception: Reception) -> Feedback:
    return Feedback(reception.state, reception.gain, reception.error)


@feed_back.register
def _quantized(csit: Quantized, channel: Channel, context: SimulationContext, reception: Reception) -> Feedback:
    state = _true_cell(csit, context, reception)
    context.note("above the first cell", state > 0)
    for bit in range(csit.bits):
        state = state ^ (context.flips(context.number(csit, "error"), len(state)) << bit)
    return Feedback(state, reception.gain)


@feed_back.register
def _outdated(csit: Outdated, channel: Channel, context: SimulationContext, reception: Reception) -> Feedback:
    return _seen_as(csit, channel, context, reception, context.normal(len(reception.h)))


@singledispatch
def posterior(
    csit: Csit, channel: Channel, context: SimulationContext, reception: Reception, size: int
) -> list[tuple[FloatArray, Feedback]]:
    """For a receiver that sees the gain but not S_T: about `size` possible states, each with its probabilities."""
    return [(np.ones(len(reception.h)), feed_back(csit, channel, context, reception))]


@posterior.register
def _quantized_posterior(
    csit: Quantized, channel: Channel, context: SimulationContext, reception: Reception, size: int
) -> list[tuple[FloatArray, Feedback]]:
    cell, error, found = _true_cell(csit, context, reception), context.number(csit, "error"), []
    for state in range(2**csit.bits):
        flips = np.bitwise_count(cell ^ state)
        probability = error**flips * (1 - error) ** (csit.bits - flips)
        found.append((probability, Feedback(np.full_like(cell, state), reception.gain)))
    return found


@posterior.register
def _outdated_posterior(
    csit: Outdated, channel: Channel, context: SimulationContext, reception: Reception, size: int
) -> list[tuple[FloatArray, Feedback]]:
    return [
        (np.full(len(reception.h), probability), _seen_as(csit, channel, context, reception, noise))
        for probability, noise in zip(*context.gaussian_points(size), strict=True)
    ]


def _true_cell(csit: Quantized, context: SimulationContext, reception: Reception) -> IntArray:
    return np.searchsorted(context.number(csit, "step") * np.arange(1, 2**csit.bits), reception.gain, side="right")


def _seen_as(
    csit: Outdated, channel: Channel, context: SimulationContext, reception: Reception, noise: ComplexArray
) -> Feedback:
    rho = context.number(csit, "correlation")
    seen = rho * reception.h + np.sqrt(1 - rho**2) * noise
    rotation = np.exp(-1j * np.angle(seen)) if csit.corrects_phase(channel) else 1.0
    return Feedback(reception.state, np.abs(rho * seen) ** 2, 1 - rho**2, rotation)
