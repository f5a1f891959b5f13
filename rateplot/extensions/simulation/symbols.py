"""How each input is drawn, and the information density of its symbols."""

import math
from collections.abc import Callable
from functools import cache, singledispatch

import numpy as np

from rateplot.core.arrays import ComplexArray, FloatArray
from rateplot.extensions.constellations.alphabet import Alphabet
from rateplot.extensions.constellations.constellation import Constellation
from rateplot.extensions.constellations.modulations import Shaped
from rateplot.extensions.simulation.context import SimulationContext
from rateplot.extensions.simulation.demapper import symbol_density
from rateplot.extensions.simulation.densities import alphabet_density, density
from rateplot.extensions.simulation.draws import Symbols
from rateplot.extensions.simulation.outage_codewords import SampleMean
from rateplot.extensions.simulation.receiver_model import ReceiverModel, points
from rateplot.paper.inputs import Flash, Gaussian, Input
from rateplot.paper.rates import Rate

_ROUNDING = 1e-11
"""The relative rounding error of a drawn SNR."""
_DENSITY_ROUNDING = 1e-15
"""In nats. Even without a signal, the probabilities of the points do not sum to exactly 1."""
_LARGE_LOSS = 0.3
"""A drawn symbol whose information density is so many nats below the entropy counts as a rare event."""
_SYMBOLS_IN_A_CODEWORD = 20_000


def alphabet_in(input: Constellation, context: SimulationContext) -> Alphabet:
    return input.shaped(context.number(input, "shaping")) if isinstance(input, Shaped) else input.alphabet()


@singledispatch
def draw_symbols(input: Input, context: SimulationContext, count: int) -> ComplexArray:
    """Draws of U, of the mean energy 1."""
    raise NotImplementedError


@draw_symbols.register
def _gaussian(input: Gaussian, context: SimulationContext, count: int) -> ComplexArray:
    return context.normal(count)


@draw_symbols.register
def _flash(input: Flash, context: SimulationContext, count: int) -> ComplexArray:
    duty = context.number(input, "duty")
    return np.where(
        context.note("flash", context.random.random(count) < duty), context.normal(count) / np.sqrt(duty), 0.0
    )


@draw_symbols.register
def _points(input: Constellation, context: SimulationContext, count: int) -> ComplexArray:
    alphabet = alphabet_in(input, context)
    return context.random.choice(alphabet.points, count, p=alphabet.probabilities)


@singledispatch
def density_of(
    input: Input, rate: Rate, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
) -> FloatArray:
    return density(rate, context, receiver, symbols)


@density_of.register
def _flash_density(
    input: Flash, rate: Rate, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
) -> FloatArray:
    duty, y = context.number(input, "duty"), symbols.y
    log_output = np.logaddexp(np.log(duty) + receiver.log_output(y, 1 / duty)[0], np.log1p(-duty) - np.abs(y) ** 2)
    return receiver.log_output_given(y, symbols.u) - log_output


@density_of.register
def _points_density(
    input: Constellation, rate: Rate, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
) -> FloatArray:
    alphabet = alphabet_in(input, context)
    nats = alphabet_density(rate, alphabet, context, receiver, symbols)
    # Near saturation, the few symbols that are nearly in error make all of the loss.
    context.events.update({"large loss": int((nats < alphabet.entropy - _LARGE_LOSS).sum())})
    return nats


@singledispatch
def information_at_one_snr(input: Input, context: SimulationContext) -> Callable[[float], SampleMean]:
    """What a codeword can carry at one known SNR."""
    return lambda snr: SampleMean(math.log1p(snr), _ROUNDING * math.log1p(snr), math.sqrt(snr * (2 + snr)) / (1 + snr))


@information_at_one_snr.register
def _points_information(input: Constellation, context: SimulationContext) -> Callable[[float], SampleMean]:
    """All SNRs share their symbols and noise, so that the estimate rises with the SNR."""
    alphabet, count = alphabet_in(input, context), _SYMBOLS_IN_A_CODEWORD
    u, noise = draw_symbols(input, context, count), context.normal(count)

    @cache
    def at(snr: float) -> SampleMean:
        gain = np.full(count, snr**0.5 + 0j)
        receiver = points(np.ones((1, 1)), gain[:, None])
        both = np.array([symbol_density(alphabet, receiver, Symbols(gain, u, gain * u + z)) for z in (noise, -noise)])
        nats, squares = both.mean(axis=0), ((both - both.mean()) ** 2).mean(axis=0)
        # Near saturation the loss comes from errors so rare that none may have been drawn.
        unseen = np.mean(nats) / count
        std, most = np.sqrt(squares.mean() + np.array([0.0, squares.std() / count**0.5 + unseen])).tolist()
        return SampleMean(
            float(np.mean(nats)), float(np.std(nats) / count**0.5 + unseen + _DENSITY_ROUNDING), std, most - std
        )

    return at
