"""The lower bound that is made for channel hardening."""

from rateplot.channel.gain import EffectiveGain
from rateplot.core.arrays import Terms
from rateplot.core.setting import Setting
from rateplot.numerics.special import jensen_gap
from rateplot.rates.base import Rate


class HardeningBound(Rate):
    """E log(1 + |A|^2) - E log(1 + Var[A|S_R]), which is good when the gain hardly varies.

    I(U;Y|A) less an upper bound on I(A;Y|U); Kramer (2023), "Example: On-Off Fading", last remark.
    """

    kind = "hardening-bound"
    signed = True

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        # The same number as the GMI less a Jensen gap, where the terms of order P do not cancel.
        mixture = gain.mixture(setting.level)
        return [gain.forward_gmi, -gain.average(jensen_gap(mixture.share, mixture.amplitude**2))]
