"""The GMI's best power levels when the receiver cannot tell the transmitter's states apart.

In the amplitudes x = sqrt(levels), a receiver state has the mean gain m = sum(mu x) and the received power
t = 1 + sum(b x^2), and gives log t - log(t - m^2). We climb by Newton's method on the sphere of inputs that
spend P, with Levenberg's damping. The rate is not concave, so there are several starts.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np

from rateplot.core.arrays import BoolArray, FloatArray, IntArray, divide
from rateplot.core.errors import NotConvergedError
from rateplot.paper.joint import Joint

_NEVER = 1e-40
"""A transmitter state that is rarer than this gets no power."""
_ROUNDING = 1e-14
_FIRST_DAMPING, _LEAST_DAMPING = 0.1, 1e-13
_UNDAMPED = 1e-6
"""With less damping than this, a step's promise is Newton's own, and so tells what is left to gain."""
_MOST_STEPS = 600
_LEAST_START_AMPLITUDE = 0.02
"""No start leaves a state quite silent, which could be a saddle point."""
_FEW_RECEIVER_STATES = 4
"""Up to this many, the transmitter may do best by serving one of them alone."""


def best_levels(joint: Joint, power: FloatArray) -> FloatArray:
    problem = _Problem.of(joint, power)
    starts = problem.starts()
    rows = np.tile(np.arange(len(power)), len(starts))
    try:
        amplitudes, rates = _ascend(problem[rows], np.concatenate(starts))
    except NotConvergedError as error:
        raise NotConvergedError(str(error), int(rows[error.row])) from None
    best = rates.reshape(len(starts), -1).argmax(axis=0)
    return amplitudes.reshape(len(starts), len(power), -1)[best, np.arange(len(power))] ** 2


@dataclass(frozen=True)
class _Problem:
    """Arrays have the axes (problem, receiver state, transmitter state), or some of them."""

    power: FloatArray
    receiver: FloatArray
    transmitter: FloatArray
    """These two are the states' probabilities."""
    conditional: FloatArray
    """Pr[s_T | s_R]."""
    mean: FloatArray
    """E[H | s_R, s_T]."""
    residual_variance: FloatArray
    """Pr[s_T | s_R] Var[H | s_R, s_T]."""

    @classmethod
    def of(cls, joint: Joint, power: FloatArray) -> Self:
        weight, first, second = (joint.by_state(joint.weight * x) for x in (1.0, joint.mean, joint.mean_square))
        weight = np.where(weight.sum(axis=1, keepdims=True) > _NEVER, weight, 0.0)
        receiver = weight.sum(axis=2)
        conditional, mean = divide(weight, receiver[..., None]), divide(first, weight)
        residual_variance = conditional * np.maximum(divide(second, weight) - mean**2, 0.0)
        return cls(power, receiver, weight.sum(axis=1), conditional, mean, residual_variance)

    def __getitem__(self, rows: IntArray | BoolArray) -> "_Problem":
        return _Problem(*(getattr(self, field.name)[rows] for field in fields(self)))

    @cached_property
    def mu(self) -> FloatArray:
        return self.conditional * self.mean

    @cached_property
    def b(self) -> FloatArray:
        return self.conditional * self.mean**2 + self.residual_variance

    def starts(self) -> list[FloatArray]:
        """Equal levels, and for each receiver state the levels that would be best if it were the only one."""
        equal = self.on_the_sphere(np.ones_like(self.transmitter))
        if self.receiver.shape[1] > _FEW_RECEIVER_STATES:
            return [equal]
        alone = divide(self.mu, self.transmitter[:, None] / self.power[:, None, None] + self.b).swapaxes(0, 1)
        served = [np.where(x.any(axis=1, keepdims=True), self.on_the_sphere(x), equal) for x in alone]
        return [equal, *(self.on_the_sphere(x + _LEAST_START_AMPLITUDE * equal) for x in served)]

    def on_the_sphere(self, x: FloatArray) -> FloatArray:
        x = np.where(self.transmitter > 0, np.abs(x), 0.0)
        return x * np.sqrt(self.power / np.vecdot(self.transmitter, x**2))[:, None]

    def moments(self, x: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """m, the noise t - m^2, and each state's deviation from m. The difference would cancel at high SNR."""
        gain = self.mean * x[:, None]
        m = np.vecdot(self.conditional, gain)
        deviation = gain - m[..., None]
        return (
            m,
            1 + np.vecdot(self.conditional * deviation, deviation) + np.vecdot(self.residual_variance, x[:, None] ** 2),
            deviation,
        )

    def rate(self, x: FloatArray) -> FloatArray:
        m, noise, _ = self.moments(x)
        return np.vecdot(self.receiver, np.log1p(m**2 / noise))

    def derivatives(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Halves of the gradient and the Hessian, in forms that do not cancel at low SNR."""
        (m, noise, deviation), mu, b, w = self.moments(x), self.mu, self.b, self.receiver
        total = noise + m**2
        d_total, d_noise = b * x[:, None], mu * deviation + self.residual_variance * x[:, None]
        loss = w * m**2 / (total * noise)
        gradient = ((w * m / total)[:, None] @ mu - loss[:, None] @ d_noise)[:, 0]

        def outer_sum(vectors: FloatArray, weights: FloatArray) -> FloatArray:
            scaled = vectors * np.sqrt(weights)[..., None]
            return scaled.mT @ scaled

        hessian = outer_sum(mu, w / noise) + outer_sum(d_noise, 2 * w / noise**2) - outer_sum(d_total, 2 * w / total**2)
        return gradient, hessian - (loss[:, None] @ b) * np.eye(x.shape[1])

    def newton_step(self, x: FloatArray, damping: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The next point and the gain that it promises; NaN where more damping is needed."""
        gradient, hessian = self.derivatives(x)
        # In the coordinates sqrt(Pr[s_T]) x the sphere is round.
        root = np.sqrt(np.where(self.transmitter > 0, self.transmitter, 1.0))
        multiplier, normal = (np.vecdot(gradient, x) / self.power)[:, None], root * x / np.sqrt(self.power)[:, None]
        slope = gradient / root - multiplier * root * x
        identity = np.eye(x.shape[1])
        curvature = multiplier[..., None] * identity - hessian / (root[:, None] * root[..., None])

        # Keep its part in the tangent plane, and give the normal any positive stiffness.
        across = np.vecdot(curvature, normal[:, None])
        along = (np.vecdot(normal, across)[:, None] + multiplier) * normal - across
        curvature += normal[..., None] * along[:, None] - across[..., None] * normal[:, None]
        step = _solve_if_positive(curvature + (damping[:, None] * multiplier)[..., None] * identity, slope)
        return self.on_the_sphere(x + step / root), np.vecdot(slope, step)


def _solve_if_positive(matrices: FloatArray, vectors: FloatArray) -> FloatArray:
    """NaN unless a matrix is positive definite, for then a step could lead to a saddle."""
    from scipy.linalg.lapack import dposv

    solutions = np.full_like(vectors, np.nan)
    for row, (matrix, vector) in enumerate(zip(matrices, vectors, strict=True)):
        _, solution, failed = dposv(matrix, vector)
        if not failed:
            solutions[row] = solution
    return solutions


def _ascend(problem: _Problem, x: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The local maximum above each start, and its rate."""
    rate, damping = problem.rate(x), np.full(len(x), _FIRST_DAMPING)
    running = np.flatnonzero(rate > 0)
    active = problem[running]
    for _ in range(_MOST_STEPS):
        if not len(running):
            return x, rate
        trial, predicted_gain = active.newton_step(x[running], damping[running] + _LEAST_DAMPING)
        trial_rate = active.rate(trial)

        accepted = trial_rate >= rate[running] * (1 - _ROUNDING)
        arrived = accepted & (predicted_gain <= _ROUNDING * rate[running]) & (damping[running] < _UNDAMPED)
        x[running[accepted]], rate[running[accepted]] = trial[accepted], trial_rate[accepted]
        damping[running] = np.where(accepted, damping[running] / 10, np.maximum(4 * damping[running], 1e-10))
        if arrived.any():
            running, active = running[~arrived], active[~arrived]
    raise NotConvergedError("the power levels did not settle", int(running[0]))
