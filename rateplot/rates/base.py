"""What a rate is."""

import math
from collections.abc import Iterator, Sequence
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray
from rateplot.core.needs import NOTHING, Need, Offer
from rateplot.core.records import Part
from rateplot.core.results import Result, Results
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.integrals.outage_information import Information
from rateplot.numerics.alphabet import Alphabet
from rateplot.rates.matrices import mean_over_matrices
from rateplot.rates.solver import LowSnrSeries, Solver
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Symbols
from rateplot.sampling.outage_codewords import Codewords, Estimate
from rateplot.sampling.receiver_model import ReceiverModel


class Signal(Protocol):
    """An input, as a rate sees it."""

    def terms(self, rate: "Rate", gain: EffectiveGain, setting: Setting) -> Terms: ...

    def information(self, setting: Setting) -> Information: ...

    @property
    def entropy(self) -> float: ...

    @property
    def has_shared_points(self) -> bool: ...

    def low_snr_series(self, setting: Setting) -> LowSnrSeries: ...


class Stage(NamedTuple):
    """Some of a block's symbols, such as those before the CSIT arrives."""

    fraction: float
    gain: EffectiveGain
    input: Signal | None = None
    """If they are not the scenario's own symbols."""
    relative_snr: float = 1.0
    """At a constant power, their SNR over that with CSIT."""


class Rate(Part):
    slot = "rate"

    offers: ClassVar[Offer] = Offer.TIGHT_RATE
    shown: ClassVar[Result | None] = None
    """What its figure shows by default, if not the rate."""
    needs_moments_only: ClassVar[bool] = False
    """Whether its decoder uses no more than the gain's mean and variance."""
    accuracy: ClassVar[float] = 0.0
    """The relative error of what it computes without being refined."""

    @property
    def signed(self) -> bool:
        """Whether it is a bound, or an approximation, that can be negative."""
        return False

    @property
    def may_exceed_the_entropy(self) -> bool:
        """An approximation may."""
        return False

    def offers_with(self, offers: Offer) -> Offer:
        """What it offers besides, given what the other parts do."""
        return NOTHING

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield self.gaussian_input()
        yield self.no_learning(offers)

    def solver(self, channel: Channel, offers: Offer) -> Solver | None:
        """Its own method for this channel; None if it is computed from the effective gain."""
        return mean_over_matrices(channel, offers) if Offer.MATRICES in offers else None

    def gaussian_input(self) -> Need:
        return Need(Offer.GAUSSIAN_INPUT, f"the formula for {self.kind} holds only for a Gaussian input")

    def simple_gain(self, offers: Offer) -> Iterator[Need]:
        if Offer.CONSTELLATION in offers:
            yield Need(
                Offer.KNOWN_GAIN | Offer.DISCRETE_GAIN | Offer.ONE_GAIN_WHEN_ON | Offer.GAUSSIAN_GAIN,
                f"with a constellation, {self.kind} is built for a gain that is known, discrete or Gaussian for the "
                "receiver; this one is none of these",
            )

    def no_learning(self, offers: Offer) -> Need:
        """Within a block the receiver could estimate the gain from the data. Only rates that already assume a known
        gain stay valid.
        """
        is_tight = Offer.TIGHT_RATE in offers and offers & (Offer.GAUSSIAN_INPUT | Offer.CONSTELLATION)
        reason = f"a receiver can learn the gain within a block, and {self.kind} is not built for that"
        return Need(Offer.SINGLE_SYMBOLS | (Offer.KNOWN_GAIN if is_tight else NOTHING), reason)

    def work(self, channel: Channel) -> float:
        """Roughly how many array elements it takes for each node of the fading law."""
        return 1

    def why_zero(self, channel: Channel) -> str:
        if channel.phase == "uniform" and Offer.BEST_DECODER not in self.offers:
            return f"neither end knows the phase, which {self.kind} relies on"
        return "this lower bound is negative there" if self.signed else "the receiver knows nothing that it can use"

    def kinks(self, gain: EffectiveGain, setting: Setting) -> FloatArray | None:
        """The gains at which the rate is not smooth in the receiver's state, so that panels can end there."""
        return None

    def total(self, stages: Sequence[Stage], input: Signal, setting: Setting) -> tuple[Terms, Results]:
        """The terms of a whole block, and the rate's own columns. By default the stages add up."""
        terms = [(stage.input or input).terms(self, stage.gain, setting).times(stage.fraction) for stage in stages]
        return sum(terms[1:], terms[0]), setting.varying(self)

    @property
    def results(self) -> set[Result]:
        """Those that `total` returns."""
        return set(map(self.result, self.varying_keys))

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        raise NotImplementedError

    # Limits from theory. The stages are those at P = 1, in a setting of one row, of powers that are proportional to P.

    def low_snr_series(self, stages: Sequence[Stage], input: Signal, setting: Setting) -> LowSnrSeries:
        symbol = input.low_snr_series(setting)
        of_stages = np.array([self.series_of(stage.gain, symbol) for stage in stages])
        return LowSnrSeries(*np.array([stage.fraction for stage in stages]) @ of_stages)

    def series_of(self, gain: EffectiveGain, symbol: LowSnrSeries) -> LowSnrSeries:
        """`symbol` is the series of the input's information without fading."""
        return LowSnrSeries()

    def high_snr_limit(self, stages: Sequence[Stage], input: Signal, setting: Setting) -> float:
        """In nats; infinite if the rate grows without bound, and NaN if theory does not tell."""
        return sum(stage.fraction * self.limit_of(stage.gain, input) for stage in stages)

    def limit_of(self, gain: EffectiveGain, input: Signal) -> float:
        return math.nan

    def fixed_nats(self, setting: Setting) -> FloatArray | None:
        """The code's rate, if it is given."""
        return None

    @property
    def has_a_fixed_code(self) -> bool:
        return False

    @property
    def needs_one_snr(self) -> bool:
        """Whether its code surely succeeds from some SNR on, and fails below. The best input then needs the least."""
        return False

    def density(self, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
        """For the simulation: log q(y|u) / q(y) of each symbol, by the rate's definition. It must not use `terms`."""
        raise NotImplementedError

    def carried(self, context: SimulationContext, codewords: Codewords) -> Codewords:
        """The drawn codewords, with whatever else is random about the rate that they carry."""
        return codewords

    def estimate(self, context: SimulationContext, codewords: Codewords, claim: float) -> Estimate:
        """Takes the place of `density` if it offers `QUASI_STATIC`. The `claim` serves only to break ties."""
        raise NotImplementedError

    def estimate_outage(self, context: SimulationContext, codewords: Codewords) -> tuple[float, float]:
        """If it reports an outage probability: the fraction of the codewords that fail, and its standard error."""
        raise NotImplementedError

    # `terms` and `density` for a constellation

    def alphabet_terms(self, alphabet: Alphabet, gain: EffectiveGain, refinement: int) -> Terms:
        raise NotImplementedError

    def alphabet_density(
        self, alphabet: Alphabet, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols
    ) -> FloatArray:
        raise NotImplementedError


class OutputIntegral(Rate):
    """A rate that takes an integral over the output."""

    most_branches: ClassVar[int] = 256
    """The most pieces into which transmitter states that the receiver does not know may cut the gain's law."""

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield from super().needs(channel, offers)
        yield from self.few_branches(channel)

    def series_of(self, gain: EffectiveGain, symbol: LowSnrSeries) -> LowSnrSeries:
        """At low SNR only the gain's mean carries information (Verdu 2002), and a tight rate gets all of it."""
        return (
            LowSnrSeries(symbol.first * gain.average(gain.mean**2).item())
            if Offer.TIGHT_RATE in self.offers
            else LowSnrSeries()
        )

    def few_branches(self, channel: Channel) -> Iterator[Need]:
        if channel.csit.branches(channel) > self.most_branches:
            bits = self.most_branches.bit_length() - 1
            reason = (
                f"{self.kind} is built for at most {bits} exact or {bits // 2} noisy bits of CSIT that the receiver "
                "does not know"
            )
            yield Need(Offer.KNOWN_GAIN | Offer.ONE_LEVEL | Offer.FED_BACK, reason)

    def work(self, channel: Channel) -> float:
        return 50
