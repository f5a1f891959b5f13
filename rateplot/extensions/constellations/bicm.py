"""Bit-interleaved coded modulation."""

import math
from collections.abc import Iterator

import numpy as np

from rateplot.core.terms import Terms
from rateplot.extensions.constellations.alphabet import Alphabet
from rateplot.extensions.constellations.alphabet_rates import alphabet_terms
from rateplot.extensions.constellations.coded_modulation import bits_table, with_a_known_gain
from rateplot.extensions.constellations.constellation import Constellation
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.limits import limit_with_a_known_gain, stage_limit
from rateplot.paper.plan import Plan
from rateplot.paper.rates import Rate
from rateplot.paper.refusals import Refusal, refusals


class Bicm(Rate):
    """BICM: the rate of a decoder that takes a label's bits B_i one by one, H(U) less the sum of H(B_i | Y, S_R)."""

    kind = "bicm"
    is_tight = False

    @property
    def signed(self) -> bool:
        return True


@alphabet_terms.register
def _of_the_bits(rate: Bicm, alphabet: Alphabet, gain: EffectiveGain, refinement: int) -> Terms:
    nats = with_a_known_gain(bits_table(alphabet), alphabet, gain)
    return Terms.of(nats, np.full_like(nats, -(alphabet.by_label or alphabet).dependence))


@stage_limit.register
def _limit(rate: Bicm, gain: EffectiveGain, input: Constellation) -> float:
    """Where nothing arrives, the bits of a shaped input cost their dependence, which is left to extrapolation.

    So are points with several labels.
    """
    limit = limit_with_a_known_gain(gain, input.entropy)
    return limit if math.isclose(limit, input.entropy, rel_tol=1e-9) and not input.has_shared_points else math.nan


@refusals.register
def _of_bicm(rate: Bicm, plan: Plan) -> Iterator[Refusal]:
    if not isinstance(plan.input, Constellation):
        yield Refusal("bicm needs a constellation, such as `input: 16-qam`")
    elif not plan.input.has_bit_labels:
        yield Refusal(
            "bicm needs 2^m points with the labels 0 to 2^m - 1; cross QAM has no Gray labels, so give it as `points`"
        )
    if not plan.receiver_knows_gain:
        yield Refusal("bicm is built for a receiver that knows the gain")
