"""The scheme with one bit of output feedback (Kramer 2023, "Quantized Channel Output Feedback").

A block's first symbol has the power P_1 and a uniform phase. The other L - 1 symbols are sent only in the
event E that |Y_1| >= threshold, with the rest of the block's energy. The receiver knows H. The rate is

    (1/L) I(X_1; Y_1 | H) + (1 - 1/L) E[Pr[E | G] log(1 + G P_2 / Pr[E])],   P_1 + (L - 1) P_2 = L P.
"""

import math
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from scipy.special import i0e

from rateplot.channel.cells import Cells
from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.channel.ranges import Range, Site, share_axis
from rateplot.core.arrays import FloatArray, divide, to_db
from rateplot.core.fields import Design, Number
from rateplot.core.needs import NOTHING, Need, Offer
from rateplot.core.setting import RangeError, Setting
from rateplot.inputs.constant_modulus import ConstantModulus
from rateplot.numerics.search import Axis
from rateplot.numerics.special import marcum_q
from rateplot.power.base import Allocation, Power
from rateplot.rates.base import Stage
from rateplot.sampling.lab import Lab
from rateplot.sampling.metrics import awgn_metric


class _PilotPower(Range):
    """A share of the block's energy. The landmarks are closest where the pilot is like any other symbol."""

    _AROUND_EVEN = (-50.0, -20.0, -8.0, -3.0, -1.0, 0.0, 1.0, 2.5)
    _AROUND_HALF = (-1.0, 1.0, 4.0, 12.0, 50.0)

    def axis(self, part: Any, site: Site) -> Axis:
        even = -math.log(site.block_length - 1)
        low = [even + offset for offset in self._AROUND_EVEN]
        high = [log_odds for log_odds in self._AROUND_HALF if log_odds > low[-1] + 0.5]
        return share_axis(site.block_length * site.power / site.mean_gain, low + high)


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

    def offers(self, channel: Channel) -> Offer:
        return Offer.PROBING | Offer.KNOWN_GAIN

    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]:
        yield Need(
            Offer.OUTPUT_FEEDBACK, "`csit: output` and `power: pilot` are one scheme, and go only together", "csit"
        )
        if (Offer.SEEN_FADING | Offer.OWN_CSIR) not in offers:
            yield Need(NOTHING, "the pilot scheme is built for a receiver that knows H", "csir")
        yield Need(Offer.GAUSSIAN_INPUT, "the pilot scheme has its own input", "input")
        yield Need(Offer.BEST_DECODER, "the pilot scheme's rate is a mutual information, not a capacity or GMI", "rate")
        if not channel.block or channel.block.length < 2 or channel.block.delay not in (None, 1):
            yield Need(NOTHING, "the pilot scheme needs a `block` of length 2 or more, and its delay is 1", "block")

    def allocate(self, channel: Channel, setting: Setting, power: FloatArray) -> Allocation:
        assert channel.block
        length, threshold = channel.block.length, setting.number(channel.csit, "threshold")
        _check_energy(setting.number(self, "pilot"), length, setting.power)
        pilot = channel.mean_gain * setting.number(self, "pilot")

        g, w = _rule(channel, pilot, threshold, setting.level)
        probe = np.sqrt(g * pilot[:, None])
        passing = w * marcum_q(np.sqrt(2) * probe, np.sqrt(2) * threshold[:, None])
        burst = divide(np.maximum(length * power - pilot, 0) / (length - 1), passing.sum(axis=1))
        stages = [
            Stage(1 / length, _known(w, probe), ConstantModulus()),
            Stage(1 - 1 / length, _known(passing, np.sqrt(g * burst[:, None]))),
        ]
        return Allocation(stages, {"power_burst": burst})

    def mean_power(self, channel: Channel, lab: Lab, g: FloatArray) -> FloatArray:
        assert channel.block
        pilot, threshold, share = (
            channel.mean_gain * lab.number(self, "pilot"),
            lab.number(channel.csit, "threshold"),
            1 / channel.block.length,
        )
        passing = marcum_q(np.sqrt(2 * g * pilot), np.full_like(g, np.sqrt(2) * threshold))
        return share * pilot + (1 - share) * passing * lab.design["power_burst"]

    def simulate(self, channel: Channel, lab: Lab, count: int) -> tuple[FloatArray, FloatArray]:
        """A block's first symbol, and one that stands for the others."""
        assert channel.block
        g, phase = channel.fading.sample_complex(lab.random, count)
        h, pilot, burst = np.sqrt(g) * phase, channel.mean_gain * lab.number(self, "pilot"), lab.design["power_burst"]
        x, u = np.sqrt(pilot) * np.exp(2j * np.pi * lab.random.random(count)), lab.normal(count)
        density, power, share, noise = np.zeros(count), np.zeros(count), 1 / channel.block.length, lab.normal(2, count)
        for first, second in (noise, -noise):
            heard, sent = np.abs(h * x + first), np.abs(h * x)
            probe = (heard - sent) ** 2 - np.log(i0e(2 * heard * sent)) - np.abs(first) ** 2
            strong = lab.note("strong", heard >= lab.number(channel.csit, "threshold"))
            rest = awgn_metric(h * np.sqrt(burst) * u + second, u, h * np.sqrt(burst), 1.0)
            density += share * probe + (1 - share) * np.where(strong, rest, 0.0)
            power += share * pilot + (1 - share) * np.where(strong, burst, 0.0)
        return density / 2, power / 2


def _known(probability: FloatArray, amplitude: FloatArray) -> EffectiveGain:
    """The probabilities need not sum to 1: the rest of the time, nothing is sent."""
    return EffectiveGain(probability, np.ones((1, 1, 1)), amplitude[..., None])


def _check_energy(pilot: FloatArray, length: int, power: FloatArray) -> None:
    if np.any(excess := pilot > length * power * (1 + 1e-14)):
        row = int(excess.argmax())
        raise RangeError(
            f"power.pilot is {pilot[row]:.6g} at SNR {to_db(power[row]):.6g} dB, but a block has only "
            f"the energy L P = {length * power[row]:.6g}; write the pilot as a multiple of P"
        )


def _rule(channel: Channel, pilot: FloatArray, threshold: FloatArray, level: int) -> tuple[FloatArray, FloatArray]:
    """Nodes for G. Past the first level, panels end around the gains that a high threshold just lets pass."""
    cells = Cells.whole(len(pilot))
    if level > 1 and channel.fading.is_continuous:
        centre, width = threshold * np.sqrt(pilot) / (1 + pilot), 6 / np.sqrt(1 + pilot)
        cells = Cells.cut_at(np.maximum(centre[:, None] + np.outer(width, [-1, 0, 1]), 0) ** 2)
        level -= 1
    g, w = channel.fading.rule(cells.edges[:, :-1], cells.edges[:, 1:], level)
    # With a mass of exactly 1, a coarse rule's error is the same in both terms, and cannot mislead the search.
    return g.reshape(len(pilot), -1), w.reshape(len(pilot), -1) / w.sum(axis=(1, 2))[:, None]
