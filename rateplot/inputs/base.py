"""What an input is. The defaults are those of Gaussian symbols, for which every rate is written."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any

from rateplot.channel.gain import EffectiveGain
from rateplot.core.arrays import ComplexArray, FloatArray, IntArray
from rateplot.core.needs import Offer
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.data.keys import Sourced
from rateplot.integrals.outage_information import Information
from rateplot.numerics.alphabet import Alphabet
from rateplot.rates import Rate
from rateplot.rates.solver import LowSnrSeries
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Symbols
from rateplot.sampling.outage_codewords import Estimate
from rateplot.sampling.receiver_model import ReceiverModel

_ROUNDING = 1e-11
"""The relative rounding error of a drawn SNR."""


class Input(Sourced):
    slot = "input"
    shorthands = r"bpsk|qpsk|[0-9]+-?(psk|pam|qam)|(psk|pam|qam)-?[0-9]+"

    @classmethod
    def shorthand(cls, name: str) -> dict[str, Any] | None:
        """
        >>> Input.shorthand("16-qam"), Input.shorthand("qpsk")
        ({'kind': 'qam', 'order': '16'}, {'kind': 'psk', 'order': '4'})
        """
        name = {"bpsk": "2psk", "qpsk": "4psk"}.get(name, name)
        if not re.fullmatch(cls.shorthands, name):
            return None
        return {"kind": name.strip("-0123456789"), "order": name.strip("-pskaqm")}

    @property
    def offers(self) -> Offer:
        return Offer.GAUSSIAN_INPUT

    def work(self, offers: Offer) -> float:
        """Roughly how many array elements it adds for each node of the fading law."""
        return 0

    def accuracy(self, offers: Offer) -> float:
        """The relative error of its own integrals, if they are not refined with the others."""
        return 0.0

    def simplest(self) -> "Input":
        """The plainest kind that sends the same."""
        return self

    def terms(self, rate: Rate, gain: EffectiveGain, setting: Setting) -> Terms:
        return rate.terms(gain, setting)

    def information(self, setting: Setting) -> Information:
        return Information()

    @property
    def entropy(self) -> float:
        """In nats. If it varies with the power, this is the most that it can be."""
        return math.inf

    @property
    def has_shared_points(self) -> bool:
        """Whether some point has several labels."""
        return False

    def low_snr_series(self, setting: Setting) -> LowSnrSeries:
        """The series of its information without fading. Every proper input has that of log(1 + P)."""
        return LowSnrSeries(1.0, 1.0)

    def alphabets(self, setting: Setting) -> Iterator[tuple[Alphabet, IntArray]]:
        """If it offers `CONSTELLATION`: each alphabet, with the rows that use it."""
        raise NotImplementedError

    # For the simulation

    def alphabet_in(self, context: SimulationContext) -> Alphabet:
        raise NotImplementedError

    def sample(self, context: SimulationContext, count: int) -> ComplexArray:
        return context.normal(count)

    def energy(self, u: ComplexArray) -> FloatArray | float:
        """The energy of drawn symbols, if the simulation should check its mean; else 1."""
        return 1.0

    def density(self, rate: Rate, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
        return rate.density(context, receiver, symbols)

    def information_in(self, context: SimulationContext) -> Callable[[float], Estimate]:
        """What a codeword can carry at one known SNR."""
        return lambda snr: Estimate(
            math.log1p(snr), _ROUNDING * math.log1p(snr), math.sqrt(snr * (2 + snr)) / (1 + snr)
        )
