"""The scheme with one bit of output feedback (Kramer 2023, "Quantized Channel Output Feedback").

A block's first symbol has the power P_1 and a uniform phase. The other L - 1 symbols are sent only in the
event E that |Y_1| >= threshold, with the rest of the block's energy. The receiver knows H. The rate is

    (1/L) I(X_1; Y_1 | H) + (1 - 1/L) E[Pr[E | G] log(1 + G P_2 / Pr[E])],   P_1 + (L - 1) P_2 = L P.
"""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from rateplot.channel.fading import ContinuousFading
from rateplot.channel.model import Cells, Channel
from rateplot.channel.ranges import Range, Site, share_axis
from rateplot.core.arrays import FloatArray, Terms, divide, to_db
from rateplot.core.fields import Design, Number
from rateplot.core.setting import RangeError, Setting
from rateplot.integrals.phase_only import phase_only_information
from rateplot.numerics.search import Axis
from rateplot.numerics.special import marcum_q
from rateplot.power.base import Power


class _PilotPower(Range):
    """A share of the block's energy. The landmarks are closest where the pilot is like any other symbol."""

    _AROUND_EVEN = (-50.0, -20.0, -8.0, -3.0, -1.0, 0.0, 1.0, 2.5)
    _AROUND_HALF = (-1.0, 1.0, 4.0, 12.0, 50.0)

    def axis(self, part: Any, site: Site) -> Axis:
        even = -math.log(site.block_length - 1)
        low = [even + offset for offset in self._AROUND_EVEN]
        high = [log_odds for log_odds in self._AROUND_HALF if log_odds > low[-1] + 0.5]
        return share_axis(site.block_length * site.power, low + high)


class Pilot(Power):
    """A block's first symbol probes the channel, and the others are sent only if its output was strong."""

    kind = "pilot"
    work = 4
    pilot: Annotated[
        Design,
        Number(0, design=True),
        _PilotPower(),
        Field(description="P_1, at most the block's energy L P."),
    ]

    def terms(self, channel: Channel, length: int, setting: Setting) -> Terms:
        pilot, threshold = setting.number(self, "pilot"), setting.number(channel.csit, "threshold")
        energy = length * setting.power
        if np.any(excess := pilot > energy * (1 + 1e-14)):
            row = int(excess.argmax())
            raise RangeError(
                f"power.pilot is {pilot[row]:.6g} at SNR {to_db(setting.power[row]):.6g} dB, but a block has only "
                f"the energy L P = {energy[row]:.6g}; write the pilot as a multiple of P"
            )
        g, w = _rule(channel, pilot, threshold, setting.level)
        snr = g * pilot[:, None]
        passing = w * marcum_q(np.sqrt(2 * snr), np.sqrt(2) * threshold[:, None])
        burst = setting.report["power_burst"] = divide(
            np.maximum(energy - pilot, 0) / (length - 1), passing.sum(axis=1)
        )
        return [
            np.vecdot(w, phase_only_information(snr, setting.level)) / length,
            np.vecdot(passing, np.log1p(g * burst[:, None])) * (1 - 1 / length),
        ]


def _rule(channel: Channel, pilot: FloatArray, threshold: FloatArray, level: int) -> tuple[FloatArray, FloatArray]:
    """Nodes for G. Past the first level, panels end around the gains that a high threshold just lets pass."""
    cells = Cells.whole(len(pilot))
    if level > 1 and isinstance(channel.fading, ContinuousFading):
        centre, width = threshold * np.sqrt(pilot) / (1 + pilot), 6 / np.sqrt(1 + pilot)
        cells, level = (Cells.cut_at(np.maximum(centre[:, None] + np.outer(width, [-1, 0, 1]), 0) ** 2), level - 1)
    g, w = channel.fading.rule(cells.edges[:, :-1], cells.edges[:, 1:], level)
    # With a mass of exactly 1, a coarse rule's error is the same in both terms, and cannot mislead the search.
    return g.reshape(len(pilot), -1), w.reshape(len(pilot), -1) / w.sum(axis=(1, 2))[:, None]
