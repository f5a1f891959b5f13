"""The choices that make up a scenario, as they were written."""

from collections.abc import Hashable
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, ValidationInfo

from rateplot.core.expression import Expression
from rateplot.core.fields import Number, Reader
from rateplot.core.kinds import load
from rateplot.core.records import AnyKind, Part, Record, Sourced
from rateplot.core.text import file_version
from rateplot.core.tolerance import FINEST, Tolerance
from rateplot.paper.block import Block
from rateplot.paper.channel import Csir, Csit, NoCsit
from rateplot.paper.fading.base import Fading
from rateplot.paper.inputs import Gaussian, Input
from rateplot.paper.power.base import Constant, Power
from rateplot.paper.power.optimal import Optimal
from rateplot.paper.rates import Capacity, Rate

SNR_RANGE_DB = (-100.0, 80.0)
"""An SNR is supported if it lies in this range, with or without `gain_db` added."""
MOST_GAIN_DB = 100.0


class _Antennas(Reader):
    def read(self, value: Any, info: ValidationInfo) -> Any:
        if value is None:
            return None
        return load("extensions.mimo.antennas").Antennas.model_validate(value, context=info.context)

    def schema(self, handler: Any) -> dict[str, Any]:
        antennas = load("extensions.mimo.antennas").Antennas
        antennas.model_rebuild()
        return {"anyOf": [handler(antennas.__pydantic_core_schema__), {"type": "null"}]}


class Parts(Record):
    """A combination of parts, each valid by itself. `Scenario` adds the check that they go together."""

    fading: Annotated[Fading, AnyKind(Fading), Field(description="The law of the channel gain H.")]
    csir: Annotated[Csir, AnyKind(Csir), Field(description="What the receiver knows of H.")]
    rate: Annotated[Rate, AnyKind(Rate), Field(description="The information rate to compute.")]
    csit: Annotated[
        Csit, AnyKind(Csit), Field(default_factory=NoCsit, description="What the transmitter knows; by default none.")
    ]
    power: Annotated[
        Power | None,
        AnyKind(Power),
        Field(description="The power policy; by default constant, or optimal for capacity."),
    ] = None
    input: Annotated[
        Input, AnyKind(Input), Field(default_factory=Gaussian, description="The input's law; by default gaussian.")
    ]
    block: Annotated[Block | None, Field(description="Block fading, with a delay of the CSIT.")] = None
    antennas: Annotated[Record | None, _Antennas(), Field(description="Several antennas.")] = None
    gain_db: Annotated[
        float, Number(-MOST_GAIN_DB, MOST_GAIN_DB), Field(description="The channel's mean gain; by default 0.")
    ] = 0.0
    tolerance: Tolerance = FINEST

    @property
    def snr_range(self) -> tuple[float, float]:
        low, high = SNR_RANGE_DB
        return min(low, low - self.gain_db), max(high, high - self.gain_db)

    @property
    def follows_the_power(self) -> bool:
        """Whether some parameter is an expression in P."""
        values = (item for *_, value in self.numbers() for item in (value if isinstance(value, tuple) else (value,)))
        return any(isinstance(value, Expression) for value in values)

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(file for part in (self.fading, self.input) if isinstance(part, Sourced) for file in part.files)

    def numbers(self) -> list[tuple[Part, str, Any]]:
        """Every parameter of every part, with the part and the key."""
        parts = (self.csir, self.csit, self.policy, self.input, self.rate)
        return [(part, key, value) for part in parts for key, value in part]

    @property
    def policy(self) -> Power:
        return self.power or (Optimal() if isinstance(self.rate, Capacity) else Constant())

    @property
    def version(self) -> Hashable:
        """Changes whenever one of its files is saved."""
        return tuple(map(file_version, self.files))
