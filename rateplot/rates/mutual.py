"""The mutual information."""

from collections.abc import Iterator

import numpy as np

from rateplot.channel.fading import Rayleigh
from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.needs import Need, Offer
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.integrals.coded_modulation import with_a_gaussian_gain, with_discrete_gains
from rateplot.integrals.energy import Output
from rateplot.integrals.real_gain import real_mixture_terms
from rateplot.integrals.two_gains import pair_terms
from rateplot.integrals.unknown_phase import unknown_phase_terms
from rateplot.numerics.alphabet import Alphabet
from rateplot.numerics.special import divergence_density, jensen_gap
from rateplot.rates.base import OutputIntegral
from rateplot.rates.reverse import reverse_gmi_density
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.demapper import symbol_density
from rateplot.sampling.draws import Symbols
from rateplot.sampling.receiver_model import ReceiverModel


class MutualInformation(OutputIntegral):
    """I(U;Y | S_R), the rate of the best receiver; `eq:IAYH` in Kramer (2023).

    h(Y) - h(Y|U) cancels at low SNR, so each kind of gain has a form that does not. For a real gain it is
    E log(1 + A^2) + I(A;Y) - I(A;Y|U).
    """

    kind = "mi"
    offers = Offer.TIGHT_RATE | Offer.BEST_DECODER
    most_branches = 16

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield self.no_learning(offers)
        yield from self.simple_gain(offers)
        reason = "mi needs a phase that is known or uniform, or else a gain that is Gaussian for the receiver"
        yield Need(Offer.KNOWN_GAIN | Offer.SIMPLE_PHASE | Offer.GAUSSIAN_GAIN, reason)
        yield from self.few_branches(channel)

    def work(self, channel: Channel) -> float:
        if channel.csir.sees_gain and (not channel.csit.is_noisy() or channel.transmitter_states == 2):
            return 150
        # An integral over the input too. A continuous law is summed up on a lattice, but atoms are met one by one.
        return 1500 if channel.fading.is_continuous and not channel.csir.sees_gain else 10_000

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        output = Output(gain, setting.refinement)
        if gain.diffuse_variance is not None:
            return _gaussian_terms(gain, output)
        if not gain.coherent:
            output.expect_at_least(output.average_over_outputs(reverse_gmi_density))
            return unknown_phase_terms(output)
        if len(output.conditional) == 1:
            return Terms.of(gain.informed_rate)
        if len(output.conditional) == 2:
            return pair_terms(output)
        return real_mixture_terms(output)

    def density(self, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
        return receiver.information_density(symbols)

    def alphabet_terms(self, alphabet: Alphabet, gain: EffectiveGain, refinement: int) -> Terms:
        if gain.diffuse_variance is not None:
            return Terms.of(with_a_gaussian_gain(alphabet, gain, refinement))
        return Terms.of(with_discrete_gains(alphabet, gain.mixture(refinement=0), refinement))

    def alphabet_density(
        self, alphabet: Alphabet, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
    ) -> FloatArray:
        return symbol_density(alphabet, receiver, symbols)


def _gaussian_terms(gain: EffectiveGain, output: Output) -> Terms:
    """For A ~ CN(m, s): the GMI, plus log(1 + s) - E log(1 + s |U|^2), less Y's divergence from a Gaussian."""
    energy, weight = Rayleigh().rule(np.zeros(1), np.full(1, np.inf), output.refinement)
    gap = jensen_gap(weight, gain.variance[..., None] * energy)
    power = (output.conditional * output.power).sum(axis=0)
    output.floor = output.floor + gap[output.possible]

    def integrand(r: FloatArray, rows: IntArray) -> FloatArray:
        return divergence_density(*output.divergence_from(power, r, rows))

    return Terms.of(gain.forward_gmi, gain.average(gap), -output.integrate(integrand))
