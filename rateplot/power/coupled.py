"""The GMI's best power levels when the receiver cannot tell the transmitter's states apart.

In the amplitudes x = sqrt(levels), a receiver state has the mean gain m = sum(mu x) and the received power
t = 1 + sum(b x^2), and gives log t - log(t - m^2). We climb by Newton's method on the sphere of inputs that
spend P, with Levenberg's damping.
"""

import numpy as np

from rateplot.channel.joint import Joint
from rateplot.core.arrays import FloatArray, divide
from rateplot.core.errors import NotConvergedError


def best_levels(joint: Joint, power: FloatArray) -> FloatArray:
    magnitude = np.sqrt(joint.gain) * joint.coherence
    weight, first, second = (joint.by_state(joint.weight * x) for x in (1.0, magnitude, joint.gain))
    levels = np.zeros((len(power), joint.states))
    for row, (w, m, b) in enumerate(zip(weight, first, second, strict=True)):
        seen, sent = w.sum(axis=1) > 0, w.sum(axis=0) > 1e-40
        amplitudes = _Problem(*(x[seen][:, sent] for x in (w, m, b))).solve(power[row])
        if amplitudes is None:
            raise NotConvergedError("the power levels did not settle", row)
        levels[row, sent] = amplitudes**2
    return levels


class _Problem:
    """Arrays have the axes (receiver state, transmitter state)."""

    def __init__(self, weight: FloatArray, first: FloatArray, second: FloatArray) -> None:
        self.receiver, self.transmitter = weight.sum(axis=1), weight.sum(axis=0)
        self.share, self.mu, self.b = (x / self.receiver[:, None] for x in (weight, first, second))
        self.mean = divide(first, weight)
        self.blur = np.maximum(self.b - self.mu * self.mean, 0.0)

    def moments(self, x: FloatArray) -> tuple[float, FloatArray, FloatArray, FloatArray]:
        m = self.mu @ x
        # The variance from deviations, since t - m^2 cancels at high SNR.
        deviation = self.mean * x - m[:, None]
        noise = 1 + np.vecdot(self.share * deviation, deviation) + self.blur @ x**2
        return float(self.receiver @ np.log1p(m**2 / noise)), m, noise, deviation

    def solve(self, power: float) -> FloatArray | None:
        from scipy.linalg import cho_factor, cho_solve

        p, root = self.transmitter, np.sqrt(self.transmitter)
        x, damping = np.full(len(p), np.sqrt(power / p.sum())), 0.1
        rate, m, noise, deviation = self.moments(x)
        if rate == 0:
            return x
        for _ in range(300):
            w, total = self.receiver, noise + m**2
            d_total, d_noise = self.b * x, self.mu * deviation + self.blur * x
            # Halves of the gradient and the Hessian, in forms that do not cancel at low SNR.
            loss = w * m**2 / (total * noise)
            gradient = (w * m / total) @ self.mu - loss @ d_noise
            a, b, c = (
                y * np.sqrt(k)[:, None]
                for y, k in ((self.mu, w / noise), (d_noise, 2 * w / noise**2), (d_total, 2 * w / total**2))
            )
            hessian = a.T @ a + b.T @ b - c.T @ c - np.diag(loss @ self.b)
            multiplier, normal = gradient @ x / power, root * x / np.sqrt(power)
            slope = gradient / root - multiplier * root * x
            stiffness = multiplier * np.eye(len(p)) - hessian / np.outer(root, root)
            # On the sphere's tangent plane. Unless this is positive definite, a step could lead to a saddle.
            across = stiffness @ normal
            stiffness += np.outer(normal, (normal @ across + multiplier) * normal - across) - np.outer(across, normal)
            for _ in range(60):
                try:
                    factor = cho_factor(stiffness + (damping + 1e-13) * multiplier * np.eye(len(p)), check_finite=False)
                    step = cho_solve(factor, slope, check_finite=False)
                    trial = np.abs(x + step / root)
                    trial *= np.sqrt(power / (p @ trial**2))
                    if (found := self.moments(trial))[0] >= rate * (1 - 1e-14):
                        break
                except np.linalg.LinAlgError:
                    pass
                damping = max(3 * damping, 1e-10)
            else:
                return None
            if slope @ step <= 1e-14 * rate and damping < 1e-6:
                return trial
            x, (rate, m, noise, deviation), damping = trial, found, damping / 10
        return None
