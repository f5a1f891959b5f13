"""Several antennas as a random experiment: symbols go through the matrix and the receiver's filter."""

from typing import NamedTuple

import numpy as np

from rateplot.core.arrays import ComplexArray, FloatArray, divide
from rateplot.core.setting import CUTOFF
from rateplot.extensions.mimo.channels import MimoChannel
from rateplot.extensions.simulation.context import SimulationContext
from rateplot.extensions.simulation.matrix_draws import draw_matrices, filter_of
from rateplot.extensions.simulation.side_information import data_power, estimate_of


class _Outputs(NamedTuple):
    """A linear filter's, by (matrix, stream)."""

    gain: ComplexArray
    """On the stream's own symbol."""
    noise: FloatArray
    """The variance of all the rest."""


class MatrixLink:
    def __init__(self, channel: MimoChannel, context: SimulationContext) -> None:
        self.channel, self.context = channel, context
        self.ensemble, self.receiver = channel.ensemble, channel.antennas.decoder
        self.stream_power = data_power(context) / self.ensemble.tx

    def symbols(self, count: int) -> tuple[FloatArray, FloatArray]:
        """For each of `count` matrices, the density of the AWGN model that the receiver fits, and the power sent."""
        channel, context, rx, tx = self.channel, self.context, self.ensemble.rx, self.ensemble.tx
        h = draw_matrices(self.ensemble, context, count)
        h_estimate, error = estimate_of(channel.csir, channel, context, h)
        link, model, power = self._precoded(h, h_estimate)
        u, z = context.normal(count, link.shape[2], 1), context.normal(count, rx, 1)
        # Z and -Z together cancel the term of order sqrt(P), which would swamp a rate of order P.
        y = link @ u + np.concatenate([z, -z], axis=2)
        if self.receiver.is_linear:
            return self._density_of_streams(h, u, y), power
        return _joint_density(model, 1 + error * tx * self.stream_power, u, y), power

    def codewords(self, count: int) -> tuple[FloatArray, FloatArray]:
        """The nats that a long codeword carries on each of `count` matrices, and the power sent."""
        h = draw_matrices(self.ensemble, self.context, count)
        if self.receiver.is_linear:
            gain, noise = self._outputs(h, filter_of(self.receiver, h, self.stream_power))
            nats = np.log1p(divide(np.abs(gain) ** 2, noise)).sum(axis=1)
        else:
            h = h if self.ensemble.rx <= self.ensemble.tx else h.mT
            nats = np.linalg.slogdet(np.eye(h.shape[1]) + self.stream_power * h @ h.conj().mT)[1]
        return nats, np.full(count, self.ensemble.tx * self.stream_power)

    def _precoded(self, h: ComplexArray, h_estimate: ComplexArray) -> tuple[ComplexArray, ComplexArray, FloatArray]:
        """The matrix from the streams to the receive antennas, its estimate, and the power sent."""
        if cutoff := self.context.design.get(CUTOFF):
            _, amplitudes, beams = np.linalg.svd(h, full_matrices=False)
            precoder = beams.conj().mT * np.sqrt(1 / cutoff - 1 / np.maximum(amplitudes**2, cutoff))[:, None]
            return h @ precoder, h_estimate @ precoder, (np.abs(precoder) ** 2).sum(axis=(1, 2))
        amplitude = np.sqrt(self.stream_power)
        return amplitude * h, amplitude * h_estimate, np.full(len(h), self.ensemble.tx * self.stream_power)

    def _outputs(self, h: ComplexArray, filter: ComplexArray) -> _Outputs:
        gains = filter @ h * np.sqrt(self.stream_power)
        crosstalk = np.where(np.eye(self.ensemble.tx, dtype=bool), 0.0, np.abs(gains) ** 2).sum(axis=2)
        return _Outputs(gains.diagonal(axis1=1, axis2=2), crosstalk + (np.abs(filter) ** 2).sum(axis=2))

    def _density_of_streams(self, h: ComplexArray, u: ComplexArray, y: ComplexArray) -> FloatArray:
        """Each stream is decoded alone, from its own output of the filter."""
        filter = filter_of(self.receiver, h, self.stream_power)
        gain, noise = (values[..., None] for values in self._outputs(h, filter))
        output, variance = filter @ y, noise + np.abs(gain) ** 2
        distances = divide(np.abs(output) ** 2, variance) - divide(np.abs(output - gain * u) ** 2, noise)
        return (np.log1p(divide(np.abs(gain) ** 2, noise)) + distances).sum(axis=1).mean(axis=1)


def _joint_density(model: ComplexArray, noise: float, u: ComplexArray, y: ComplexArray) -> FloatArray:
    """The output's covariance is I + M M^dagger / noise. It is inverted on the shorter side (Woodbury)."""
    rx, tx = model.shape[1:]
    if rx <= tx:
        covariance = np.eye(rx) + model @ model.conj().mT / noise
        whitened = (y.conj() * np.linalg.solve(covariance, y)).real.sum(axis=1)
    else:
        covariance, matched = np.eye(tx) + model.conj().mT @ model / noise, model.conj().mT @ y
        explained = (matched.conj() * np.linalg.solve(covariance, matched)).real.sum(axis=1) / noise
        whitened = (np.abs(y) ** 2).sum(axis=1) - explained
    quadratic = (whitened - (np.abs(y - model @ u) ** 2).sum(axis=1)).mean(axis=1)
    return np.linalg.slogdet(covariance)[1] + quadratic / noise
