"""The choices that make up a scenario, and what they offer together."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Generic, Self, TypeVar

from pydantic import ConfigDict, Field, model_validator

from rateplot.channel.antennas import Antennas
from rateplot.channel.block import Block
from rateplot.channel.csir import Csir
from rateplot.channel.csit import Csit
from rateplot.channel.csit.none import NoCsit
from rateplot.channel.fading import Fading
from rateplot.channel.link import Channel
from rateplot.core.arrays import from_db
from rateplot.core.errors import InputError
from rateplot.core.expression import Expression
from rateplot.core.fields import OPTIMAL, FieldError, Number
from rateplot.core.needs import Offer, offer_if
from rateplot.core.records import AnyKind, Part, Record
from rateplot.core.tolerance import FINEST, Tolerance
from rateplot.curves.points import MOST_GAIN_DB, SNR_RANGE_DB
from rateplot.data.sheet import Reading
from rateplot.inputs import Gaussian, Input
from rateplot.inputs.noncoherent_input import NoncoherentInput
from rateplot.power import Constant, Optimal, Power
from rateplot.rates import Rate
from rateplot.rates.solver import Solver

T = TypeVar("T")


class derived(Generic[T]):
    """A property that is computed once, as long as the files that the parts read stay the same.

    `cached_property` would put its value among the record's fields, so that copies and pickles took it along.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, parts: "Parts | None", owner: type | None = None) -> T:
        if parts is None:
            return self  # type: ignore[return-value]
        version = parts.fading.version, parts.input.version
        if getattr(parts, "_derived", [None])[0] != version:
            object.__setattr__(parts, "_derived", (version, {}))
        values = getattr(parts, "_derived")[1]  # noqa: B009
        if self not in values:
            values[self] = self._compute(parts)
        return values[self]


class Parts(Record):
    """A combination of parts, each valid by itself. `Scenario` adds the check that they go together."""

    __slots__ = ("_derived",)
    model_config = ConfigDict(ignored_types=(derived,))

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
    antennas: Annotated[Antennas | None, Field(description="Several antennas.")] = None
    gain_db: Annotated[
        float, Number(-MOST_GAIN_DB, MOST_GAIN_DB), Field(description="The channel's mean gain; by default 0.")
    ] = 0.0
    tolerance: Tolerance = FINEST

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        """Only the antennas tell whether a file of the fading holds gains or matrices."""
        try:
            _ = self.working_fading.readings
        except InputError as error:
            raise FieldError(str(error), "fading", "file") from None
        return self

    @derived
    def working_fading(self) -> Fading:
        return self.fading.between(self.antennas or Antennas())

    @derived
    def working_antennas(self) -> Antennas:
        return (self.antennas or Antennas()).sized_for(self.working_fading)

    @derived
    def policy(self) -> Power:
        return self.power or (Optimal() if Offer.CAPACITY in self.rate.offers else Constant())

    @derived
    def channel(self) -> Channel:
        truncation = self.policy if self.policy.truncates else None
        fading, antennas, mean_gain = self.working_fading, self.working_antennas, float(from_db(self.gain_db))
        quasi_static = Offer.QUASI_STATIC in self.rate.offers
        as_written = Channel(
            fading, self.csir, self.csit, antennas, self.block, truncation, mean_gain, quasi_static=quasi_static
        )
        channel = replace(as_written, csit=self.csit.simplest(as_written))
        return antennas.folded_into(channel, channel.offers | self.input.simplest().offers | self.rate.offers)

    @derived
    def working_policy(self) -> Power:
        channel, input = self.channel, self.input.simplest()
        return self.policy.suited_to(channel, channel.offers | input.offers | self.rate.offers).bound_to(
            input, self.rate
        )

    @property
    def working_input(self) -> Input:
        return NoncoherentInput() if Offer.NONCOHERENT in self.offers else self.input.simplest()

    @property
    def working_tolerance(self) -> float:
        return max(self.tolerance, solver.finest_tolerance) if (solver := self.solver) else self.tolerance

    @derived
    def solver(self) -> Solver | None:
        return self.rate.solver(self.channel, self.offers)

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
        return self.fading.files + self.input.files

    @property
    def readings(self) -> tuple[Reading, ...]:
        return self.working_fading.readings + self.input.readings

    @derived
    def offers(self) -> Offer:
        channel = self.channel
        offers = channel.offers | self.input.simplest().offers | self.rate.offers
        # A receiver that knows the power has a Gaussian gain around its estimate.
        offers |= offer_if((Offer.ESTIMATED_FADING | Offer.FED_BACK) in offers, Offer.GAUSSIAN_GAIN)
        offers |= self.rate.offers_with(offers)
        values = [value for part in (self.csir, self.csit, self.policy) for _, value in part]
        offers |= offer_if(OPTIMAL not in values, Offer.GIVEN_POLICY)
        return offers | self.policy.offers(channel) | self.working_policy.offers(channel)

    def numbers(self) -> list[tuple[Part, str, Any]]:
        """Every parameter of every part, with the part and the key."""
        parts = (self.csir, self.csit, self.policy, self.input, self.rate)
        return [(part, key, value) for part in parts for key, value in part]
