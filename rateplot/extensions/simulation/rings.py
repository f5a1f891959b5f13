"""The input that a capacity has found, sent through the channel."""

from typing import NamedTuple

import numpy as np
from scipy.special import chndtr, i0e, logsumexp

from rateplot.core.arrays import ComplexArray, FloatArray, IntArray
from rateplot.curves.points import RING_AMPLITUDE, RING_PROBABILITY, RING_STATE
from rateplot.extensions.best_input.method import STATE_GAIN, STATE_PROBABILITY
from rateplot.extensions.simulation.context import SimulationContext
from rateplot.extensions.simulation.draws import Outcome, Reception
from rateplot.extensions.simulation.fading_draws import draw_fading
from rateplot.extensions.simulation.side_information import feed_back, posterior, receive, receptions
from rateplot.paper.channel import Channel
from rateplot.paper.csir import moments


class _Guess(NamedTuple):
    """What the receiver holds possible, in each draw: H is CN(mean, variance), and the transmitter has this state."""

    probability: FloatArray
    mean: ComplexArray
    variance: float
    state: IntArray


class RingLink:
    """A symbol is a phase and a uniform number. In each of the transmitter's states, that number picks a ring."""

    def __init__(self, channel: Channel, context: SimulationContext) -> None:
        self.channel, self.context = channel, context
        amplitudes, probabilities = context.series(RING_AMPLITUDE), context.series(RING_PROBABILITY)
        states = np.zeros(len(amplitudes)) if channel.has_no_csit else context.series(RING_STATE)
        # A row for each state, filled up with rings of probability 0.
        rings = [np.flatnonzero((states == state) & (probabilities > 0)) for state in range(int(np.nanmax(states)) + 1)]
        self._amplitudes, self._probabilities = np.zeros((2, len(rings), max(map(len, rings))))
        for state, own in enumerate(rings):
            self._amplitudes[state, : len(own)] = amplitudes[own] * np.sqrt(context.mean_gain)
            self._probabilities[state, : len(own)] = probabilities[own]

    def run(self, count: int) -> Outcome:
        channel, context = self.channel, self.context
        reception = receive(channel.csir, channel, context, *draw_fading(channel.fading, context.random, count))
        nodes = context.series(STATE_GAIN)
        state = self._cell(reception) if len(nodes) else feed_back(channel.csit, channel, context, reception).state
        uniform, phase = context.random.random(count), np.exp(2j * np.pi * context.random.random(count))
        amplitude, noise = self._amplitude(state, uniform), context.normal(count)
        context.note("sent", amplitude > 0, uncertain=bool((self._amplitudes[self._probabilities > 0] == 0).any()))

        def density(h: ComplexArray, guesses: list[_Guess]) -> FloatArray:
            # Z and -Z together cancel the term of order sqrt(P), which would swamp a rate of order P.
            outputs = (h * amplitude * phase + z for z in (noise, -noise))
            return np.mean([self._density(y, guesses, uniform, phase) for y in outputs], axis=0)

        drawn = density(reception.h, self._guesses(reception, state))
        if not len(nodes):
            return Outcome(drawn, amplitude**2, drawn)
        # A whole cell of estimates gets the rings of its node. What that loses shows if each estimate moves there.
        moved = np.sqrt(nodes[state]) * np.exp(1j * np.angle(reception.h_estimate))
        guess = _Guess(np.ones(count), moved, reception.error, state)
        return Outcome(drawn, amplitude**2, density(reception.h - reception.h_estimate + moved, [guess]))

    def _cell(self, reception: Reception) -> IntArray:
        """The estimated gains are cut into cells that have the probabilities of the states."""
        los_power, diffuse_variance = moments(self.channel)
        probabilities, known = self.context.series(STATE_PROBABILITY), max(diffuse_variance - reception.error, 1e-300)
        quantile = chndtr(2 * reception.gain / known, 2, 2 * los_power / known)
        return np.searchsorted(np.cumsum(probabilities[probabilities > 0])[:-1], quantile)

    def _amplitude(self, state: IntArray, uniform: FloatArray) -> FloatArray:
        ring = (self._probabilities.cumsum(axis=1)[state, :-1] <= uniform[:, None]).sum(axis=1)
        return self._amplitudes[state, ring]

    def _guesses(self, reception: Reception, state: IntArray) -> list[_Guess]:
        channel, context, ones = self.channel, self.context, np.ones(len(state))
        if channel.csir.is_estimate:
            return [_Guess(ones, reception.h_estimate, reception.error, state)]
        if channel.csir.sees_gain:
            states = posterior(channel.csit, channel, context, reception, 2)
            return [_Guess(probability, reception.h, 0.0, feedback.state) for probability, feedback in states]
        if channel.fading.gaussian:
            los_power, diffuse_variance = channel.fading.gaussian
            return [_Guess(ones, np.sqrt(los_power) * ones + 0j, diffuse_variance, state)]
        # On and off are equally likely, and so are the receiver's states. Each is then as likely given the other.
        guesses = []
        for gain in (0.0, 2.0):
            for likelihood, seen in receptions(channel.csir, channel, context, gain * ones):
                probability = np.where(seen.state == reception.state, likelihood * (channel.csir.states or 1) / 2, 0.0)
                if probability.any():
                    told = feed_back(channel.csit, channel, context, seen).state
                    guesses.append(_Guess(probability, seen.h, 0.0, told))
        return guesses

    def _density(self, y: ComplexArray, guesses: list[_Guess], uniform: FloatArray, phase: ComplexArray) -> FloatArray:
        """log p(y | symbol) / p(y), given the receiver's state."""
        given, overall = [], []
        for probability, mean, variance, state in guesses:
            amplitude = self._amplitude(state, uniform)
            noise = 1 + variance * amplitude**2
            given.append(np.log(probability / noise) - np.abs(y - mean * amplitude * phase) ** 2 / noise)
            modulus, centres = np.abs(y[:, None]), np.abs(mean[:, None]) * self._amplitudes[state]
            noises = 1 + variance * self._amplitudes[state] ** 2
            weights = probability[:, None] * self._probabilities[state] * i0e(2 * modulus * centres / noises) / noises
            overall.append(logsumexp(np.log(weights) - (modulus - centres) ** 2 / noises, axis=1))
        return logsumexp(given, axis=0) - logsumexp(overall, axis=0)
