"""Gaussian symbols."""

from rateplot.inputs.base import Input


class Gaussian(Input):
    """Circularly symmetric complex Gaussian symbols."""

    kind = "gaussian"
