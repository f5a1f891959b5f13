"""The laws of the transmitted symbols. Each kind is one class in one file."""

from rateplot.inputs import flash, modulations, own_points
from rateplot.inputs.base import Input
from rateplot.inputs.gaussian import Gaussian

__all__ = ["Gaussian", "Input", "flash", "modulations", "own_points"]
