"""A fading law with its CSIR and CSIT. It asks them who knows what, and for the joint law that follows."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rateplot.channel.block import Block
from rateplot.channel.cells import Cells
from rateplot.channel.fading import Fading, Phase
from rateplot.channel.gain import EffectiveGain
from rateplot.channel.joint import Joint
from rateplot.core.arrays import FloatArray
from rateplot.core.needs import Offer, offer_if
from rateplot.core.records import Part
from rateplot.core.results import Results
from rateplot.core.setting import Setting
from rateplot.numerics.quadrature import Singularity

if TYPE_CHECKING:
    from rateplot.channel.antennas import Antennas
    from rateplot.channel.csir import Csir
    from rateplot.channel.csit import Csit
    from rateplot.channel.matrices.ensembles import Ensemble


class Budget(NamedTuple):
    """What is left for data."""

    uses: FloatArray | float
    """Scalar channel uses for each symbol of the link: fewer with pilots, and more with antennas."""
    power: FloatArray
    """The mean power of one such use, times the channel's mean gain."""
    results: Results


@dataclass(frozen=True)
class Channel:
    fading: Fading
    csir: "Csir"
    csit: "Csit"
    antennas: "Antennas"
    block: Block | None = None
    truncation: Part | None = None
    """The policy, if it has a `threshold` that an indicator may share."""
    mean_gain: float = 1.0
    """A factor on G that thresholds do not see. It is folded into the power."""
    beam_gain: float = 1.0
    """The part of `mean_gain` that the transmitter gets by beamforming, and so not before its CSIT arrives."""
    quasi_static: bool = False
    """Whether a codeword sees a single gain, so that the law must also give the probabilities of events."""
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
    def is_unfaded(self) -> bool:
        """A matrix fades by the phases of its entries, even if their gain is constant."""
        return self.fading.is_constant and not self.antennas.several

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

    @cached_property
    def offers(self) -> Offer:
        return (
            self.fading.offers
            | self.csir.offers
            | self.csit.offers(self)
            | offer_if(self.receiver_knows_fading and self.receiver_knows_csit, Offer.KNOWN_GAIN)
            | offer_if(self.antennas.need_matrices(self), Offer.MATRICES)
            | offer_if(self._has_discrete_gain, Offer.DISCRETE_GAIN)
            | offer_if(self.phase != "partial", Offer.SIMPLE_PHASE)
            | offer_if(self.block is None, Offer.NO_BLOCK)
            | offer_if(self.block is None or self.block.length == 1, Offer.SINGLE_SYMBOLS)
        )

    @property
    def _has_discrete_gain(self) -> bool:
        if self.csir.sees_gain:
            return self.receiver_knows_fading and self.transmitter_states is not None
        return self.fading.few_values is not None and self.has_a_fixed_phase_throughout

    def without_csit(self) -> "Channel":
        return replace(self, csit=self.csit.withheld())

    # The law

    @property
    def ensemble(self) -> "Ensemble":
        return self.antennas.ensemble(self.fading)

    def size(self, refinement: int) -> int:
        """About how many nodes the joint law has for each power."""
        return self.csit.size(self, refinement)

    def budget(self, setting: Setting) -> Budget:
        fraction, power, results = self.csir.budget(self, setting)
        return Budget(fraction * self.antennas.modes, power / self.antennas.sharing(self), results)

    def joint(
        self, setting: Setting, cells: Cells | None = None, *, shared: bool = False, singularity: Singularity = None
    ) -> Joint:
        """The joint law. A policy for a continuum of states passes its own `cells`, cut where it has a kink.

        With `shared`, these are the receiver's cells too. The `singularity` is at each cell's start.
        """
        if cells is None:
            cells, shared = self.csit.cells(self, setting), self.csit.shares_cells
        joint = self.csit.joint(self, setting, cells, shared=shared, singularity=singularity)
        return replace(joint, snr_law=self.csit.snr_law(self, setting, cells, joint)) if self.quasi_static else joint

    @property
    def gaussian_at_constant_power(self) -> tuple[float, float] | None:
        """|E H|^2 and Var H, if that is all that the receiver knows of a gain that nobody steers."""
        is_untouched = Offer.NO_CSIR in self.offers and not self.csit.corrects_phase(self)
        return self.fading.gaussian if is_untouched else None

    def at_constant_power(self, setting: Setting, power: FloatArray) -> EffectiveGain:
        if moments := self.gaussian_at_constant_power:
            return EffectiveGain.known(np.sqrt(moments[0] * power), moments[1] * power)
        channel = self if self.csit.corrects_phase(self) else self.without_csit()
        joint = channel.joint(setting, Cells.whole(len(power)))
        return joint.with_levels(power[:, None].repeat(joint.states, axis=1))
