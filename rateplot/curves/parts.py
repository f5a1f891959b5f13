"""The choices that make up a scenario."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from rateplot.channel.antennas import Antennas
from rateplot.channel.fading import Fading
from rateplot.channel.model import Channel
from rateplot.channel.states import Csir, Csit, NoCsit
from rateplot.core.fields import FieldError, Number
from rateplot.core.parts import AnyKind, Part, Record
from rateplot.curves.tolerance import FINEST, Tolerance
from rateplot.power import Constant, Optimal, Power
from rateplot.rates import Capacity, Flash, Gaussian, Input, Rate


class Block(Record):
    """The fading stays the same for `length` symbols, and the CSIT arrives after `delay` of them."""

    length: Annotated[int, Number(1, 1e6, whole=True), Field(description="L, in symbols.")]
    delay: Annotated[int | None, Number(0, 1e6, whole=True), Field(description="From 0 (the default) to L.")] = None

    @model_validator(mode="after")
    def _delay_fits(self) -> Self:
        if (self.delay or 0) > self.length:
            raise FieldError(f"must be at most the block's length, {self.length}, not {self.delay}", "delay")
        return self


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
    antennas: Annotated[Antennas | None, Field(description="Several antennas, with i.i.d. Rayleigh fading.")] = None
    tolerance: Tolerance = FINEST

    @property
    def policy(self) -> Power:
        return self.power or (Optimal() if isinstance(self.rate, Capacity) else Constant())

    @property
    def early(self) -> float:
        """The fraction of a block that has no CSIT."""
        return (self.block.delay or 0) / self.block.length if self.block else 0.0

    @property
    def channel(self) -> Channel:
        return Channel(self.fading, self.csir, self.csit, self.policy)

    @property
    def flash(self) -> bool:
        return isinstance(self.input, Flash) and self.input.duty != 1

    @property
    def several_antennas(self) -> bool:
        return self.antennas is not None and self.antennas.mean_eigenvalue > 1

    @property
    def working_policy(self) -> Power:
        return self.policy.suited_to(self.channel, self.rate, flash=self.flash)

    def numbers(self) -> list[tuple[Part, str, Any]]:
        """Every parameter of every part, with the part and the key."""
        parts = (self.csir, self.csit, self.policy, self.input, self.rate)
        return [(part, key, getattr(part, key)) for part in parts for key in type(part).model_fields]
