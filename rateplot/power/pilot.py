"""The scheme with one bit of output feedback (Kramer 2023, `eq:ibm-cap-LB`).

A block's first symbol has the power P_1 and a uniform phase. The other L - 1 symbols are sent only in the
event E that |Y_1| >= threshold, with the rest of the block's energy. The receiver knows H. The rate is

    (1/L) I(X_1; Y_1 | H) + (1 - 1/L) E[Pr[E | G] log(1 + G P_2 / Pr[E])],   P_1 + (L - 1) P_2 = L P.
"""

from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.special import i0e

from rateplot.channel.cells import Cells
from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray, divide, to_db
from rateplot.core.fields import Design, Number
from rateplot.core.results import Label, Result, Unit, declare
from rateplot.core.setting import RangeError, Setting
from rateplot.inputs.constant_modulus import ConstantModulus
from rateplot.numerics.special import marcum_q, marcum_q_by_row
from rateplot.power.base import Allocation
from rateplot.power.probing import FirstPower, Probing, known
from rateplot.rates.base import Stage
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.receiver_model import awgn_metric

BURST_POWER = declare(Result("power_burst", "Burst power", Unit.POWER))


class Pilot(Probing):
    """A block's first symbol probes the channel, and the others are sent only if its output was strong."""

    kind = "pilot"
    pilot: Annotated[
        Design,
        Number(0, design=True),
        FirstPower(),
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
            Stage(1 / length, known(w, probe), ConstantModulus()),
            Stage(1 - 1 / length, known(passing, np.sqrt(g * burst[:, None]))),
        ]
        return Allocation(stages, {BURST_POWER: burst})

    def mean_power(self, channel: Channel, context: SimulationContext, g: FloatArray) -> FloatArray:
        pilot, threshold = channel.mean_gain * context.number(self, "pilot"), context.number(channel.csit, "threshold")
        fraction = 1 / channel.block_length
        passing = marcum_q(np.sqrt(2 * g * pilot), np.full_like(g, np.sqrt(2) * threshold))
        return fraction * pilot + (1 - fraction) * passing * context.design[BURST_POWER]

    def simulate(self, channel: Channel, context: SimulationContext, count: int) -> tuple[FloatArray, FloatArray]:
        """A block's first symbol, and one that stands for the others."""
        g, phase = channel.fading.sample_complex(context.random, count)
        h, pilot, burst = (
            np.sqrt(g) * phase,
            channel.mean_gain * context.number(self, "pilot"),
            context.design[BURST_POWER],
        )
        x, u = np.sqrt(pilot) * np.exp(2j * np.pi * context.random.random(count)), context.normal(count)
        density, power, fraction, noise = (
            np.zeros(count),
            np.zeros(count),
            1 / channel.block_length,
            context.normal(2, count),
        )
        for first, second in (noise, -noise):
            received, sent = np.abs(h * x + first), np.abs(h * x)
            probe = (received - sent) ** 2 - np.log(i0e(2 * received * sent)) - np.abs(first) ** 2
            strong = context.note("strong", received >= context.number(channel.csit, "threshold"))
            rest = awgn_metric(h * np.sqrt(burst) * u + second, u, h * np.sqrt(burst), 1.0)
            density += fraction * probe + (1 - fraction) * np.where(strong, rest, 0.0)
            power += fraction * pilot + (1 - fraction) * np.where(strong, burst, 0.0)
        return density / 2, power / 2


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
