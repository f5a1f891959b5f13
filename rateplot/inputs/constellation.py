"""What all inputs of finitely many points share."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from rateplot.channel.gain import EffectiveGain
from rateplot.core.arrays import ComplexArray, FloatArray, IntArray
from rateplot.core.errors import InputError, NotConvergedError
from rateplot.core.needs import Offer, offer_if
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.inputs.base import Input
from rateplot.integrals.outage_information import AlphabetInformation, Information
from rateplot.numerics.alphabet import Alphabet
from rateplot.rates import Rate
from rateplot.rates.solver import LowSnrSeries
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.demapper import symbol_density
from rateplot.sampling.draws import Symbols
from rateplot.sampling.outage_codewords import Estimate
from rateplot.sampling.receiver_model import ReceiverModel, points

_LEAST_REST = 1e-4
"""With less probability beside the likeliest point, the rate's terms would cancel."""
_LARGE_LOSS = 0.3
"""A drawn symbol whose information density is so many nats below the entropy counts as a rare event."""
_SYMBOLS_IN_A_CODEWORD = 20_000


class Constellation(Input):
    @property
    def offers(self) -> Offer:
        return Offer.CONSTELLATION | offer_if(self.has_bit_labels, Offer.BIT_LABELS)

    @property
    def has_bit_labels(self) -> bool:
        raise NotImplementedError

    @property
    def is_fixed(self) -> bool:
        """Whether it is the same at each SNR."""
        return True

    def work(self, offers: Offer) -> float:
        """A table is built once, but an unknown gain takes an integral in each state."""
        return 10 if self.is_fixed and Offer.KNOWN_GAIN in offers else 4000

    def accuracy(self, offers: Offer) -> float:
        """Without the gain, a rate may be a difference of terms that are 50 times as large."""
        return 1e-12 if Offer.KNOWN_GAIN in offers else 5e-11

    def alphabet(self) -> Alphabet:
        """Before any shaping."""
        raise NotImplementedError

    def alphabets(self, setting: Setting) -> Iterator[tuple[Alphabet, IntArray]]:
        yield self.alphabet(), np.arange(len(setting))

    @property
    def entropy(self) -> float:
        return self.alphabet().entropy

    @property
    def has_shared_points(self) -> bool:
        return self.alphabet().by_label is not None

    def low_snr_series(self, setting: Setting) -> LowSnrSeries:
        """From the variance v and the pseudo-variance w, it is v and v^2 + |w|^2 (Prelov and Verdu 2004)."""
        ((alphabet, _),) = self.alphabets(setting)
        centred = alphabet.points - alphabet.probabilities @ alphabet.points
        return LowSnrSeries(alphabet.variance, alphabet.variance**2 + abs(alphabet.probabilities @ centred**2) ** 2)

    def terms(self, rate: Rate, gain: EffectiveGain, setting: Setting) -> Terms:
        columns = np.zeros((3, len(setting)))
        for alphabet, rows in self.alphabets(setting):
            try:
                terms = rate.alphabet_terms(alphabet, gain.of_rows(rows), setting.refinement)
            except NotConvergedError as error:
                raise NotConvergedError(str(error), int(rows[error.row])) from None
            columns[:, rows] = terms.stacked()
        return Terms(*columns)

    def information(self, setting: Setting) -> Information:
        return AlphabetInformation(self.alphabets(setting))

    # For the simulation

    def alphabet_in(self, context: SimulationContext) -> Alphabet:
        return self.alphabet()

    def sample(self, context: SimulationContext, count: int) -> ComplexArray:
        alphabet = self.alphabet_in(context)
        return context.random.choice(alphabet.points, count, p=alphabet.probabilities)

    def density(self, rate: Rate, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
        alphabet = self.alphabet_in(context)
        density = rate.alphabet_density(alphabet, context, receiver, symbols)
        # Near saturation, the few symbols that are nearly in error make all of the loss.
        context.events.update({"large loss": int((density < alphabet.entropy - _LARGE_LOSS).sum())})
        return density

    def information_in(self, context: SimulationContext) -> Callable[[float], Estimate]:
        """All SNRs share their symbols and noise, so that the estimate rises with the SNR."""
        alphabet, count = self.alphabet_in(context), _SYMBOLS_IN_A_CODEWORD
        u, noise = self.sample(context, count), context.normal(count)

        @cache
        def at(snr: float) -> Estimate:
            gain = np.full(count, snr**0.5 + 0j)
            receiver = points(np.ones((1, 1)), gain[:, None])
            both = np.array(
                [symbol_density(alphabet, receiver, Symbols(gain, u, gain * u + z)) for z in (noise, -noise)]
            )
            density, squares = both.mean(axis=0), ((both - both.mean()) ** 2).mean(axis=0)
            # Near saturation the loss comes from errors so rare that none may have been drawn.
            unseen = np.mean(density) / count
            std, most = np.sqrt(squares.mean() + np.array([0.0, squares.std() / count**0.5 + unseen])).tolist()
            return Estimate(float(np.mean(density)), float(np.std(density) / count**0.5 + unseen), std, most - std)

        return at


def alphabet_of(values: ComplexArray, weights: FloatArray, labels: IntArray) -> Alphabet:
    if 1 - weights.max() / weights.sum() < _LEAST_REST:
        raise InputError(f"one point has nearly all the probability; the others need at least {_LEAST_REST:g}")
    return Alphabet.scaled(values, weights, labels)


def is_a_power_of_two(count: int) -> bool:
    return count.bit_count() == 1
