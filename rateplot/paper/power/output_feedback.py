"""The schemes with output feedback: a block's first symbol probes the channel, and the receiver knows H."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from rateplot.core.arrays import FloatArray, divide, to_db
from rateplot.core.fields import Design, Number
from rateplot.core.results import Label, Result, Unit, declare
from rateplot.core.setting import RangeError, Setting
from rateplot.numerics.search import Axis
from rateplot.numerics.special import marcum_q_by_row
from rateplot.paper.cells import Cells
from rateplot.paper.channel import Channel
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.inputs import ConstantModulus
from rateplot.paper.power.allocation import States, allocate_power
from rateplot.paper.power.base import EARLY_POWER, LEVEL, Allocation, Power, Stage
from rateplot.paper.ranges import Range, RangeContext, fraction_axis, spaced

BURST_POWER = declare(Result("power_burst", "Burst power", Unit.POWER))
_LAST_STEP = 1e-7


_FIRST_POWER_AROUND_EVEN = (-50.0, -20.0, -8.0, -3.0, -1.0, 0.0, 1.0, 2.5)
_FIRST_POWER_AROUND_HALF = (-1.0, 1.0, 4.0, 12.0, 50.0)
_FIRST_POWER_WIDEST_STEP = 1.5


def _first_power_axis(part: Any, where: RangeContext) -> Axis:
    """A fraction of the block's energy. The grid points are closest where the first symbol is like any other."""
    even = -math.log(where.channel.block_length - 1)
    low = [even + offset for offset in _FIRST_POWER_AROUND_EVEN]
    high = [log_odds for log_odds in _FIRST_POWER_AROUND_HALF if log_odds > low[-1] + 0.5]
    # In a long block, a probe that just passes the threshold lies far from both.
    between = spaced(low[-1], high[0], _FIRST_POWER_WIDEST_STEP)[1:-1]
    return fraction_axis(where.channel.block_length * where.power / where.channel.mean_gain, low + between + high)


FIRST_POWER = Range(_first_power_axis)


class Probing(Power):
    work = 4

    @property
    def powers_every_state(self) -> bool:
        return False


def _known(probability: FloatArray, amplitude: FloatArray) -> EffectiveGain:
    """The probabilities need not sum to 1: the rest of the time, nothing is sent."""
    return EffectiveGain(probability, np.ones((1, 1, 1)), amplitude[..., None])


class Pilot(Probing):
    """A block's first symbol has the power `pilot` and a random phase. The other L - 1 symbols are Gaussian, and share
    the rest of the block's energy. They are sent only in the event E that the first output was strong. With their power
    Q, the rate is I(X_1;Y_1|H) / L + (1 - 1/L) E[Pr[E|G] log2(1 + G Q)], where Pr[E|G] = marcum_q(sqrt(2 G pilot),
    sqrt(2) threshold).

    Kramer (2023), (366).
    """

    kind = "pilot"
    pilot: Annotated[
        Design,
        Number(0, design=True),
        FIRST_POWER,
        Label("Pilot power $P_1$"),
        Field(description="P_1, at most the block's energy L P."),
    ]

    def allocate(self, channel: Channel, setting: Setting, power: FloatArray) -> Allocation:
        length, threshold = channel.block_length, setting.number(channel.csit, "threshold")
        _check_energy(setting.number(self, "pilot"), length, setting.power)
        pilot = channel.mean_gain * setting.number(self, "pilot")

        g, w = _rule(channel, pilot, threshold, setting.refinement)
        probe = np.sqrt(g * pilot[:, None])
        passing = w * marcum_q_by_row(np.sqrt(2) * probe, np.sqrt(2) * threshold)
        burst = divide(np.maximum(length * power - pilot, 0) / (length - 1), passing.sum(axis=1))
        stages = [
            Stage(1 / length, _known(w, probe), ConstantModulus()),
            Stage(1 - 1 / length, _known(passing, np.sqrt(g * burst[:, None]))),
        ]
        return Allocation(stages, {BURST_POWER: burst})


def _check_energy(pilot: FloatArray, length: int, power: FloatArray) -> None:
    if np.any(excess := pilot > length * power * (1 + 1e-14)):
        row = int(excess.argmax())
        raise RangeError(
            f"power.pilot is {pilot[row]:.6g} at SNR {to_db(power[row]):.6g} dB, but a block has only "
            f"the energy L P = {length * power[row]:.6g}; write the pilot as a multiple of P"
        )


def _rule(channel: Channel, pilot: FloatArray, threshold: FloatArray, refinement: int) -> tuple[FloatArray, FloatArray]:
    """Nodes for G. On finer rules, each row has panels around the gains that a high threshold just lets pass."""
    cells = Cells.whole(1)
    if refinement > 1 and channel.fading.is_continuous:
        centre, width = threshold * np.sqrt(pilot) / (1 + pilot), 6 / np.sqrt(1 + pilot)
        cells = Cells.cut_at(np.maximum(centre[:, None] + np.outer(width, [-1, 0, 1]), 0) ** 2)
        refinement -= 1
    g, w = channel.fading.rule(cells.edges[:, :-1], cells.edges[:, 1:], refinement)
    # With a mass of exactly 1, a coarse rule's error is the same in both terms, and cannot mislead the search.
    return g.reshape(len(g), -1), w.reshape(len(w), -1) / w.sum(axis=(1, 2))[:, None]


class OutputLevels(Probing):
    """A block's first symbol is Gaussian, with the power P_1. Its output is strong with the probability
    exp(-threshold^2 / (1 + G P_1)), and that bit selects the level Q of the other L - 1 symbols. The rate is E[log2(1 +
    G P_1)] / L + (1 - 1/L) E[log2(1 + G Q)].

    Kramer (2023), (355).
    """

    def unknowns(self, channel: Channel) -> dict[str, Range]:
        return {"first": FIRST_POWER}

    def allocate(self, channel: Channel, setting: Setting, power: FloatArray) -> Allocation:
        length, first = channel.block_length, channel.mean_gain * setting.searched(self, "first")
        g, w = channel.fading.rule(np.zeros(len(setting)), np.full(len(setting), np.inf), setting.refinement, effort=2)
        # With a mass of exactly 1, a coarse rule's error is the same in both terms, and cannot mislead the search.
        w = w / w.sum(axis=1, keepdims=True)
        exponent = -(setting.number(channel.csit, "threshold")[:, None] ** 2) / (1 + g * first[:, None])
        weight, gain = np.hstack([-np.expm1(exponent) * w, np.exp(exponent) * w]), np.tile(g, 2)

        states = States(weight, gain, None, runs=np.full(2, g.shape[1]))
        levels = allocate_power(states, np.maximum(length * power - first, 0) / (length - 1), None, _LAST_STEP)[0]
        stages = [
            Stage(1 / length, _known(w, np.sqrt(g * first[:, None]))),
            Stage(1 - 1 / length, _known(weight, np.sqrt(gain * levels.repeat(states.runs, axis=1)))),
        ]
        return Allocation(stages, {EARLY_POWER: first} | LEVEL.by_state(levels))
