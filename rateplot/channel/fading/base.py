"""What a fading law is."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Protocol, TypeAlias

import numpy as np

from rateplot.core.arrays import ComplexArray, FloatArray
from rateplot.core.errors import InputError
from rateplot.core.needs import Need, Offer, offer_if
from rateplot.data.keys import Sourced
from rateplot.numerics.quadrature import Singularity
from rateplot.numerics.search import Axis
from rateplot.numerics.tails import Tails

if TYPE_CHECKING:
    from rateplot.channel.antennas import Antennas
    from rateplot.channel.matrices.ensembles import ListedMatrices

Phase: TypeAlias = Literal["fixed", "uniform", "partial"]


class GainLaw(Protocol):
    """Anything that gains can be averaged over. The first axis of the limits has a row for each power."""

    def rule(
        self,
        low: FloatArray,
        high: FloatArray,
        refinement: int,
        *,
        effort: float = 1.0,
        singularity: Singularity = None,
    ) -> tuple[FloatArray, FloatArray]:
        """Nodes g and weights w along a new last axis, with sum w f(g) = E[f(G); low <= G < high]."""


class GainRanges(Protocol):
    def threshold_axis(self, power: float, *, to_the_end: bool) -> Axis:
        """Where to look for the best threshold on G; `to_the_end` if one that no gain reaches may be the best."""

    def step_axis(self, power: float, cells: int, *, levels_adapt: bool) -> Axis:
        """Where to look for the best step of a uniform quantizer."""


class Fading(Sourced):
    """A `GainLaw` with `GainRanges`."""

    slot = "fading"
    is_continuous: ClassVar[bool] = False

    @property
    def offers(self) -> Offer:
        return offer_if(self.gaussian, Offer.GAUSSIAN_FADING)

    def needs(self, channel: Any, offers: Offer) -> Iterator[Need]:
        yield from ()

    @property
    def phase_law(self) -> Phase:
        """Whether H is real, has a uniform phase, or something in between."""
        return "uniform"

    @property
    def gaussian(self) -> tuple[float, float] | None:
        """|E H|^2 and Var H, if H is complex Gaussian."""
        return None

    @property
    def gamma_shape(self) -> float | None:
        """The shape of G's law, if that is a gamma law."""
        return None

    @property
    def matrices(self) -> "ListedMatrices | None":
        """If it is a list of whole matrices, and not the law of one entry."""
        return None

    def between(self, antennas: "Antennas") -> "Fading":
        """The law that the spec means with these antennas."""
        return self

    @property
    def values(self) -> FloatArray | None:
        """The gains in rising order, if they are finitely many."""
        return None

    @property
    def few_values(self) -> FloatArray | None:
        """The gains, if they are few enough to have a transmitter state each."""
        return None

    @property
    def is_constant(self) -> bool:
        """Whether G has a single value."""
        return self.values is not None and len(self.values) == 1

    @property
    def is_unbounded(self) -> bool:
        return False

    @property
    def has_a_second_moment(self) -> bool:
        """Whether E[G^2] is finite."""
        return True

    @property
    def written_mean(self) -> float:
        """The mean of the gains as they stand in the spec, which are divided by it."""
        return 1.0

    def coherence(self, g: FloatArray) -> FloatArray | float:
        """E[cos(arg H) | G = g]."""
        return 1.0 if self.phase_law == "fixed" else 0.0

    def size(self, refinement: int) -> int:
        """About how many nodes a rule has."""
        raise NotImplementedError

    def rule(
        self,
        low: FloatArray,
        high: FloatArray,
        refinement: int,
        *,
        effort: float = 1.0,
        singularity: Singularity = None,
    ) -> tuple[FloatArray, FloatArray]:
        raise NotImplementedError

    def inverse_moment(self, threshold: FloatArray, refinement: int) -> FloatArray:
        """E[1/G; G >= threshold], which may be infinite."""
        raise NotImplementedError

    @property
    def tails(self) -> Tails:
        raise NotImplementedError

    def estimated(self, known: FloatArray) -> GainLaw:
        """For a Gaussian H, the law of its estimate's gain when a fraction of the diffuse variance is `known`."""
        raise NotImplementedError

    def threshold_axis(self, power: float, *, to_the_end: bool) -> Axis:
        raise NotImplementedError

    def step_axis(self, power: float, cells: int, *, levels_adapt: bool) -> Axis:
        raise NotImplementedError

    def sample(self, random: np.random.Generator, count: int) -> FloatArray:
        """Draws of G. Only `simulate` needs them."""
        raise InputError(f"to be simulated, the fading law {type(self).__name__} needs a method `sample`")

    def sample_complex(self, random: np.random.Generator, count: int) -> tuple[FloatArray, ComplexArray]:
        """Draws of G and of the phase factor H / |H|."""
        rotation = random.random(count) if self.phase_law == "uniform" else np.zeros(count)
        return self.sample(random, count), np.exp(2j * np.pi * rotation)
