"""The rates of Kramer (2023), in nats, for the effective gain F. See `cell_rates.py` for cells of outputs."""

from typing import ClassVar

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.records import Part
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.numerics.special import divergence_density, jensen_gap
from rateplot.paper.channel import Channel
from rateplot.paper.fading.rayleigh import Rayleigh
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.integrals.energy import Output, reverse_gmi_density
from rateplot.paper.integrals.real_gain import real_mixture_terms
from rateplot.paper.integrals.two_gains import pair_terms
from rateplot.paper.integrals.unknown_phase import unknown_phase_terms


class Rate(Part):
    """A function of the law of the effective gain, for Gaussian symbols."""

    slot = "rate"

    is_tight: ClassVar[bool] = True
    """Whether it is the mutual information if the receiver knows the effective gain."""

    @property
    def signed(self) -> bool:
        """Whether it is a bound, or an approximation, that can be negative."""
        return False

    def work(self, channel: Channel) -> float:
        """Roughly how many array elements it takes for each node of the fading law."""
        return 1

    def why_zero(self, channel: Channel) -> str:
        if channel.phase == "uniform":
            return f"neither end knows the phase, which {self.kind} relies on"
        return "this lower bound is negative there" if self.signed else "the receiver knows nothing that it can use"

    def kinks(self, gain: EffectiveGain, setting: Setting) -> FloatArray | None:
        """The gains at which the rate is not smooth in the receiver's state, so that panels can end there."""
        return None

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        raise NotImplementedError


class OutputIntegral(Rate):
    """A rate that takes an integral over the output."""

    most_branches: ClassVar[int] = 256
    """The most pieces into which transmitter states that the receiver does not know may cut the gain's law."""

    def work(self, channel: Channel) -> float:
        return 50


class Capacity(Rate):
    """The capacity: the highest rate of any input and any powers.

    With a known F it is E log(1 + |F|^2).

    Kramer (2023), (138), and Propositions 2 and 3.
    """

    kind = "capacity"

    @staticmethod
    def nats(gain: EffectiveGain) -> FloatArray:
        return gain.expectation(np.log1p(gain.amplitude**2))

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        return Terms.of(self.nats(gain))


class ForwardGmi(Rate):
    """The GMI with K = 1: the rate of a receiver that assumes one AWGN channel in each of its states S_R. For Gaussian
    symbols it is E[log2(1 + |E[F|S_R]|^2 / (1 + Var[F|S_R]))].

    Kramer (2023), Theorem 1 and (168).
    """

    kind = "gmi"

    @staticmethod
    def nats(gain: EffectiveGain) -> FloatArray:
        return gain.average(np.log1p(gain.mean**2 / (1 + gain.variance)))

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        return Terms.of(self.nats(gain))


class ReverseGmi(OutputIntegral):
    """The reverse-model GMI: the rate of a receiver that takes U to be Gaussian, given Y and its state S_R. It is
    -E[log2 Var[U | Y, S_R]].

    Kramer (2023), (139).
    """

    kind = "rgmi"

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        return Terms.of(Output(gain, setting.refinement).average_over_outputs(reverse_gmi_density))


class MutualInformation(OutputIntegral):
    """The mutual information: the rate of the best receiver for this input, given its state S_R. It is I(U;Y | S_R) =
    h(Y | S_R) - h(Y | U, S_R).

    That difference cancels at low SNR, so each kind of gain has a form that does not. For a real gain it is E log(1 +
    F^2) + I(F;Y) - I(F;Y|U).

    Kramer (2023), (138) and (160).
    """

    kind = "mi"
    most_branches = 16

    def work(self, channel: Channel) -> float:
        if channel.csir.sees_gain and (not channel.csit.is_noisy() or channel.transmitter_states == 2):
            return 150
        # An integral over the input too. A continuous law is summed up on a lattice, but atoms are met one by one.
        return 1500 if channel.fading.is_continuous and not channel.csir.sees_gain else 10_000

    def why_zero(self, channel: Channel) -> str:
        return "the receiver knows nothing that it can use"

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        output = Output(gain, setting.refinement)
        if gain.diffuse_variance is not None:
            return _gaussian_terms(gain, output)
        if not gain.coherent:
            output.expect_at_least(output.average_over_outputs(reverse_gmi_density))
            return unknown_phase_terms(output)
        if len(output.conditional) == 1:
            return Terms.of(Capacity.nats(gain))
        if len(output.conditional) == 2:
            return pair_terms(output)
        return real_mixture_terms(output)


def _gaussian_terms(gain: EffectiveGain, output: Output) -> Terms:
    """For F ~ CN(m, s): the GMI, plus log(1 + s) - E log(1 + s |U|^2), less Y's divergence from a Gaussian."""
    energy, weight = Rayleigh().rule(np.zeros(1), np.full(1, np.inf), output.refinement)
    gap = jensen_gap(weight, gain.variance[..., None] * energy)
    power = (output.conditional * output.power).sum(axis=0)
    output.floor = output.floor + gap[output.possible]

    def integrand(r: FloatArray, rows: IntArray) -> FloatArray:
        return divergence_density(*output.divergence_from(power, r, rows))

    return Terms.of(ForwardGmi.nats(gain), gain.average(gap), -output.integrate(integrand))


class HardeningBound(Rate):
    """A lower bound that is good when the gain hardly varies: E[log2(1 + |F|^2)] - E[log2(1 + Var[F|S_R])]. It is not
    the use-and-then-forget bound, which is `gmi`.

    It is I(U;Y|F) less an upper bound on I(F;Y|U).

    Kramer (2023), Remark 20 and (86).
    """

    kind = "hardening-bound"

    @property
    def signed(self) -> bool:
        return True

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        # The same number as the GMI less a Jensen gap, where the terms of order P do not cancel.
        mixture = gain.mixture(setting.refinement)
        return Terms.of(ForwardGmi.nats(gain), -gain.average(jensen_gap(mixture.conditional, mixture.amplitude**2)))
