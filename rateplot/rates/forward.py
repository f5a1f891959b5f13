"""The GMI of the best single AWGN model in each receiver state."""

from rateplot.channel.gain import EffectiveGain
from rateplot.core.arrays import Terms
from rateplot.core.setting import Setting
from rateplot.rates.base import Rate


class ForwardGmi(Rate):
    """The GMI of a receiver that assumes one AWGN channel in each of its states (K = 1)."""

    kind = "gmi"

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        return [gain.forward_gmi]
