"""Laws that are known by a table of their density, which a convolution gives."""

import math
from functools import lru_cache

from rateplot.core.arrays import FloatArray
from rateplot.extensions.laws.convolution import LogLaw
from rateplot.paper.fading.continuous import ContinuousFading


class ConvolvedFading(ContinuousFading):
    """A law that is known by its table."""

    @property
    def log_law(self) -> LogLaw:
        raise NotImplementedError

    def log_density(self, g: FloatArray) -> FloatArray:
        return self.log_law.log_density(g)

    @property
    def kinks(self) -> tuple[float, ...]:
        return tuple(map(math.exp, self.log_law.corners[1:-1]))

    @property
    def peak_places(self) -> FloatArray:
        return self.log_law.places


@lru_cache(maxsize=64)
def log_law_of(fading: ContinuousFading) -> LogLaw:
    return fading.log_law if isinstance(fading, ConvolvedFading) else LogLaw.of(fading.density)
