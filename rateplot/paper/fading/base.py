"""What a fading law is."""

from typing import ClassVar, Literal, TypeAlias

from rateplot.core.arrays import FloatArray
from rateplot.core.records import Part
from rateplot.numerics.quadrature import Singularity
from rateplot.numerics.search import Axis

Phase: TypeAlias = Literal["fixed", "uniform", "partial"]


class GainLaw:
    """A law of the gain, to average over and to search along. The first axis of the limits has a row for each power."""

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
        raise NotImplementedError

    def threshold_axis(self, power: float, *, to_the_end: bool) -> Axis:
        """Where to look for the best threshold on G; `to_the_end` if one that no gain reaches may be the best."""
        raise NotImplementedError

    def step_axis(self, power: float, cells: int, *, levels_adapt: bool) -> Axis:
        """Where to look for the best step of a uniform quantizer."""
        raise NotImplementedError


class Fading(GainLaw, Part):
    """The law of H: that of its gain, and what is known of its phase."""

    slot = "fading"
    is_continuous: ClassVar[bool] = False

    @property
    def phase_law(self) -> Phase:
        """Whether H is real, has a uniform phase, or something in between."""
        return "uniform"

    @property
    def gaussian(self) -> tuple[float, float] | None:
        """|E H|^2 and Var H, if H is complex Gaussian."""
        return None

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

    def coherence(self, g: FloatArray) -> FloatArray | float:
        """E[cos(arg H) | G = g]."""
        return 1.0 if self.phase_law == "fixed" else 0.0

    def size(self, refinement: int) -> int:
        """About how many nodes a rule has."""
        raise NotImplementedError

    def inverse_moment(self, threshold: FloatArray, refinement: int) -> FloatArray:
        """E[1/G; G >= threshold], which may be infinite."""
        raise NotImplementedError
