"""The channel between several antennas: with one combined gain, or as a matrix."""

from dataclasses import dataclass, field

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.setting import Setting
from rateplot.extensions.mimo.antennas import Antennas
from rateplot.extensions.mimo.eigenmodes import Eigenvalues, ripple_effort
from rateplot.extensions.mimo.ensembles import Ensemble, GaussianMatrices, IndependentEntries, MatrixFading
from rateplot.paper.channel import Budget, Channel, SeenGain
from rateplot.paper.fading.base import GainLaw
from rateplot.paper.fading.estimates import GaussianGains, Scaled
from rateplot.paper.rates import Rate


class QuasiStaticRate(Rate):
    """A codeword sees a single matrix. The law of its rate then matters, which one eigenmode does not tell."""

    is_tight = False


@dataclass(frozen=True)
class ArrayChannel(Channel):
    antennas: Antennas = field(default_factory=Antennas)

    @property
    def csit_helps_at_constant_power(self) -> bool:
        """Several transmit antennas can form a beam."""
        return self.antennas.tx > 1 or super().csit_helps_at_constant_power


@dataclass(frozen=True)
class CombinedChannel(ArrayChannel):
    """Its fading is the gain after combining."""

    beam_gain: float = 1.0
    """The part of `mean_gain` that the transmitter gets by beamforming, and so not before its CSIT arrives."""


@dataclass(frozen=True)
class MimoChannel(ArrayChannel):
    """Its fading is that of one entry of the matrix. As a `Channel`, it stands for one of the parallel eigenmodes."""

    needs_matrices: bool = False
    """Whether the rates follow from an ensemble of matrices instead."""

    @property
    def is_unfaded(self) -> bool:
        """A matrix fades by the phases of its entries, even if their gain is constant."""
        return super().is_unfaded and not self.antennas.several

    @property
    def transmitter_states(self) -> int | None:
        return None if self.has_full_csit and self.antennas.several else super().transmitter_states

    @property
    def phase_matters(self) -> bool:
        return super().phase_matters or (self.needs_matrices and not isinstance(self.fading, MatrixFading))

    @property
    def sharing(self) -> int:
        """Without CSIT each antenna sends P / tx. With it the modes share P, over space and time."""
        return self.antennas.modes if self.has_full_csit else self.antennas.tx

    @property
    def ensemble(self) -> Ensemble:
        antennas, fading = self.antennas, self.fading
        if moments := fading.gaussian:
            return GaussianMatrices(antennas.rx, antennas.tx, moments[0], antennas.correlation)
        if isinstance(fading, MatrixFading):
            return fading.matrices
        return IndependentEntries(antennas.rx, antennas.tx, fading)

    def size(self, refinement: int) -> int:
        return int(super().size(refinement) * ripple_effort(self.antennas.modes))

    def budget(self, setting: Setting) -> Budget:
        uses, power, results = super().budget(setting)
        return Budget(uses * self.antennas.modes, power / self.sharing, results)

    def seen_gain(self) -> SeenGain:
        return SeenGain(self._eigenvalues(np.ones(1)))

    def estimated_gain(self, estimate: GaussianGains, error_variance: FloatArray) -> SeenGain:
        """The errors of all transmit antennas add up."""
        return SeenGain(self._eigenvalues(estimate.variance), error_variance * self.antennas.tx)

    def _eigenvalues(self, variance: FloatArray) -> GainLaw:
        mean = self.antennas.mean_eigenvalue
        return Scaled(Eigenvalues(modes=self.antennas.modes, mean=mean), mean * variance)


def transmit_antennas(channel: Channel) -> int:
    return channel.antennas.tx if isinstance(channel, ArrayChannel) else 1
