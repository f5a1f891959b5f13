"""What the receiver (CSIR) and the transmitter (CSIT) know of the fading."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field

from rateplot.channel.ranges import GainThreshold, Nesting, Range, Site, spaced
from rateplot.core.fields import Design, Number, Varying
from rateplot.core.parts import Part
from rateplot.numerics.search import Axis, SmoothAxis

Probability = Annotated[Varying, Number(0, 1, varies=True)]
Threshold = Annotated[Design, Number(0, design=True)]


class Csir(Part):
    slot = "csir"


class NoCsir(Csir):
    """The receiver knows only the statistics."""

    kind = "none"


class FullCsir(Csir):
    """S_R = H."""

    kind = "full"


class EffectiveCsir(Csir):
    """S_R = H sqrt(P(S_T)): the best CSIR, which includes the transmitter's choice of power."""

    kind = "effective"


class Indicator(Csir):
    """S_R = 1(G >= t)."""

    kind = "indicator"
    threshold: Annotated[
        Design | None,
        Number(0, design=True),
        GainThreshold(Nesting.RECEIVER_CELLS),
        Field(description="t; by default the power policy's threshold."),
    ] = None


class Flipped(Csir):
    """On-off fading's state, sometimes wrong."""

    kind = "flipped"
    error: Annotated[Probability, Field(description="Pr[S_R is not H].")]


class Estimate(Csir):
    """An LMMSE estimate of Rayleigh fading: H = sqrt(1 - error) S_R + sqrt(error) Z_R."""

    kind = "estimate"
    error: Annotated[Probability, Field(description="The variance of the estimate's error.")]


class Csit(Part):
    slot = "csit"


class NoCsit(Csit):
    """The transmitter knows only the statistics."""

    kind = "none"


class FullCsit(Csit):
    """S_T = H, so that the transmitter can also undo the phase."""

    kind = "full"


class SameAsCsir(Csit):
    """S_T = S_R: the receiver feeds back what it knows."""

    kind = "csir"


class _Step(Range):
    nesting = Nesting.TRANSMITTER_CELLS

    def axis(self, part: "Quantized", site: Site) -> Axis:
        if part.bits == 1:
            return site.fading.threshold_axis(site.power, to_the_end=True)
        return site.fading.step_axis(site.power, 1 << part.bits, levels_adapt=site.levels_adapt)

    def cuts(self, part: "Quantized") -> Sequence[int]:
        return range(1, 1 << part.bits)


class Quantized(Csit):
    """G through a uniform quantizer, whose bits (natural binary) may flip independently."""

    kind = "quantized"
    step: Annotated[Design, Number(0, design=True), _Step(), Field(description="The width of a cell of G.")]
    bits: Annotated[int, Number(1, 8, whole=True), Field(description="There are 2^bits cells.")] = 1
    error: Annotated[Probability, Field(description="The probability that a bit flips.")] = 0.0


class _Amplitude(Range):
    """In units of the noise. A block's first symbol may be strong, but a useful threshold is one that it can miss."""

    nesting = Nesting.TRANSMITTER_CELLS
    _HIGHEST = 1e9

    def axis(self, part: Any, site: Site) -> Axis:
        landmarks = [0.0, 0.1, *map(math.sinh, spaced(0.4, 2.5, 0.3))]
        ends = (0.0, self._HIGHEST)
        return SmoothAxis(math.asinh, math.sinh, ends=ends, reach=ends, landmarks=landmarks)


class OutputFeedback(Csit):
    """One bit about a block's first output: 1(|Y_1| >= threshold). It goes with the pilot policy."""

    kind = "output"
    threshold: Annotated[Threshold, _Amplitude(), Field(description="The threshold on the amplitude |Y_1|.")]
