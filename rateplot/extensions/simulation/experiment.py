"""A scenario as a random experiment. It joins the draws of the fading, the side information and the symbols."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rateplot.core.arrays import ComplexArray, FloatArray
from rateplot.extensions.best_input.channels import BestInput
from rateplot.extensions.mimo.channels import MimoChannel, transmit_antennas
from rateplot.extensions.simulation.context import SimulationContext
from rateplot.extensions.simulation.draws import Outcome, Reception, Symbols
from rateplot.extensions.simulation.fading_draws import draw_fading
from rateplot.extensions.simulation.matrix_links import MatrixLink
from rateplot.extensions.simulation.powers import transmit
from rateplot.extensions.simulation.probing_blocks import draw_blocks
from rateplot.extensions.simulation.receiver_model import ReceiverModel, learnt_from, points
from rateplot.extensions.simulation.rings import RingLink
from rateplot.extensions.simulation.side_information import data_power, feed_back, overhead, posterior, receive
from rateplot.extensions.simulation.symbols import density_of, draw_symbols
from rateplot.paper.channel import Channel
from rateplot.paper.plan import Plan
from rateplot.paper.power.base import EARLY_POWER
from rateplot.paper.power.output_feedback import Probing
from rateplot.paper.rates import ForwardGmi, HardeningBound

_TRAINING = 500_000
"""A receiver with few states learns the gain's law from this many draws."""
_PARTICLE_COUNTS = (96, 48)


def experiment(plan: Plan, context: SimulationContext) -> Callable[[int], Outcome]:
    """A function that makes a number of draws."""
    channel, policy = plan.channel, plan.policy
    data: Callable[[int], Outcome]
    if isinstance(policy, Probing):
        data = _exactly(lambda count: draw_blocks(policy, channel, context, count))
    elif isinstance(plan.input, BestInput):
        data = RingLink(channel, context).run
    elif isinstance(channel, MimoChannel):
        data = _exactly(MatrixLink(channel, context).symbols)
    else:
        data = _Block(plan, context).run
    unused, overhead_power = overhead(channel, context)

    def run(count: int) -> Outcome:
        density, power, coarse = (values * (1 - unused) for values in data(count))
        return Outcome(density, power + unused * overhead_power, coarse)

    return run


def received_snrs(plan: Plan, context: SimulationContext) -> Callable[[int], tuple[FloatArray, FloatArray]]:
    """For quasi-static fading, a function that draws the SNRs of a number of codewords, and their powers.

    If the SNR changes within a block, this is the constant SNR at which Gaussian symbols would carry as much.
    """
    block = _Block(plan, context)

    def run(count: int) -> tuple[FloatArray, FloatArray]:
        draws = block.draw(count)
        nats = sum(fraction * np.log1p(np.abs(draw.gain) ** 2) for fraction, _, draw in draws)
        # An inverted fade leaves a rounding error, which would hide that the SNRs are equal.
        mantissa, exponent = np.frexp(np.expm1(nats))
        return np.ldexp(mantissa.round(12), exponent), np.sum(
            [fraction * draw.power for fraction, _, draw in draws], axis=0
        )

    return run


def _exactly(draw: Callable[[int], tuple[FloatArray, FloatArray]]) -> Callable[[int], Outcome]:
    def run(count: int) -> Outcome:
        density, power = draw(count)
        return Outcome(density, power, density)

    return run


class _Block:
    """One draw of the fading for all of its symbols. The transmitter is told nothing until the delay is over."""

    def __init__(self, plan: Plan, context: SimulationContext) -> None:
        self.channel, self.context = plan.channel, context
        block = plan.parts.block
        early = (block.delay or 0) / block.length if block else 0.0
        fractions = {True: early, False: 1 - early}
        self.stages = [
            (fraction, _Stage(plan, context, is_early)) for is_early, fraction in fractions.items() if fraction
        ]

    def draw(self, count: int) -> "list[tuple[float, _Stage, _Draw]]":
        reception = _reception(self.channel, self.context, count)
        return [(fraction, stage, stage.draw(reception)) for fraction, stage in self.stages]

    def run(self, count: int) -> Outcome:
        return Outcome(
            *np.sum([fraction * np.array(stage.run(draw)) for fraction, stage, draw in self.draw(count)], axis=0)
        )


def _reception(channel: Channel, context: SimulationContext, count: int) -> Reception:
    return receive(channel.csir, channel, context, *draw_fading(channel.fading, context.random, count))


@dataclass(frozen=True)
class _Draw:
    reception: Reception
    power: FloatArray
    gain: ComplexArray


class _Stage:
    """The symbols of a block before the CSIT arrives, or those after."""

    def __init__(self, plan: Plan, context: SimulationContext, is_early: bool) -> None:
        self.context, self.is_early = context, is_early
        self.channel = plan.channel.without_csit() if is_early else plan.channel
        self.policy, self.rate, self.input = plan.policy, plan.rate, plan.input
        self.has_one_level = is_early or plan.power_is_constant
        # A beam along the channel vector puts all of P on the summed gains. Without one, each antenna sends P / tx.
        self.transmit_gain = 1.0 if self.channel.has_full_csit else 1 / transmit_antennas(self.channel)
        self.learnt = {} if self.channel.csir.sees_gain else self._learn()

    def run(self, draw: _Draw) -> Outcome:
        count = len(draw.gain)
        u, noise = draw_symbols(self.input, self.context, count), self.context.normal(count)
        densities = np.zeros((2, count))
        for group, receivers in self._receiver_models(draw):
            gain, sent = draw.gain[group], u[group]
            # Z and -Z together cancel the term of order sqrt(P), which would swamp a rate of order P.
            for z in (noise[group], -noise[group]):
                symbols = Symbols(gain, sent, gain * sent + z)
                densities[:, group] += [
                    density_of(self.input, self.rate, self.context, b, symbols) / 2 for b in receivers
                ]
        return Outcome(densities[0], draw.power, densities[1])

    def draw(self, reception: Reception) -> _Draw:
        channel, context = self.channel, self.context
        feedback = feed_back(channel.csit, channel, context, reception)
        if self.is_early:
            power = np.full(len(reception.h), context.design.get(EARLY_POWER, data_power(context)))
        else:
            power = transmit(self.policy, channel, context, feedback, reception.state)
        # A phase that is undone in full leaves no rounding behind, so that the receiver can see that it was.
        h = np.abs(reception.h) + 0j if channel.has_full_csit else reception.h * feedback.rotation
        return _Draw(
            replace(reception, h_estimate=reception.h_estimate * feedback.rotation),
            power,
            h * np.sqrt(self.transmit_gain * power),
        )

    def _learn(self) -> dict[int, list[ReceiverModel]]:
        draw, uniform_phase = (
            self.draw(_reception(self.channel, self.context, _TRAINING)),
            self.channel.phase == "uniform",
        )
        states = draw.reception.state
        learnt = {s: learnt_from(draw.gain[states == s], uniform_phase=uniform_phase) for s in np.unique(states)}
        if self.has_one_level and (law := self.channel.gaussian_at_constant_power):
            moments = (np.sqrt(law[0] * draw.power[0]), law[1] * draw.power[0])
            return {state: [replace(b, gaussian=moments) for b in receivers] for state, receivers in learnt.items()}
        return learnt

    def _receiver_models(self, draw: _Draw) -> Iterator[tuple[Any, list[ReceiverModel]]]:
        """Groups of draws, each with its receiver model and perhaps a coarser one."""
        if self.learnt:
            yield from ((draw.reception.state == state, receivers) for state, receivers in self.learnt.items())
        elif draw.reception.error or not self._knows_the_power():
            yield slice(None), [self._seen(draw, size) for size in _PARTICLE_COUNTS]
        else:
            yield slice(None), [points(np.ones((1, 1)), draw.gain[:, None])]

    def _knows_the_power(self) -> bool:
        return self.has_one_level or self.channel.receiver_knows_csit

    def _seen(self, draw: _Draw, size: int) -> ReceiverModel:
        """The model of a receiver that sees the gain, but not quite: its estimate errs, or the power is unknown."""
        channel, context, reception = self.channel, self.context, draw.reception
        probability, power = np.ones((1, 1)), draw.power[:, None]
        if not self._knows_the_power():
            states = posterior(channel.csit, channel, context, reception, size)
            probability = np.stack([probabilities for probabilities, _ in states], axis=1)
            together = replace(states[0][1], **_joined([feedback for _, feedback in states]))
            power = transmit(self.policy, channel, context, together, together.state).reshape(len(states), -1).T

        mean, variance = reception.h_estimate[:, None] * np.sqrt(power), reception.error * power
        gaussian = (mean[:, 0], variance[:, 0]) if power.shape[1] == 1 else None
        if not reception.error or isinstance(self.rate, ForwardGmi | HardeningBound):
            return ReceiverModel(probability, mean, np.abs(mean) ** 2 + variance, gaussian=gaussian)
        weights, offsets = context.gaussian_points(size)
        gains = (mean[..., None] + np.sqrt(variance)[..., None] * offsets).reshape(len(mean), -1)
        return replace(
            points((probability[..., None] * weights).reshape(len(probability), -1), gains), gaussian=gaussian
        )


def _joined(feedbacks: list[Any]) -> dict[str, Any]:
    return {key: np.concatenate([getattr(feedback, key) for feedback in feedbacks]) for key in ("state", "gain")}
