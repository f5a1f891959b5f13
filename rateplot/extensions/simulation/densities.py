"""Each rate's information density log q(y|u) / q(y), from its definition."""

from functools import singledispatch

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.extensions.constellations.alphabet import Alphabet
from rateplot.extensions.constellations.bicm import Bicm
from rateplot.extensions.simulation.context import SimulationContext
from rateplot.extensions.simulation.demapper import bitwise_density, nearest_density, symbol_density
from rateplot.extensions.simulation.draws import Symbols
from rateplot.extensions.simulation.receiver_model import ReceiverModel, awgn_metric
from rateplot.paper.cell_rates import CellGmi, InfiniteCellGmi, TwoCellGmi
from rateplot.paper.rates import Capacity, ForwardGmi, HardeningBound, MutualInformation, Rate, ReverseGmi


@singledispatch
def density(rate: Rate, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
    """For Gaussian symbols."""
    raise NotImplementedError


@density.register
def _information(
    rate: Capacity | MutualInformation, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
) -> FloatArray:
    return receiver.information_density(symbols)


@density.register
def _forward(rate: ForwardGmi, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
    mean, variance = receiver.moments()
    return awgn_metric(symbols.y, symbols.u, mean, 1 + variance)


@density.register
def _reverse(rate: ReverseGmi, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
    return receiver.moments_at(symbols.y).reverse_density(symbols)


@density.register
def _hardening(
    rate: HardeningBound, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
) -> FloatArray:
    return awgn_metric(symbols.y, symbols.u, symbols.gain, 1.0) - np.log1p(receiver.moments()[1])


@density.register
def _two_cells(rate: TwoCellGmi, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
    strongest = np.where(receiver.probability > 0, receiver.power, 0.0).argmax(axis=1)
    on_gain = np.take_along_axis(receiver.mean, strongest[:, None], axis=1)[:, 0]
    received = context.note("heard", np.abs(symbols.y) ** 2 >= context.number(rate, "threshold"))
    return np.where(received, awgn_metric(symbols.y, symbols.u, on_gain, 1.0), 0.0)


@density.register
def _cells(rate: CellGmi, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
    edges = np.sort([0.0, *map(context.value_of, rate.edges), 1e200])
    cell = np.searchsorted(edges, np.abs(symbols.y) ** 2, side="right")
    low, high, v = edges[cell - 1, None], edges[cell, None], 1 + receiver.power
    mass = receiver.probability * (np.exp(-low / v) - np.exp(-high / v))
    energy = receiver.probability * ((low + v) * np.exp(-low / v) - (high + v) * np.exp(-high / v))
    probability = mass.sum(axis=1, keepdims=True)
    moments = receiver.second_moments(mass / probability, energy / probability)
    return moments.forward_density(symbols) if rate.model == "lmmse" else moments.reverse_density(symbols, 1.0)


@density.register
def _infinitely_many_cells(
    rate: InfiniteCellGmi, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
) -> FloatArray:
    return receiver.moments_at(symbols.y).forward_density(symbols)


@singledispatch
def alphabet_density(
    rate: Rate, alphabet: Alphabet, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
) -> FloatArray:
    """For a constellation."""
    raise NotImplementedError


@alphabet_density.register
def _of_symbols(
    rate: MutualInformation, alphabet: Alphabet, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
) -> FloatArray:
    return symbol_density(alphabet, receiver, symbols)


@alphabet_density.register
def _of_the_nearest_point(
    rate: ForwardGmi, alphabet: Alphabet, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
) -> FloatArray:
    return nearest_density(alphabet, context, receiver, symbols)


@alphabet_density.register
def _of_bits(
    rate: Bicm, alphabet: Alphabet, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
) -> FloatArray:
    return bitwise_density(alphabet.by_label or alphabet, context, receiver, symbols)
