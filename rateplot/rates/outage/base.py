"""What the rates of quasi-static fading share. A codeword sees one gain, and fails if I(|A|^2) is below its rate."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, TypeAlias

from pydantic import Field

from rateplot.channel.link import Channel
from rateplot.channel.outage_snr import SnrLaw
from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.fields import Number, Truth
from rateplot.core.needs import NOTHING, Need, Offer, Remark
from rateplot.core.results import Accuracy, Result, Results, declare
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.integrals.outage_information import BlockInformation, Information
from rateplot.integrals.rate_law import RateLaw
from rateplot.numerics.tails import Tails
from rateplot.rates.base import Rate, Signal, Stage
from rateplot.rates.outage.of_matrices import MatrixOutage
from rateplot.rates.outage.short_codewords import ShortCodewords
from rateplot.rates.solver import Solution, Solver
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.outage_codewords import Codewords

OUTAGE_ERROR = Result("outage_error", "Error of the outage probability")
"""Only sampled matrices have one. It is infinite where the outage is too rare for them."""
OUTAGE_PROBABILITY = declare(
    Result(
        "outage_probability", "Outage probability", accuracy=Accuracy.RATE, is_a_probability=True, error=OUTAGE_ERROR
    )
)

Inversion: TypeAlias = Callable[[FloatArray, IntArray], FloatArray]
"""The SNR that all gains from a threshold up can be given, by the threshold and the row."""

_SHORT_WORK = 40
THRESHOLD_MARGIN = 1e-13
"""The best threshold is moved by this fraction to its safe side, so that it still works when it is rounded."""


class OutageRate(Rate):
    offers = Offer.QUASI_STATIC
    accuracy = 3e-11
    length: Annotated[
        int | None,
        Number(1, 1e9, whole=True),
        Field(description="A codeword's symbols, for the normal approximation; by default infinitely many."),
    ] = None
    log_term: Annotated[bool, Truth(), Field(description="Whether log(n) / 2n is added, for the length n.")] = False

    @property
    def signed(self) -> bool:
        return self.length is not None

    @property
    def may_exceed_the_entropy(self) -> bool:
        return self.length is not None

    @property
    def added_nats(self) -> float:
        return math.log(self.length) / (2 * self.length) if self.length and self.log_term else 0.0

    def work(self, channel: Channel) -> float:
        return _SHORT_WORK * (channel.transmitter_states or 1) ** channel.csit.is_noisy() if self.length else 1

    def remarks(self, channel: Channel, offers: Offer) -> Iterator[Remark]:
        if not self.length:
            yield Remark.no_effect("log_term", "it is for short codewords; set `length`")

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield Need(Offer.GAUSSIAN_INPUT | Offer.CONSTELLATION, "outage is built for Gaussian inputs and constellations")
        yield Need(Offer.KNOWN_GAIN, "outage is built for a receiver that knows the effective gain H sqrt(P(S_T))")
        if 0 < channel.early < 1:
            reason = "a codeword must see one gain, but its power changes when the CSIT arrives; leave `delay` out"
            yield Need(Offer.ONE_LEVEL, reason, "block")
        reason = (
            "outage is built for a policy and side information with given parameters, so give each a number; with full "
            "CSIT, `power: optimal` is the best policy of all"
        )
        yield Need(Offer.GIVEN_POLICY, reason)
        if self.length and Offer.MATRICES in offers:
            yield Need(
                NOTHING, "short codewords are built for one gain, not for a matrix; leave `length` out", "antennas"
            )
        if self.length and 0 < channel.early < 1 and channel.beam_gain > 1:
            yield Need(NOTHING, "a short codeword must see one SNR, but a beam changes it; leave `delay` out", "block")

    def total(self, stages: Sequence[Stage], input: Signal, setting: Setting) -> tuple[Terms, Results]:
        information, ratios = input.information(setting), snr_ratios(stages)
        if self.length:
            return self.over_short(
                ShortCodewords(snr_law_of(stages), information, self.length, self.added_nats), setting
            )
        if ratios[0] != 1:
            information = BlockInformation(information, [stage.fraction for stage in stages], ratios)
        return self.over(snr_law_of(stages), information, setting)

    def over(self, snr_law: SnrLaw, information: Information, setting: Setting) -> tuple[Terms, Results]:
        raise NotImplementedError

    def over_short(self, codewords: ShortCodewords, setting: Setting) -> tuple[Terms, Results]:
        raise NotImplementedError

    def solver(self, channel: Channel, offers: Offer) -> Solver | None:
        if Offer.MATRICES not in offers:
            return None
        return MatrixOutage(channel.ensemble, channel.antennas.decoder, channel.mean_gain, self)

    def over_matrices(self, law: RateLaw, setting: Setting) -> Solution:
        """For a setting of one row."""
        raise NotImplementedError

    def typical_error(self, law: RateLaw) -> float:
        """The relative error of its rate on a sampled law, which decides the size of the sample."""
        raise NotImplementedError

    def carried(self, context: SimulationContext, codewords: Codewords) -> Codewords:
        return codewords.of_length(self.length, self.added_nats, context.random) if self.length else codewords

    def inversion_threshold(
        self, tails: Tails, inversion: Inversion, information: Information, setting: Setting
    ) -> FloatArray:
        """With full CSIT, the best threshold below which a gain gets no power."""
        raise NotImplementedError


def snr_law_of(stages: Sequence[Stage]) -> SnrLaw:
    """The law of the SNR in a block's last symbols."""
    snr_law = stages[-1].gain.snr_law
    assert snr_law
    return snr_law


def snr_ratios(stages: Sequence[Stage]) -> list[float]:
    """Each stage's SNR over the last one's."""
    return [stage.relative_snr / stages[-1].relative_snr for stage in stages]
