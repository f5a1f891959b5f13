"""The channels whose best input is found, as shared states (Kramer 2023, (138)); and why the others are refused."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.fields import OPTIMAL
from rateplot.core.setting import Setting
from rateplot.extensions.best_input.mass_points import MassPoints
from rateplot.extensions.best_input.states import SharedState
from rateplot.extensions.mimo.channels import MimoChannel
from rateplot.numerics.atoms import Atoms, gauss_rule
from rateplot.paper.channel import Channel
from rateplot.paper.csir import EstimateOfGivenError, Flipped, FullCsir, moments
from rateplot.paper.csit import Quantized, SameAsCsir
from rateplot.paper.fading.base import GainLaw
from rateplot.paper.fading.discrete import OnOff
from rateplot.paper.inputs import Input
from rateplot.paper.plan import Plan
from rateplot.paper.power.optimal import Optimal
from rateplot.paper.refusals import KNOWN_CAPACITY, NOT_THE_BEST_POWERS, Refusal, refusals

_REFINEMENT = 3
"""Of the law's own rule, from which rules with few nodes are made."""
_FLASH_POWER = 4.0
"""At low SNR, what is sent has about this power."""
_NEGLIGIBLE = 1e-9
"""A state whose probability is below this, times the power if that is below 1, adds nothing to the digits of a rate."""
_NEVER = 1e-300


class BestInput(Input):
    """The best one, with the best powers. It has a uniform phase and a few amplitudes, its rings. In each state that
    both ends know, it has rings of its own. For a bit that only the transmitter knows, the rings come in pairs.
    """


def with_the_best_input(plan: Plan) -> Plan:
    if isinstance(plan.channel, MimoChannel):
        return plan
    policy = plan.policy if plan.power_is_constant else plan.parts.policy
    is_too_late = plan.channel.early == 1 and plan.channel.block_length == 1
    channel = plan.channel.without_csit() if is_too_late else plan.channel
    return replace(plan, channel=channel, input=BestInput(), policy=policy, method="best input")


@refusals.register
def _best_input(input: BestInput, plan: Plan) -> Iterator[Refusal]:
    channel, csit = plan.channel, plan.channel.csit
    if not (channel.fading.gaussian or isinstance(channel.fading, OnOff)):
        yield Refusal(f"{KNOWN_CAPACITY}, or for on-off, Rayleigh and Rice fading with one antenna", "rate")
    if channel.block_length > 1:
        yield Refusal(f"{KNOWN_CAPACITY}, or without a block, within which it could learn the gain", "rate")
    if not _has_built_side_information(channel):
        yield Refusal(
            f"{KNOWN_CAPACITY}, or else with one of these: no CSI; full CSIT alone, for on-off fading; a `flipped` or "
            "`estimate` CSIR, with no CSIT or `csit: csir`; full CSIR and one noisy bit",
            "rate",
        )
    if isinstance(csit, Quantized) and csit.step == OPTIMAL:
        yield Refusal("the capacity with a noisy bit is built for a given step; give it a number", "csit")
    if not (isinstance(plan.parts.policy, Optimal) or channel.csit_is_useless):
        yield Refusal(NOT_THE_BEST_POWERS, "rate")


def _has_built_side_information(channel: Channel) -> bool:
    csir, csit = channel.csir, channel.csit
    if channel.has_no_csir:
        return channel.has_no_csit or (channel.has_full_csit and isinstance(channel.fading, OnOff))
    if isinstance(csir, Flipped | EstimateOfGivenError):
        return channel.has_no_csit or isinstance(csit, SameAsCsir)
    return isinstance(csir, FullCsir) and isinstance(csit, Quantized) and csit.bits == 1


@dataclass(frozen=True)
class ChannelAtPower:
    """The side information may depend on the power, through its expressions."""

    channel: Channel
    setting: Setting
    """With one row."""

    @property
    def power(self) -> float:
        """With the channel's mean gain."""
        return self.channel.mean_gain * float(self.setting.power[0])

    @property
    def shares_a_continuum(self) -> bool:
        return self.channel.csir.is_estimate and not self.channel.has_no_csit

    @property
    def receiver_has_a_continuum(self) -> bool:
        """One of its own."""
        return self.channel.csir.sees_gain and self.channel.fading.is_continuous and not self.shares_a_continuum

    def states(self, nodes: int, multiplier: float = 0.0) -> list[SharedState]:
        """A continuum of gains gets so many `nodes` in each cell. Shared cells follow the `multiplier`."""
        channel = self.channel
        if isinstance(channel.csit, Quantized):
            return [self._noisy_bit(channel.csit, nodes)]
        state = self._on_off() if isinstance(channel.fading, OnOff) else self._gaussian(nodes, multiplier)
        return _fed_back(state) if isinstance(channel.csit, SameAsCsir) else [state]

    def rings_by_state(self, inputs: Sequence[MassPoints]) -> list[tuple[FloatArray, FloatArray]]:
        """The amplitudes |X| and their probabilities, in each of the transmitter's states."""
        csit, unit = self.channel.csit, math.sqrt(self.channel.mean_gain)
        rings = [(amplitudes / unit, each.probabilities) for each in inputs for amplitudes in each.amplitudes.T]
        if self.channel.has_full_csit:
            return [(np.zeros(1), np.ones(1)), *rings]
        return rings[::-1] if isinstance(csit, Quantized) and self.setting.number(csit, "error")[0] > 0.5 else rings

    def _on_off(self) -> SharedState:
        csir, branches = self.channel.csir, np.array([[0.5, 0.5]])
        if isinstance(csir, Flipped):
            branches = _flips(self.setting.number(csir, "error")[0])
        los_mean = np.tile([0.0, math.sqrt(2)], (len(branches), 1))
        # A transmitter that knows H sends only while the channel is on.
        duty = 0.5 if self.channel.has_full_csit else 1.0
        return SharedState(1.0, np.full(len(branches), 1 / len(branches)), branches, los_mean, duties=(duty,))

    def _gaussian(self, nodes: int, multiplier: float) -> SharedState:
        """Given an estimate, H is Rice fading around it."""
        (los_power, variance), probability = moments(self.channel), np.ones(1)
        gain = np.array([los_power])
        if self.channel.csir.is_estimate:
            law, error = self.channel.csir.seen_gain(self.channel, self.setting)
            variance = 0.0 if error is None else float(error[0])
            cells = [(0.0, math.inf, nodes)]
            if self.shares_a_continuum:
                # Nothing is sent while the mean of |H|^2 is below the multiplier, and then only rare flashes.
                silent = max(multiplier - variance, 0.0)
                cells = [(0.0, silent, 1), (silent, multiplier, (nodes + 1) // 2), (multiplier, math.inf, nodes)]
            gain, probability = np.hstack([self._rule(law, *cell) for cell in cells])
        los_mean = np.sqrt(np.column_stack([gain, gain]))
        return SharedState(1.0, probability, np.tile([1.0, 0.0], (len(gain), 1)), los_mean, variance)

    def _noisy_bit(self, csit: Quantized, nodes: int) -> SharedState:
        """Both amplitudes have the same phase, since that lowers h(Y | A, H) and leaves h(Y | H) as it is."""
        law, step = self.channel.fading, self.setting.number(csit, "step")[0]
        below, above = self._rule(law, 0.0, step, nodes), self._rule(law, step, math.inf, nodes)
        gain, probability = np.hstack([below, above])
        # The search needs the larger amplitude last. A bit that is mostly wrong is read the other way round.
        error = self.setting.number(csit, "error")[0]
        branches = _flips(min(error, 1 - error)).repeat([below.shape[1], above.shape[1]], axis=0)
        duties = tuple(np.maximum(probability @ branches, _NEVER).tolist())
        return SharedState(1.0, probability, branches, np.sqrt(np.column_stack([gain, gain])), duties=duties)

    def _rule(self, law: GainLaw, low: float, high: float, nodes: int) -> FloatArray:
        """Gains and their probabilities, in two rows: a Gauss rule in log(1 + G P), as rates nearly follow that."""
        fine = Atoms(*(x.ravel() for x in law.rule(np.array([low]), np.array([high]), _REFINEMENT)))
        scale = max(self.power, _FLASH_POWER)
        logs, probability = gauss_rule(np.log1p(scale * fine.values), fine.probabilities, nodes)
        return np.stack([np.expm1(logs) / scale, probability])[:, probability > _NEGLIGIBLE * min(self.power, 1.0)]


def _flips(error: float) -> FloatArray:
    return np.array([[1 - error, error], [error, 1 - error]])


def _fed_back(state: SharedState) -> list[SharedState]:
    """Each of the receiver's states becomes a shared one."""
    return [
        SharedState(probability, np.ones(1), branches[None], los_mean[None], state.diffuse_variance)
        for probability, branches, los_mean in zip(
            state.receiver_probability.tolist(), state.branch_probability, state.los_mean, strict=True
        )
    ]
