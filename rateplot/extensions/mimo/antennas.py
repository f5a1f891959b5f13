"""The key `antennas`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from rateplot.core.fields import ChoiceOrParam, FieldError, Number
from rateplot.core.records import Record
from rateplot.extensions.data.axes import MOST_ANTENNAS
from rateplot.extensions.diversity.combining import Combining
from rateplot.extensions.mimo.correlation import Correlation, correlates
from rateplot.extensions.mimo.receivers import RECEIVERS, Receiver

MOST_STREAMS = 64
Count = Annotated[int, Number(1, MOST_ANTENNAS, whole=True)]


class Antennas(Record):
    """H is an `rx` by `tx` matrix, and P is the power of all antennas together. If one end has a single antenna, G is
    the gain after combining. Otherwise a rate is summed over the eigenmodes of H, as in E[log2 det(I + H Cov[X] H')],
    or over the streams of a linear `receiver`.
    """

    tx: Annotated[Count, Field(description="Transmit antennas.")] = 1
    rx: Annotated[Count, Field(description="Receive antennas.")] = 1
    combining: Annotated[
        Combining,
        ChoiceOrParam("mrc", "egc", "selection"),
        Field(description="With tx: 1, mrc adds the gains, egc the amplitudes, and selection takes the largest."),
    ] = "mrc"
    receiver: Annotated[
        str,
        ChoiceOrParam(*RECEIVERS),
        Field(description="joint decodes all streams together; zf, mmse and mf filter out each one."),
    ] = "joint"
    correlation: Correlation = Field(
        default_factory=Correlation, description="Of the antennas at each end; by default none."
    )

    @model_validator(mode="after")
    def _is_built(self) -> Self:
        if self.combining != "mrc" and self.tx > 1:
            raise FieldError(f"{self.combining} combines the receive antennas, and is built for `tx: 1`", "combining")
        if self.modes > MOST_STREAMS:
            raise FieldError(f"`tx` or `rx` must be at most the limit of {MOST_STREAMS} streams", "tx")
        if self.combining != "mrc" and self.is_correlated:
            raise FieldError(
                f"{self.combining} is built for independent antennas; correlated ones have mrc", "combining"
            )
        return self

    @property
    def decoder(self) -> Receiver:
        """For one stream, all receivers are the same."""
        return RECEIVERS[self.receiver if self.tx > 1 else "joint"]

    @property
    def is_correlated(self) -> bool:
        return correlates(self.correlation.tx, self.tx) or correlates(self.correlation.rx, self.rx)

    @property
    def modes(self) -> int:
        return min(self.tx, self.rx)

    @property
    def mean_eigenvalue(self) -> int:
        return max(self.tx, self.rx)

    @property
    def several(self) -> bool:
        return self.mean_eigenvalue > 1
