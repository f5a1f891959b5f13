"""Random draws of what each end of the link knows. Arrays have one entry for each draw."""

from dataclasses import dataclass
from typing import NamedTuple

from rateplot.core.arrays import ComplexArray, FloatArray, IntArray


@dataclass(frozen=True)
class Reception:
    """The fading, and the receiver's state."""

    h: ComplexArray
    h_estimate: ComplexArray
    """The receiver's estimate of H, if it has one; else H."""
    gain: FloatArray
    """|guess|^2, to the last digit of a discrete law's value."""
    state: IntArray
    """The cell that the receiver observes; 0 if it observes none."""
    error: float = 0.0
    """The variance of H around the estimate."""


@dataclass(frozen=True)
class Feedback:
    """The transmitter's state."""

    state: IntArray
    """Its number, if there are finitely many."""
    gain: FloatArray
    """|E[H | S_T]|^2, if there is a continuum."""
    variance: float = 0.0
    """Var[H | S_T] with it."""
    rotation: ComplexArray | float = 1.0
    """The phase factor that the transmitter applies."""


@dataclass(frozen=True)
class Symbols:
    """One use of the channel for each draw: y = gain u + noise."""

    gain: ComplexArray
    u: ComplexArray
    y: ComplexArray


class Outcome(NamedTuple):
    """One entry for each draw."""

    density: FloatArray
    power: FloatArray
    coarse_density: FloatArray
    """With a coarser model, where the simulated one is approximate."""
