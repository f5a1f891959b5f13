"""The joint law of the fading and the two states, as weighted nodes, before any power is chosen."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray, divide
from rateplot.numerics.condensed import on_common_gains
from rateplot.numerics.rice import rice_rule
from rateplot.paper.gain import Branches, EffectiveGain
from rateplot.paper.profile import Profile

_MANY_STATES = 8


@dataclass(frozen=True)
class Joint:
    """Arrays have the axes (power, receiver state, component), and broadcast."""

    weight: FloatArray
    gain: FloatArray
    """G, or with an estimated CSIR the estimate's |E[H|S_R]|^2."""
    state: IntArray
    """The transmitter's state, with the axes (receiver state, component)."""
    states: int
    coherence: FloatArray | float = 1.0
    diffuse_variance: FloatArray | None = None
    """Var[H|S_R] with an estimated CSIR; one value for each power."""
    branches: tuple[Branches, IntArray] | None = None
    """The branches, still without a profile, and the transmitter's state on each."""
    location: FloatArray | None = None
    """The gain that each receiver state stands for, if the receiver sees one."""
    variable: FloatArray | None = None
    """If the transmitter's states are the nodes of a continuous variable other than the gain, its value in each."""

    def flat(self, values: FloatArray | IntArray) -> FloatArray:
        return np.broadcast_to(values, self.weight.shape).reshape(len(self.weight), -1)

    def by_state(self, values: FloatArray) -> FloatArray:
        """Sums over the components that share a transmitter state: (power, receiver state, that state)."""
        rows = self.weight.shape[:2]
        index = self.states * np.arange(np.prod(rows)).reshape(*rows, 1) + self.state
        sums = np.bincount(self.flat(index).ravel(), self.flat(values).ravel(), np.prod(rows) * self.states)
        return sums.reshape(*rows, self.states)

    def by_transmitter(self, values: FloatArray) -> FloatArray:
        """Sums over all that shares a transmitter state: (power, that state)."""
        index = self.states * np.arange(len(self.weight))[:, None, None] + self.state
        sums = np.bincount(self.flat(index).ravel(), self.flat(values).ravel(), len(self.weight) * self.states)
        return sums.reshape(-1, self.states)

    @cached_property
    def state_probability(self) -> FloatArray:
        return self.by_transmitter(self.weight)

    @property
    def mean(self) -> FloatArray:
        """E[H] at each node, along the phase that the transmitter or the receiver has undone."""
        return np.sqrt(self.gain) * self.coherence

    @property
    def mean_square(self) -> FloatArray:
        """E|H|^2 at each node."""
        return self.gain if self.diffuse_variance is None else self.gain + self.diffuse_variance[:, None, None]

    @cached_property
    def runs(self) -> IntArray:
        """How many receiver states go with each transmitter state, if the receiver knows that one."""
        return np.bincount(np.broadcast_to(self.state[:, 0], self.weight.shape[1]), minlength=self.states)

    def revealed(self, refinement: int) -> "Joint":
        """The law for a receiver that knows H and S_T, with its states sorted by the transmitter's."""
        if self.diffuse_variance is not None:
            radius, conditional = rice_rule(
                np.sqrt(self.gain), np.sqrt(self.diffuse_variance)[:, None, None], 0.0, np.inf, refinement
            )
            if self.weight.shape[2] >= _MANY_STATES:
                return self._condensed(radius[:, :, 0] ** 2, conditional[:, :, 0], refinement)
            weight = self.weight[..., None] * conditional
            gain, state = np.broadcast_to(radius**2, weight.shape), self.state.repeat(conditional.shape[-1], axis=1)
            shape = (*weight.shape[:2], -1)
            return Joint(weight.reshape(shape), gain.reshape(shape), state, self.states).revealed(refinement)
        if self.weight.shape[2] == 1 and np.ndim(self.coherence) == 0 and self.coherence == 1:
            return self
        state = np.broadcast_to(self.state, self.weight.shape[1:]).ravel()
        ranked = np.argsort(state, kind="stable")
        weight, gain = (self.flat(values)[:, ranked, None] for values in (self.weight, self.gain))
        return Joint(weight, gain, state[ranked, None], self.states)

    def _condensed(self, true_gain: FloatArray, conditional: FloatArray, refinement: int) -> "Joint":
        """Every noisy state would need the true gains of every estimate, which take gigabytes."""
        gains, given_the_estimate = on_common_gains(true_gain, conditional, refinement)
        weight, state = self.weight.mT @ given_the_estimate, np.arange(self.states).repeat(len(gains))
        gain = np.tile(gains, (len(weight), self.states))
        return Joint(weight.reshape(len(weight), -1, 1), gain[..., None], state[:, None], self.states)

    def with_levels(self, levels: FloatArray) -> EffectiveGain:
        """The effective gain for a power level in each transmitter state."""
        gain = self.with_profile(Profile(np.sqrt(levels)))
        return (
            gain
            if self.diffuse_variance is None
            else replace(gain, diffuse_variance=self.diffuse_variance[:, None, None] * levels[:, self.state])
        )

    def with_profile(self, profile: Profile) -> EffectiveGain:
        at_nodes = profile.map(lambda values: values.take(self.state, axis=1))
        return self.with_amplitude(at_nodes.amplitude(self.gain), profile)

    def with_powers(self, powers: FloatArray, profile: Profile) -> EffectiveGain:
        """The effective gain for a power at each node, which `profile` describes between the nodes."""
        diffuse_variance = None if self.diffuse_variance is None else self.diffuse_variance[:, None, None] * powers
        return replace(self.with_amplitude(np.sqrt(self.gain * powers), profile), diffuse_variance=diffuse_variance)

    def with_amplitude(self, amplitude: FloatArray, profile: Profile) -> EffectiveGain:
        branches = None
        if self.branches and profile.exponent:
            pieces, state = self.branches
            branches = replace(pieces, profile=profile[:, state[None]])
        if self.weight.shape[-1] == 1:
            probability = self.weight[..., 0]
            conditional, amplitude = (np.broadcast_to(values, self.weight.shape) for values in (1.0, amplitude))
        else:
            probability = self.weight.sum(axis=-1)
            conditional = divide(self.weight, probability[..., None])
            amplitude = np.where(conditional > 0, amplitude, 0.0)
        return EffectiveGain(probability, conditional, amplitude, self.coherence, None, branches, self.location)
