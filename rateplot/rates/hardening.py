"""The lower bound that is made for channel hardening."""

import numpy as np

from rateplot.channel.gain import EffectiveGain
from rateplot.core.setting import Setting
from rateplot.rates.base import Rate, Terms


class HardeningBound(Rate):
    """E log(1 + |A|^2) - E log(1 + Var[A|S_R]), which is good when the gain hardly varies.

    I(U;Y|A) less an upper bound on I(A;Y|U); Kramer (2023), "Example: On-Off Fading", last remark.
    """

    kind = "hardening-bound"
    signed = True

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        return [gain.mixture(setting.level).informed_rate, -gain.average(np.log1p(gain.variance))]
