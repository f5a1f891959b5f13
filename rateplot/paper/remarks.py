"""Which written keys make no difference in a plan. An extension registers those of its own kinds beside them."""

from collections.abc import Iterator
from functools import singledispatch
from typing import NamedTuple

import numpy as np

from rateplot.paper.block import Block
from rateplot.paper.cell_rates import CellGmi
from rateplot.paper.channel import Csit, NoCsit
from rateplot.paper.csir import Indicator
from rateplot.paper.csit import OutputFeedback, Quantized
from rateplot.paper.fading.base import Fading
from rateplot.paper.plan import Plan
from rateplot.paper.power.base import Constant, Power
from rateplot.paper.power.optimal import Optimal
from rateplot.paper.power.output_feedback import Probing
from rateplot.paper.power.truncated import Tmmse
from rateplot.paper.rates import Capacity


class Remark(NamedTuple):
    """A warning about one of a part's keys, or about the part if `key` is empty. It counts if the key was written."""

    key: str
    text: str

    @classmethod
    def no_effect(cls, key: str, reason: str) -> "Remark":
        return cls(key, f"has no effect here: {reason}")


@singledispatch
def remarks(part: object, plan: Plan) -> Iterator[Remark]:
    yield from ()


@singledispatch
def cautions(fading: Fading, plan: Plan) -> Iterator[str]:
    """Warnings that hold even if a key serves other curves too."""
    yield from ()


@remarks.register
def _indicator(csir: Indicator, plan: Plan) -> Iterator[Remark]:
    if plan.channel.is_unfaded:
        yield Remark.no_effect("threshold", "there is no `fading` to indicate")


@remarks.register
def _csit(csit: Csit, plan: Plan) -> Iterator[Remark]:
    channel = plan.channel
    if isinstance(csit, NoCsit):
        return
    if channel.early == 1:
        yield Remark.no_effect("", "it never arrives, since the block's `delay` is its `length`")
    elif channel.csit_helps_at_constant_power:
        return
    elif channel.has_no_csit:
        yield Remark.no_effect("", "it tells nothing of the fading; see `csir`")
    elif channel.is_unfaded and not (channel.csit.is_noisy() or plan.policy.truncates):
        yield Remark.no_effect("", "there is no `fading` to know of")
    elif plan.power_is_constant:
        yield Remark.no_effect("", "the power is constant; set `power`, as in `power: optimal`")


@remarks.register
def _quantized(csit: Quantized, plan: Plan) -> Iterator[Remark]:
    yield from _csit(csit, plan)
    gains = plan.channel.fading.values
    if csit.step == 0 or (gains is not None and isinstance(csit.step, float) and csit.step > gains[-1]):
        yield Remark("step", "puts all gains into one cell, so the CSIT tells nothing; the gains have the mean 1")


@remarks.register
def _output_feedback(csit: OutputFeedback, plan: Plan) -> Iterator[Remark]:
    if plan.channel.is_unfaded:
        yield Remark("", "tells nothing, since there is no `fading` to learn of")
    elif csit.threshold == 0:
        yield Remark("threshold", "is 0, so the feedback is always the same")


@remarks.register
def _policy(policy: Power, plan: Plan) -> Iterator[Remark]:
    channel, gains = plan.channel, plan.channel.fading.values
    # The capacity without fading is a usual reference, which names `optimal` to undo a policy from `defaults`.
    is_a_reference = isinstance(policy, Optimal) and isinstance(plan.rate, Capacity) and channel.is_unfaded
    if is_a_reference or isinstance(policy, Constant) or isinstance(plan.policy, Probing):
        return
    if channel.has_no_csit or channel.early == 1:
        yield Remark.no_effect("", "the transmitter knows nothing to adapt to; set `csit`, as in `csit: full`")
    elif channel.is_unfaded and (policy.adapts or not channel.csit.is_noisy()):
        yield Remark.no_effect("", "there is no `fading` to adapt to")
    if isinstance(policy, Tmmse) and gains is not None and np.count_nonzero(gains) == 1:
        yield Remark.no_effect("beta", "the `fading` has only one gain above 0")


@remarks.register
def _cells(rate: CellGmi, plan: Plan) -> Iterator[Remark]:
    if plan.receiver_knows_gain:
        for key in ("edges", "model"):
            yield Remark.no_effect(key, "the receiver knows the gain, so one model is exact; see `csir`")


@remarks.register
def _block(block: Block, plan: Plan) -> Iterator[Remark]:
    if plan.channel.needs_a_block:
        return
    if not block.delay:
        yield Remark.no_effect("", "a block matters only with a `delay` of the CSIT, or with pilots")
    elif plan.channel.has_no_csit:
        yield Remark.no_effect("", "there is no `csit` to delay")
