"""The channel Y = H X + Z with its CSIR and CSIT (Kramer 2023, (159)): who knows what, and the joint law."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.records import Part
from rateplot.core.results import Results
from rateplot.core.setting import Setting
from rateplot.numerics.quadrature import Singularity
from rateplot.paper.block import Block
from rateplot.paper.cells import Cells, rules_for
from rateplot.paper.fading.base import Fading, GainLaw, Phase
from rateplot.paper.fading.estimates import GaussianGains
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.joint import Joint


class Budget(NamedTuple):
    """What is left for data."""

    uses: FloatArray | float
    """Scalar channel uses for each symbol of the link."""
    power: FloatArray
    """The mean power of one such use, times the channel's mean gain."""
    results: Results


class SeenGain(NamedTuple):
    law: GainLaw
    diffuse_variance: FloatArray | None = None
    """The noise, for each unit of power, that the unknown part of H adds."""


@dataclass(frozen=True)
class Channel:
    fading: Fading
    csir: Csir
    csit: Csit
    block: Block | None = None
    truncation: Part | None = None
    """The policy, if it has a `threshold` that an indicator may share."""
    mean_gain: float = 1.0
    """A factor on G that thresholds do not see. It is folded into the power."""
    kinks: FloatArray | None = None
    """Gains, rising in each row, at which the rate has a kink as a function of the receiver's state."""
    means_only: bool = False
    """Whether the law serves only for means of smooth functions of G, so that its weights may be negative."""

    # Who knows what

    @property
    def block_length(self) -> int:
        return self.block.length if self.block else 1

    @property
    def early(self) -> float:
        """The fraction of a block that has no CSIT."""
        return (self.block.delay or 0) / self.block.length if self.block else 0.0

    @property
    def needs_a_block(self) -> bool:
        """Whether the side information is learnt from a block's first symbols."""
        return self.csir.needs_a_block or self.csit.needs_a_block

    @property
    def is_unfaded(self) -> bool:
        return self.fading.is_constant

    @property
    def has_no_csir(self) -> bool:
        return self.csir.states == 1

    @property
    def has_no_csit(self) -> bool:
        return isinstance(self.csit, NoCsit)

    @property
    def has_full_csit(self) -> bool:
        return self.csit.is_full

    @property
    def csit_is_fed_back(self) -> bool:
        return self.csit.is_fed_back(self)

    @property
    def csit_is_continuous(self) -> bool:
        return self.csit.is_continuum(self)

    @property
    def csit_helps_at_constant_power(self) -> bool:
        """It does if it undoes a phase that the receiver does not see."""
        return self.csit.corrects_phase(self) and not self.csir.sees_gain and self.fading.phase_law != "fixed"

    @property
    def receiver_sees_fading(self) -> bool:
        """Whether its state holds H itself."""
        return self.csir.sees_gain and not self.csir.is_estimate

    @property
    def transmitter_states(self) -> int | None:
        """How many values S_T has; None if they are too many to list."""
        return self.csit.states(self)

    @property
    def csit_is_useless(self) -> bool:
        return self.transmitter_states == 1 or self.early == 1

    @property
    def receiver_knows_fading(self) -> bool:
        return self.csir.knows_fading(self)

    @property
    def receiver_knows_csit(self) -> bool:
        return self.csit_is_useless or self.csir.sees_power or self.csit.is_predictable(self)

    @property
    def receiver_knows_gain(self) -> bool:
        """Whether it knows the effective gain H sqrt(P(S_T)), whatever the policy is."""
        return self.receiver_knows_fading and self.receiver_knows_csit

    @property
    def phase(self) -> Phase:
        """The law of the effective gain's phase, as far as the receiver is concerned."""
        if self.csir.sees_gain:
            return "fixed" if self.receiver_knows_fading else "partial"
        return self.fading.phase_law if self.early == 1 else self.csit.phase_left(self)

    @property
    def phase_matters(self) -> bool:
        """Whether, for some symbols, neither end knows the phase of H."""
        return not (self.csir.sees_gain or (self.csit.corrects_phase(self) and not self.early))

    @property
    def has_a_fixed_phase_throughout(self) -> bool:
        """Before the CSIT arrives, the transmitter cannot undo the phase."""
        return self.phase == "fixed" and (not self.early or self.without_csit().phase == "fixed")

    def without_csit(self) -> Self:
        return replace(self, csit=NoCsit())

    # The law

    def size(self, refinement: int) -> int:
        """About how many nodes the joint law has for each power."""
        return self.csit.size(self, refinement)

    def budget(self, setting: Setting) -> Budget:
        return Budget(1.0, self.mean_gain * setting.power, {})

    def seen_gain(self) -> SeenGain:
        """For a receiver that sees H."""
        return SeenGain(self.fading)

    def estimated_gain(self, estimate: GaussianGains, error_variance: FloatArray) -> SeenGain:
        """For a receiver that sees an estimate of H."""
        return SeenGain(estimate, error_variance)

    def joint(
        self, setting: Setting, cells: Cells | None = None, *, shared: bool = False, singularity: Singularity = None
    ) -> Joint:
        """The joint law. A policy for a continuum of states passes its own `cells`, cut where it has a kink.

        With `shared`, these are the receiver's cells too. The `singularity` is at each cell's start.
        """
        if cells is None:
            cells, shared = self.csit.cells(self, setting), self.csit.shares_cells
        return self.csit.joint(self, setting, cells, shared=shared, singularity=singularity)

    @property
    def gaussian_at_constant_power(self) -> tuple[float, float] | None:
        """|E H|^2 and Var H, if that is all that the receiver knows of a gain that nobody steers."""
        is_untouched = self.has_no_csir and not self.csit.corrects_phase(self)
        return self.fading.gaussian if is_untouched else None

    def at_constant_power(self, setting: Setting, power: FloatArray) -> EffectiveGain:
        if moments := self.gaussian_at_constant_power:
            return EffectiveGain.of_one_state(np.sqrt(moments[0] * power), moments[1] * power)
        channel = self if self.csit.corrects_phase(self) else self.without_csit()
        joint = channel.joint(setting, Cells.whole(len(power)))
        return joint.with_levels(power[:, None].repeat(joint.states, axis=1))

    def before_the_csit(self, setting: Setting, power: FloatArray) -> EffectiveGain:
        """The effective gain of a block's first symbols."""
        return self.without_csit().at_constant_power(setting, power)


class Csir(Part):
    """What the receiver knows, S_R. It observes either a cell of gains or a gain itself; `csir.py` has the kinds."""

    slot = "csir"

    sees_gain: ClassVar[bool] = False
    """Whether each gain, true or estimated, is a state of its own."""
    is_estimate: ClassVar[bool] = False
    """Whether that gain is an estimate with a Gaussian error."""
    needs_a_block: ClassVar[bool] = False
    sees_power: ClassVar[bool] = False
    """Whether it reveals the transmitter's choice of power."""
    states: ClassVar[int | None] = None
    """How many values S_R has; None for a continuum."""

    def knows_fading(self, channel: Channel) -> bool:
        raise NotImplementedError

    def knows_silence(self, channel: Channel) -> bool:
        """Whether its two states say just when a truncated policy transmits."""
        return False

    def cells(self, channel: Channel, setting: Setting) -> Cells:
        """The cells of G that it observes."""
        return Cells.whole(len(setting))

    def joint(
        self, channel: Channel, setting: Setting, cells: Cells, *, shared: bool, singularity: Singularity
    ) -> Joint:
        """The joint law with a transmitter that observes `cells` of the gain."""
        raise NotImplementedError

    def seen_gain(self, channel: Channel, setting: Setting) -> SeenGain:
        """The law of the gain that thresholds refer to."""
        return channel.seen_gain()


class Csit(Part):
    """What the transmitter knows, S_T. The defaults are those of knowing nothing; `csit.py` has the kinds."""

    slot = "csit"

    is_full: ClassVar[bool] = False
    """Whether it is H itself."""
    needs_a_block: ClassVar[bool] = False
    shares_cells: ClassVar[bool] = False
    """Whether its state is the very cell that the receiver observes."""

    def simplest(self, channel: Channel) -> Csit:
        """The plainest kind that knows the same."""
        return self

    # What it observes

    def states(self, channel: Channel) -> int | None:
        """How many values S_T has; None if they are too many to list."""
        return 1

    def is_continuum(self, channel: Channel) -> bool:
        """Whether a policy is a function of a continuous variable, so that it cuts `cells` of its own."""
        return False

    def cells(self, channel: Channel, setting: Setting) -> Cells:
        return Cells.whole(len(setting))

    def joint(
        self, channel: Channel, setting: Setting, cells: Cells, *, shared: bool, singularity: Singularity
    ) -> Joint:
        return channel.csir.joint(channel, setting, cells, shared=shared, singularity=singularity)

    # What that reveals

    def is_fed_back(self, channel: Channel) -> bool:
        """Whether S_T is a function of S_R by its definition."""
        return False

    def is_predictable(self, channel: Channel) -> bool:
        """Whether the receiver can tell S_T from its own state."""
        return self.is_fed_back(channel)

    def is_noisy(self) -> bool:
        """Whether one gain can lead to several states."""
        return False

    def corrects_phase(self, channel: Channel) -> bool:
        return False

    def phase_left(self, channel: Channel) -> Phase:
        """The law of the phase for a receiver that does not see it."""
        return channel.fading.phase_law

    # What it costs

    def branches(self, channel: Channel) -> int:
        """In how many pieces it cuts the gain's law, for a receiver that does not know S_T."""
        return 1

    def condenses(self, channel: Channel) -> bool:
        """Whether its cells' nodes may be replaced by a few; see `Cells.condensed`."""
        return False

    def size(self, channel: Channel, refinement: int) -> int:
        return int(channel.fading.size(refinement) * rules_for(2))


class NoCsit(Csit):
    """Knows only the statistics of H: no CSIT.

    S_T = 0 in Kramer (2023), Secs. VI-B and VI-C.
    """

    kind = "none"

    def is_fed_back(self, channel: Channel) -> bool:
        return True
