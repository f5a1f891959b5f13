"""What an input is. The defaults are those of Gaussian symbols, for which every rate is written."""

from typing import ClassVar

from rateplot.channel.gain import EffectiveGain
from rateplot.core.arrays import ComplexArray, FloatArray, Terms
from rateplot.core.needs import Offer
from rateplot.core.records import Part
from rateplot.core.setting import Setting
from rateplot.rates import Rate
from rateplot.sampling.belief import Belief
from rateplot.sampling.draws import Symbols
from rateplot.sampling.lab import Lab


class Input(Part):
    slot = "input"

    offers: ClassVar[Offer] = Offer.GAUSSIAN_INPUT
    work: ClassVar[float] = 0
    """Roughly how many array elements it adds for each node of the fading law."""

    def simplest(self) -> "Input":
        """The plainest kind that sends the same."""
        return self

    @property
    def can_grow_rarer(self) -> bool:
        """Whether it may be sent ever more seldom as the power falls."""
        return False

    def terms(self, rate: Rate, gain: EffectiveGain, setting: Setting) -> Terms:
        return rate.terms(gain, setting)

    # For the simulation

    def sample(self, lab: Lab, count: int) -> ComplexArray:
        return lab.normal(count)

    def density(self, rate: Rate, lab: Lab, belief: Belief, symbols: Symbols) -> FloatArray:
        return rate.density(lab, belief, symbols)
