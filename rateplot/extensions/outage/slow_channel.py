"""A channel whose codewords see one gain each. Nodes cannot give the probability of an outage, so its effective gain
also carries the exact law of the received SNR.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import cast

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.setting import Setting
from rateplot.extensions.estimation.outdated import Outdated, error_std
from rateplot.extensions.laws.tails import tails_of
from rateplot.extensions.mimo.channels import CombinedChannel
from rateplot.extensions.outage.snr_law import CellwiseSnrLaw, RiceSnrLaw, SnrLaw
from rateplot.numerics.quadrature import Singularity
from rateplot.paper.cells import Cells
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.joint import Joint
from rateplot.paper.power.base import Stage
from rateplot.paper.profile import Profile


@dataclass(frozen=True)
class SlowGain(EffectiveGain):
    snr_law: SnrLaw = field(kw_only=True)
    relative_snr: float = 1.0
    """At a constant power, its SNR over that with CSIT."""


@dataclass(frozen=True)
class _SlowJoint(Joint):
    snr_law: Callable[[Profile], SnrLaw] = field(kw_only=True)

    def with_amplitude(self, amplitude: FloatArray, profile: Profile) -> EffectiveGain:
        return SlowGain(**vars(super().with_amplitude(amplitude, profile)), snr_law=self.snr_law(profile))


@dataclass(frozen=True)
class SlowChannel(CombinedChannel):
    @property
    def csit_is_continuous(self) -> bool:
        """An outage needs each SNR to all digits, so a few gains get a level each: at low power, a cutoff would round
        to the largest gain.
        """
        return super().csit_is_continuous and not self.transmitter_states

    def joint(
        self, setting: Setting, cells: Cells | None = None, *, shared: bool = False, singularity: Singularity = None
    ) -> Joint:
        joint = super().joint(setting, cells, shared=shared, singularity=singularity)
        nodes = {each.name: getattr(joint, each.name) for each in fields(Joint)}
        return _SlowJoint(**nodes, snr_law=self._snr_law(setting, cells or self.csit.cells(self, setting), joint))

    def _snr_law(self, setting: Setting, cells: Cells, joint: Joint) -> Callable[[Profile], SnrLaw]:
        """For any profile that a policy gives the states of `joint`."""
        tails = tails_of(self.fading)
        if not isinstance(self.csit, Outdated):
            return partial(CellwiseSnrLaw, tails, cells)
        assert joint.variable is not None
        rho = setting.number(self.csit, "correlation")[:, None]
        states = joint.state_probability, rho * np.sqrt(joint.variable), error_std(rho)
        return lambda profile: RiceSnrLaw(tails, *states, levels=profile.scale**2)

    def before_the_csit(self, setting: Setting, power: FloatArray) -> EffectiveGain:
        """There is no beam yet."""
        gain = super().before_the_csit(setting, power / self.beam_gain)
        assert isinstance(gain, SlowGain)
        return replace(gain, relative_snr=1 / self.beam_gain)


def snr_law_of(stages: Sequence[Stage]) -> SnrLaw:
    """The law of the SNR in a block's last symbols."""
    return cast(SlowGain, stages[-1].gain).snr_law


def snr_ratios(stages: Sequence[Stage]) -> list[float]:
    """Each stage's SNR over the last one's."""
    snrs = [cast(SlowGain, stage.gain).relative_snr for stage in stages]
    return [snr / snrs[-1] for snr in snrs]
