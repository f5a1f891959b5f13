"""What all inputs of finitely many points share."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rateplot.core.arrays import ComplexArray, FloatArray, IntArray
from rateplot.core.errors import InputError, NotConvergedError
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.extensions.constellations.alphabet import Alphabet
from rateplot.extensions.constellations.alphabet_rates import alphabet_terms
from rateplot.extensions.constellations.mercury import Mercury
from rateplot.paper.channel import Channel
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.inputs import Input, LowSnrSeries
from rateplot.paper.plan import Plan, extended
from rateplot.paper.rates import ForwardGmi, MutualInformation, Rate
from rateplot.paper.refusals import Refusal, refusals

_LEAST_REST = 1e-4
"""With less probability beside the likeliest point, the rate's terms would cancel."""


class Constellation(Input):
    @property
    def has_bit_labels(self) -> bool:
        raise NotImplementedError

    @property
    def is_fixed(self) -> bool:
        """Whether it is the same at each SNR."""
        return True

    def work(self, gain_is_known: bool) -> float:
        """A table is built once, but an unknown gain takes an integral in each state."""
        return 10 if self.is_fixed and gain_is_known else 4000

    def accuracy(self, gain_is_known: bool) -> float:
        """Without the gain, a rate may be a difference of terms that are 50 times as large."""
        return 1e-12 if gain_is_known else 5e-11

    def alphabet(self) -> Alphabet:
        """Before any shaping."""
        raise NotImplementedError

    def alphabets(self, setting: Setting) -> Iterator[tuple[Alphabet, IntArray]]:
        """Each alphabet, with the rows that use it."""
        yield self.alphabet(), np.arange(len(setting))

    @property
    def entropy(self) -> float:
        return self.alphabet().entropy

    @property
    def has_shared_points(self) -> bool:
        """Whether some point has several labels."""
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
                terms = alphabet_terms(rate, alphabet, _of_rows(gain, rows), setting.refinement)
            except NotConvergedError as error:
                raise NotConvergedError(str(error), int(rows[error.row])) from None
            columns[:, rows] = terms.stacked()
        return Terms(*columns)


def alphabet_of(values: ComplexArray, weights: FloatArray, labels: IntArray) -> Alphabet:
    if 1 - weights.max() / weights.sum() < _LEAST_REST:
        raise InputError(f"one point has nearly all the probability; the others need at least {_LEAST_REST:g}")
    return Alphabet.scaled(values, weights, labels)


def is_a_power_of_two(count: int) -> bool:
    return count.bit_count() == 1


def _of_rows(gain: EffectiveGain, rows: IntArray) -> "EffectiveGain":
    """Some of the powers, for a coherent gain."""
    shape = np.broadcast_shapes(gain.conditional.shape, gain.amplitude.shape)
    conditional, amplitude = (np.broadcast_to(values, shape)[rows] for values in (gain.conditional, gain.amplitude))
    diffuse_variance = None if gain.diffuse_variance is None else np.broadcast_to(gain.diffuse_variance, shape)[rows]
    return EffectiveGain(gain.probability[rows], conditional, amplitude, diffuse_variance=diffuse_variance)


@extended.register
def _with_mercury(input: Constellation, plan: Plan) -> Plan:
    if plan.seeks_best_powers and plan.rate.is_tight and plan.channel.receiver_knows_gain:
        return replace(plan, policy=Mercury(alphabets=input.alphabets))
    return plan


@refusals.register
def _of_the_gain(input: Constellation, plan: Plan) -> Iterator[Refusal]:
    is_simple = plan.receiver_knows_gain or plan.has_one_gain_when_on or plan.gain_is_gaussian
    if isinstance(plan.rate, ForwardGmi | MutualInformation) and not (is_simple or _has_few_real_gains(plan.channel)):
        reason = (
            f"with a constellation, {plan.rate.kind} is built for a gain that is known, discrete or Gaussian for the "
            "receiver; this one is none of these"
        )
        yield Refusal(reason, "rate")


def _has_few_real_gains(channel: Channel) -> bool:
    if channel.csir.sees_gain:
        return channel.receiver_knows_fading and channel.transmitter_states is not None
    return channel.fading.few_values is not None and channel.has_a_fixed_phase_throughout
