"""The output given the input, for a gain with many amplitudes.

Given |U| = u, only the amplitudes within a few units of noise of y/u can explain an output y. A continuous
gain is integrated over just that window, so the cost does not grow with the SNR.
"""

import numpy as np
from scipy.special import i0e

from rateplot.channel.fading import Rayleigh
from rateplot.core.arrays import FloatArray, IntArray, divide
from rateplot.numerics.quadrature import Integrand, integrate
from rateplot.numerics.special import divergence_density
from rateplot.rates.output import Output

_LATTICE = 3.5
"""Panel edges are rounded to this many units of noise, so that landmarks close together share them."""
_INPUT = Rayleigh()


class Windows:
    """Integrals over |U| and one coordinate of Y. Integral number i is for state i // n and input node i % n."""

    def __init__(self, output: Output) -> None:
        self.output, self.level = output, output.level
        self.reach = 6 + self.level / 3
        energy, weight = _INPUT.rule(np.zeros(1), np.full(1, np.inf), self.level, effort=0.7)
        self.input, self.input_weight = np.sqrt(energy[0]), weight[0]
        self.branches = branches = output.gain.branches
        self.share, self.amplitude = output.share, output.amplitude
        self.landmarks, self.cost = output.amplitude, len(self.share)
        if branches is None:
            return
        # The silent branches are one atom at 0.
        self.share = (output.share * (output.amplitude == 0)).sum(axis=0, keepdims=True)
        self.amplitude = np.zeros_like(self.share)
        scale, low, high = map(output.listed, (branches.profile.scale, branches.low, branches.high))
        factor = output.listed(divide(branches.factor, output.gain.probability[..., None])) * (scale > 0)
        live = ((factor > 0) & (high > low)).any(axis=1)
        self.factor, fading = factor[live], branches.fading
        self.low, self.high = map(fading.density.value, fading.span(low[live], high[live], self.level))
        self.profile = branches.profile.map(lambda x: output.listed(x)[live])
        self.graded = bool(np.ndim(self.profile.shift))
        g, w = self._rule(self.low, self.high)
        self.mass, self.cost = w.sum(axis=-1), 1 + g.shape[0] * g.shape[-1]
        marks = [self.low, self.high, *np.moveaxis(g[..., g.shape[-1] // 2 :: g.shape[-1] // 10], -1, 0)]
        self.landmarks = np.concatenate([self.amplitude, *map(self.profile.amplitude, marks[:2])])
        self.interior = np.concatenate([self.profile.amplitude(mark) for mark in marks[2:]])

    def _rule(self, low: FloatArray, high: FloatArray) -> tuple[FloatArray, FloatArray]:
        assert self.branches
        return self.branches.fading.rule(low, high, self.level, effort=0.75, graded=self.graded)

    def components(self, y: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray, FloatArray | float]:
        """Shares and means |A| u of the components near each y, on a first axis, and the share of the rest."""
        state, u = rows // len(self.input), self.input[rows % len(self.input), None]
        share, mean = self.share[:, state, None], self.amplitude[:, state, None] * u
        if self.branches is None:
            return share, mean, 0.0
        profile, low, high = self.profile[:, state, None], self.low[:, state, None], self.high[:, state, None]
        start, end = (
            np.where(edge > 0, np.clip(np.nan_to_num(profile.gain(edge / u)), low, high), low)
            for edge in (y - self.reach, y + self.reach)
        )
        g, w = self._rule(start, end)
        factor = self.factor[:, state, None]
        rest = np.where((start > low) | (end < high), self.mass[:, state, None] - w.sum(axis=-1), 0.0)
        near = w * factor[..., None], profile[..., None].amplitude(g) * u[..., None]
        share, mean = (
            np.concatenate([np.broadcast_to(atom, (1, *y.shape)), np.moveaxis(x, -1, 0).reshape(-1, *y.shape)])
            for atom, x in zip((share, mean), near, strict=True)
        )
        return share, mean, (rest * factor).sum(axis=0)

    def integrate(self, integrand: Integrand, lowest: float, more_edges: FloatArray | None = None) -> FloatArray:
        def scaled(marks: FloatArray) -> FloatArray:
            return (marks.T[:, None] * self.input[:, None]).reshape(-1, len(marks)) / _LATTICE

        marks = scaled(self.landmarks)
        edges = [np.floor(marks) - 2, np.round(marks), np.ceil(marks) + 2]
        if self.branches is not None:
            edges.append(2 * np.round(scaled(self.interior) / 2))
        if more_edges is not None:
            edges.append(np.round(more_edges / _LATTICE).repeat(len(self.input), axis=0))
        ordered = np.maximum(np.sort(np.concatenate(edges, axis=1)) * _LATTICE, lowest)
        floor = divide(self.output.floor[:, None] / len(self.input), self.input_weight).ravel()
        values = integrate(integrand, ordered, self.level, floor=floor, cost=self.cost)
        return self.output.average(values.reshape(-1, len(self.input)) @ self.input_weight)


def information_on_real_gain(output: Output) -> FloatArray:
    """I(A;Y | U, S_R) for a real A. Only the part of Y along U matters: A |U| plus noise of variance 1/2."""
    windows = Windows(output)

    def integrand(y: FloatArray, rows: IntArray) -> FloatArray:
        share, mean, rest = windows.components(y, rows)
        exponent = -((y - mean) ** 2)
        own = np.exp(exponent)
        density = (share * own).sum(axis=0) + 1e-300
        each = divergence_density(own, density, exponent - np.log(density))
        return ((share * each).sum(axis=0) + rest * density) / np.sqrt(np.pi)

    return windows.integrate(integrand, -np.inf)


def information_without_phase(output: Output) -> FloatArray:
    """I(U;Y | S_R) for a uniform phase. Only |Y| matters, and given |A U| it has a Rice law."""
    windows = Windows(output)

    def integrand(y: FloatArray, rows: IntArray) -> FloatArray:
        share, mean, _ = windows.components(y, rows)
        given = (share * np.exp(-((y - mean) ** 2)) * i0e(2 * y * mean)).sum(axis=0) + 1e-300
        log_density = np.maximum(output.posterior(y**2, rows // len(windows.input))[1], -690)
        return 2 * y * divergence_density(given, np.exp(log_density), np.log(given) - log_density)

    end = np.sqrt(45 * output.variance.max(axis=0))
    return windows.integrate(integrand, 0.0, end[:, None] / 3.0 ** np.arange(2 + np.log(end.max()) // 1))
