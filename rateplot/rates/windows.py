"""The output given the input, for a gain with many amplitudes.

Given |U| = u, only the amplitudes within a few units of noise of y/u can explain an output y. A continuous
gain is integrated over just that window, so the cost hardly grows with the SNR.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import i0e

from rateplot.channel.fading import Rayleigh
from rateplot.channel.gain import Branches
from rateplot.core.arrays import FloatArray, IntArray, divide
from rateplot.core.errors import NotConvergedError
from rateplot.numerics.atoms import gauss_rule
from rateplot.numerics.quadrature import Integrand, integrate, order
from rateplot.numerics.special import divergence_density
from rateplot.rates.base import Terms
from rateplot.rates.output import Output
from rateplot.rates.reverse import reverse_worth

_MOST_ATOMS = 300
_COVERED = 10.0
_PANEL_NODES = (24, 12, 14, 18)
_LATTICE = 3.5
"""Panel edges are rounded to this many units of noise, so that landmarks close together share them."""


@dataclass(frozen=True)
class Components:
    """Shares and means |A| u, along a first axis, for the outputs `at` of a flat list of outputs."""

    share: FloatArray
    mean: FloatArray
    at: IntArray | slice

    def sum(self, values: FloatArray | float, size: int) -> FloatArray:
        """The share-weighted sum for every output of the list."""
        sums = np.einsum("kn,kn->n", *np.broadcast_arrays(self.share, values))
        return sums if isinstance(self.at, slice) else np.bincount(self.at, sums, size)


class _Continuum:
    """The branches on which something is sent. Arrays have the axes (branch, receiver state)."""

    def __init__(self, output: Output, branches: Branches, level: float) -> None:
        scale, low, high = map(output.listed, (branches.profile.scale, branches.low, branches.high))
        factor = output.listed(divide(branches.factor, output.gain.probability[..., None])) * (scale > 0)
        live = ((factor > 0) & (high > low)).any(axis=1)
        self.factor, self.density, self.level = factor[live], branches.fading.density, level
        self.profile = branches.profile.map(lambda x: output.listed(x)[live])
        self.span = branches.fading.span(low[live], high[live], output.level)
        self.low, self.high = map(self.density.value, self.span)
        # The shares must sum to 1 far more exactly than a window's rule would have it.
        self.mass = self.density.rule(*self.span, 128, graded=False)[1].sum(axis=-1)
        silent = (output.share * (output.amplitude == 0)).sum(axis=0)
        total = silent + (self.factor * self.mass).sum(axis=0)
        self.factor, self.silent = self.factor / total, silent / total
        # While the noise covers all amplitudes, as it does for most nodes of |U|, one small rule will do.
        self.largest = np.where(output.floor > 1e-7, output.amplitude.max(axis=0), np.inf)
        sending = (self.factor * self.mass).sum(axis=0)
        self.whole = np.zeros((2, order(22, level), len(silent)))
        for state, (share, amplitude) in enumerate(zip(output.share.T, output.amplitude.T, strict=True)):
            ranked = np.argsort(amplitude)
            sent = ranked[(amplitude[ranked] > 0) & (share[ranked] > 0)]
            nodes, weights = gauss_rule(amplitude[sent], share[sent], self.whole.shape[1])
            self.whole[:, : len(nodes), state] = weights * divide(sending[state], weights.sum()), nodes

    def amplitudes(self, *fractions: float) -> FloatArray:
        start, end = self.span
        return np.concatenate(
            [self.profile.amplitude(self.density.value(start + x * (end - start))) for x in fractions]
        )

    def _rule(self, positions: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Four panels. The first may take all the gains that are lost in the noise, which span many decades."""
        start, end, graded = positions[0], positions[-1], bool(np.ndim(self.profile.shift))
        edges = np.minimum(positions, start + np.array([0, 0.75, 0.9, 0.96, 1])[:, None] * (end - start))
        panels = [
            self.density.rule(a, b, order(count, self.level), graded and index == 0)
            for index, ((a, b), count) in enumerate(zip(pairwise(edges), _PANEL_NODES, strict=True))
        ]
        g, w = (np.concatenate([x.T for x in arrays]) for arrays in zip(*panels, strict=True))
        return g, w

    def near(
        self, y: FloatArray, u: FloatArray, state: IntArray, reach: FloatArray
    ) -> tuple[list[Components], FloatArray]:
        """The components within reach of each y, and the share of all the others."""
        covered = self.largest[state] * u < _COVERED
        share, amplitude = self.whole[:, :, state[covered]]
        whole, apart = Components(share, amplitude * u[covered], np.flatnonzero(covered)), np.flatnonzero(~covered)
        others, (y, u, state, reach) = np.zeros(len(y)), (x[apart] for x in (y, u, state, reach))
        profile, low, high = self.profile[:, state], self.low[:, state], self.high[:, state]
        marks = np.stack([y - reach, np.maximum(y - 2, 0.5), np.maximum(y, 1.7), np.maximum(y + 2, 3.2), y + reach])[
            :, None
        ]
        edges = np.where(marks > 0, np.clip(np.nan_to_num(profile.gain(marks / u)), low, high), low)
        start, end, factor = edges[0], edges[-1], self.factor[:, state]
        window = np.nonzero((end > start) & (factor > 0))
        g, w = self._rule(self.density.position(np.sort(edges[:, window[0], window[1]], axis=0)))
        rest = self.mass[:, state]
        rest[window] -= w.sum(axis=0)
        near = Components(w * factor[window], profile[window].amplitude(g) * u[window[1]], apart[window[1]])
        others[apart] = np.where((start > low) | (end < high), rest * factor, 0.0).sum(axis=0)
        return [whole, near], others


def _thinned(output: Output, count: int) -> FloatArray:
    """Shares and amplitudes, with those that the noise cannot tell apart replaced by their Gauss rule."""
    rules = []
    for state, (share, amplitude) in enumerate(zip(output.share.T, output.amplitude.T, strict=True)):
        share, amplitude = share[share > 0], amplitude[share > 0]
        ends = np.flatnonzero(np.diff(np.ceil(2 * amplitude))) + 1
        if len(ends) > _MOST_ATOMS:
            row = int(np.nonzero(output.possible)[0][state])
            raise NotConvergedError("the receiver can tell too many of the law's gains apart", row)
        bins = zip(np.split(amplitude, ends), np.split(share, ends), strict=True)
        rules.append(np.hstack([gauss_rule(a, p, count)[::-1] for a, p in bins]))
    longest = max(rule.shape[1] for rule in rules)
    return np.stack([np.pad(rule, ((0, 0), (0, longest - rule.shape[1]))) for rule in rules], axis=-1)


class Windows:
    """Integrals over |U| and one coordinate of Y. Integral number i is for state i // n and input node i % n."""

    def __init__(self, output: Output) -> None:
        # Three nested rules grow together, so half a step in each is a large step in accuracy.
        self.output, self.level = output, min(output.level, output.level / 2)
        energy, weight = Rayleigh().rule(np.zeros(1), np.full(1, np.inf), 0, effort=0.7 * 1.5**self.level)
        self.input, self.input_weight = np.sqrt(energy[0]), weight[0]
        # What lies outside a window must be small beside the rate, which may itself be tiny.
        self.reach = np.sqrt(26 + 4 * output.level - np.log(np.clip(output.floor, 1e-40, 1)))
        self.share, self.amplitude, self.continuum = output.share, output.amplitude, None
        if output.gain.branches:
            self.continuum = _Continuum(output, output.gain.branches, self.level)
            # The silent branches are one atom at 0.
            self.share = self.continuum.silent[None]
            self.amplitude = np.zeros_like(self.share)
        elif len(self.share) > _MOST_ATOMS:
            self.share, self.amplitude = _thinned(output, order(6, self.level))

    def components(self, y: FloatArray, rows: IntArray) -> tuple[list[Components], FloatArray | float]:
        """The components that matter for a flat list of outputs, and the share of the rest."""
        state, u = rows // len(self.input), self.input[rows % len(self.input)]
        atoms = Components(self.share[:, state], self.amplitude[:, state] * u, slice(None))
        if self.continuum is None:
            return [atoms], 0.0
        near, rest = self.continuum.near(y, u, state, self.reach[state])
        return [atoms, *near], rest

    def integrate(self, integrand: Integrand, lowest: float, more_edges: FloatArray | None = None) -> FloatArray:
        """The integrand takes flat lists of outputs and of integrals' numbers."""

        def scaled(amplitudes: FloatArray) -> FloatArray:
            return (amplitudes.T[:, None] * self.input[:, None]).reshape(
                self.input.size * amplitudes.shape[1], -1
            ) / _LATTICE

        marks, cost, edges = self.amplitude, len(self.share), []
        if self.continuum:
            marks, cost = (
                np.vstack([marks, self.continuum.amplitudes(0, 1)]),
                cost + order(sum(_PANEL_NODES), self.level),
            )
            edges.append(2 * np.round(scaled(self.continuum.amplitudes(0.5, 0.7, 0.8, 0.9)) / 2))
        edges += [np.floor(scaled(marks)) - 2, np.round(scaled(marks)), np.ceil(scaled(marks)) + 2]
        if more_edges is not None:
            edges.append(np.round(more_edges / _LATTICE).repeat(len(self.input), axis=0))
        values = integrate(
            lambda y, rows: integrand(y.ravel(), rows.repeat(y.shape[1])).reshape(y.shape),
            np.maximum(np.sort(np.concatenate(edges, axis=1)) * _LATTICE, lowest),
            self.level,
            floor=divide(self.output.floor[:, None] / len(self.input), self.input_weight).ravel(),
            cost=2 * cost,
        )
        return self.output.average(values.reshape(-1, len(self.input)) @ self.input_weight)


def real_mixture_terms(output: Output) -> Terms:
    """E log(1 + A^2) + I(A;Y) - I(A;Y|U) for a real A. Given U, only A |U| plus noise of variance 1/2 matters.

    For a weak gain that is seldom on, those terms cancel. There we use D(Y|U) - D(Y) instead, where each D is
    a divergence from noise alone.
    """
    windows, received = Windows(output), output.share * output.power
    seldom = (output.share * output.amplitude).sum(axis=0) ** 2 < 0.03 * received.sum(axis=0)
    weak = seldom & ((received * output.power).sum(axis=0) < 16 * received.sum(axis=0))

    def without_input(r: FloatArray, rows: IntArray) -> FloatArray:
        values, near = output.information_density(r, rows), weak[rows]
        values[near] = -divergence_density(*output.divergence_from(np.zeros(len(weak)), r[near], rows[near]))
        return values

    def given_input(y: FloatArray, rows: IntArray) -> FloatArray:
        groups, rest = windows.components(y, rows)
        exponents = [-((y[group.at] - group.mean) ** 2) for group in groups]
        terms = [(group, np.exp(exponent), exponent) for group, exponent in zip(groups, exponents, strict=True)]
        density = sum(group.sum(own, len(y)) for group, own, _ in terms) + np.full(len(y), 1e-300)
        total, log_density = rest * density, np.log(density)
        for group, own, exponent in terms:
            total += group.sum(divergence_density(own, density[group.at], exponent - log_density[group.at]), len(y))
        if (near := weak[rows // len(windows.input)]).any():
            ratios = (np.expm1(np.minimum(group.mean * (2 * y[group.at] - group.mean), 600)) for group in groups)
            excess = sum(group.sum(ratio, len(y)) for group, ratio in zip(groups, ratios, strict=True)) - rest
            log_ratio = np.where(np.abs(excess) < 0.5, np.log1p(excess), log_density + y**2)
            total = np.where(near, -divergence_density(density, np.exp(-(y**2)), log_ratio), total)
        return total / np.sqrt(np.pi)

    informed = np.where(weak, 0.0, (output.share * np.log1p(output.power)).sum(axis=0))
    return [output.average(informed), output.integrate(without_input), -windows.integrate(given_input, -np.inf)]


def information_without_phase(output: Output) -> FloatArray:
    """I(U;Y | S_R) for a uniform phase. Only |Y| matters, and given |A U| it has a Rice law."""
    output.expect_at_least(output.average_over_outputs(reverse_worth))
    windows = Windows(output)

    def integrand(y: FloatArray, rows: IntArray) -> FloatArray:
        given = np.full(len(y), 1e-300)
        for group in windows.components(y, rows)[0]:
            given += group.sum(np.exp(-((y[group.at] - group.mean) ** 2)) * i0e(2 * y[group.at] * group.mean), len(y))
        # The nodes of |U| share most of their panels, and p(y) is the same for all of them.
        distinct, which = np.unique(rows // len(windows.input) + 1j * y, return_inverse=True)
        log_density = output.posterior(distinct.imag[:, None] ** 2, distinct.real.astype(int))[1][which, 0].clip(-690)
        return 2 * y * divergence_density(given, np.exp(log_density), np.log(given) - log_density)

    end = np.sqrt(45 * output.variance.max(axis=0))
    return windows.integrate(integrand, 0.0, end[:, None] / 3.0 ** np.arange(2 + np.log(end.max()) // 1))
