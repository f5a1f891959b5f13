"""The capacity when the receiver knows the effective gain."""

from rateplot.channel.gain import EffectiveGain
from rateplot.core.arrays import Terms
from rateplot.core.setting import Setting
from rateplot.rates.base import Rate


class Capacity(Rate):
    """E log(1 + |A|^2) with the best powers; only where the receiver knows A.

    Kramer (2023), Propositions 2 and 3.
    """

    kind = "capacity"

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        return [gain.informed_rate]
