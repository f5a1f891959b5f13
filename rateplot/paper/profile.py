"""The effective gain's amplitude as a function of the fading's gain."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rateplot.core.arrays import FloatArray


@dataclass(frozen=True)
class Profile:
    """|F| as a rising function of G: scale (g - shift)^exponent, or scale g / (1 + knee g).

    Fixed power levels, the truncated policies, waterfilling and Theorem 2's policy all have this form.
    Arrays have a column for each transmitter state.
    """

    scale: FloatArray
    exponent: float = 0.5
    """Of the amplitude: 1/2 for a fixed power, and 0 for channel inversion."""
    shift: FloatArray | float = 0.0
    knee: FloatArray | float = 0.0

    def amplitude(self, g: FloatArray) -> FloatArray:
        if np.ndim(self.knee):
            return self.scale / (1 / g + self.knee)
        return self.scale * (np.maximum(g - self.shift, 0.0) if np.ndim(self.shift) else g) ** self.exponent

    def gain(self, amplitude: FloatArray) -> FloatArray:
        """The inverse of `amplitude`; infinite past the largest amplitude."""
        root = (np.maximum(amplitude, 0.0) / self.scale) ** (1 / self.exponent)
        return self.shift + root / np.maximum(1 - self.knee * root, 0.0)

    def map(self, rearrange: Callable[[FloatArray], FloatArray]) -> "Profile":
        shift, knee = (
            rearrange(np.broadcast_to(x, self.scale.shape)) if np.ndim(x) else x for x in (self.shift, self.knee)
        )
        return Profile(rearrange(self.scale), self.exponent, shift, knee)

    def __getitem__(self, index: Any) -> "Profile":
        return self.map(lambda values: values[index])
