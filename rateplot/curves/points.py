"""A curve's computed points: a table, of which a view picks two columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from rateplot.core.arrays import BoolArray, FloatArray, IntArray, to_db
from rateplot.core.errors import InputError
from rateplot.core.results import Accuracy, Result, Results, Unit, by_column, declare
from rateplot.paper.parts import MOST_GAIN_DB, SNR_RANGE_DB

WIDEST_SNR_RANGE_DB = (SNR_RANGE_DB[0] - MOST_GAIN_DB, SNR_RANGE_DB[1] + MOST_GAIN_DB)

SNR_ERROR = Result("snr_error_db", "Numerical error of the SNR", Unit.DB)
"""Only an SNR that was solved for has one."""
SNR = declare(Result("snr_db", "SNR $P$", Unit.DB, Accuracy.RATE, error=SNR_ERROR))
EBN0 = declare(Result("ebn0_db", "$E_b/N_0$", Unit.DB, Accuracy.RATE))
RATE = declare(Result("rate_bits", "Rate", Unit.BITS, Accuracy.RATE))
RATE_ERROR = declare(Result("error_bits", "Numerical error", Unit.BITS, Accuracy.RATE))
GAIN = declare(Result("gain", "Gain $G$", accuracy=Accuracy.RATE))
RELATIVE_POWER = declare(Result("power", "Transmit power over $P$", accuracy=Accuracy.RATE))
SIMULATED = declare(Result("simulated", "Simulated value"))
SIMULATED_STDERR = declare(Result("simulated_stderr", "Standard error of the simulated value"))
RING_AMPLITUDE = declare(Result("ring_amplitude", "Amplitude of ring", is_numbered=True))
RING_PROBABILITY = declare(Result("ring_probability", "Probability of ring", is_numbered=True))
RING_STATE = declare(Result("ring_state", "Transmitter's state of ring", is_numbered=True))
"""The mass points that `Rates.rings` returns."""
WHY_TOO_RARE = "it depends on matrices that are too rare for the samples"
BASIC_COLUMNS = tuple(result.column for result in (SNR, EBN0, RATE, RATE_ERROR))


@dataclass(frozen=True, eq=False)
class Rates:
    """A curve's points. Every array has one entry for each point, and an index or a mask selects points.

    Attributes
    ----------
    snr_db : ndarray
        The mean transmit power P in dB.
    rate_bits : ndarray
        Bits per complex channel use; 0 where a lower bound is negative.
    error_bits : ndarray
        An estimate of the rate's numerical error. For a capacity whose input is sought, the distance to an upper bound.
    parameters : dict of ndarray
        What was chosen or computed at each point, by its CSV column; NaN where there is no such value.

    Examples
    --------
    >>> import rateplot
    >>> awgn = rateplot.Scenario(fading="none", csir="full", rate="capacity")
    >>> points = awgn.rates([0, 10])
    >>> len(points), points.ebn0_db.round(2)
    (2, array([0.  , 4.61]))
    """

    snr_db: FloatArray
    rate_bits: FloatArray
    error_bits: FloatArray
    parameters: dict[str, FloatArray] = field(default_factory=dict)

    @property
    def ebn0_db(self) -> FloatArray:
        """Eb/N0 = P / rate_bits, in dB; infinite where the rate is 0."""
        return self.snr_db - to_db(self.rate_bits)

    def to_dict(self) -> dict[str, FloatArray]:
        """The whole table.

        Returns
        -------
        dict of ndarray
            Every column by its name, as `pandas.DataFrame` takes them.

        Examples
        --------
        >>> import rateplot
        >>> awgn = rateplot.Scenario(fading="none", csir="full", rate="capacity")
        >>> list(awgn.rates(0).to_dict())
        ['snr_db', 'ebn0_db', 'rate_bits', 'error_bits']
        """
        return {name: getattr(self, name) for name in BASIC_COLUMNS} | self.parameters

    def rings(self, point: int = 0, state: int | None = None) -> tuple[FloatArray, FloatArray]:
        """The input that achieves a capacity, where the receiver does not know the gain. Its phase is uniform.

        Parameters
        ----------
        point : int, optional
            The index of the point.
        state : int, optional
            With CSIT, the transmitter's state: 0 for off or a low gain, and 1 for on or a high gain. For a noisy bit,
            the rings of the two states belong together in pairs. For an estimate, state j has the estimated gain
            `state_gain_j` among the `parameters`.

        Returns
        -------
        amplitudes, probabilities : ndarray
            The mass points of |X|, and the probability of each in that state.

        Examples
        --------
        >>> import rateplot
        >>> rateplot.Scenario(fading="rayleigh", csir="none", rate="capacity").rates(-10).rings()[1].round(2)
        array([0.97, 0.03])
        >>> rateplot.Scenario(fading="on-off", csir="none", csit="full", rate="capacity").rates(0).rings(state=0)
        (array([0.]), array([1.]))
        """
        amplitudes, probabilities, states = (
            np.array([column[point] for name, column in self.parameters.items() if name.startswith(result.column)])
            for result in (RING_AMPLITUDE, RING_PROBABILITY, RING_STATE)
        )
        if not (probabilities > 0).any():
            raise InputError("only `rate: capacity` for a receiver that does not know the gain has rings")
        last = int(np.nanmax(states, initial=0))
        if state not in range(last + 1) and (last or state is not None):
            raise InputError(f"`state` must be one of the transmitter's states, which go from 0 to {last}")
        chosen = states == state if last else probabilities > 0
        return amplitudes[chosen], probabilities[chosen]

    def __len__(self) -> int:
        return len(self.snr_db)

    def __getitem__(self, index: IntArray | BoolArray | slice) -> "Rates":
        parameters = {name: column[index] for name, column in self.parameters.items()}
        return Rates(self.snr_db[index], self.rate_bits[index], self.error_bits[index], parameters)


class RateFunction(Protocol):
    """A rate as a function of the SNR, be it a scenario's or a formula's."""

    @property
    def tolerance(self) -> float: ...

    @property
    def snr_range(self) -> tuple[float, float]: ...

    @property
    def is_slow(self) -> bool: ...

    @property
    def can_jump(self) -> bool:
        """Whether the rate may be a staircase, so that Eb/N0 is a sawtooth."""

    @property
    def is_concave(self) -> bool:
        """Whether the rate is known to be concave in the power. It and Eb/N0 then both rise with the SNR."""

    def __call__(self, snr_db: FloatArray, *, strict: bool = True) -> Rates:
        """Unless `strict`, a bound that is too near its zero crossing to be accurate gets the rate NaN."""


def column_of(points: Rates, name: str) -> FloatArray:
    """NaN throughout if the curve has no such column."""
    if name in BASIC_COLUMNS:
        return getattr(points, name)
    return points.parameters.get(name, np.full(len(points), np.nan))


def is_computed(points: Rates) -> BoolArray:
    """A rate that could not be computed is NaN. A formula for another column has no rate, and then no error either."""
    return ~np.isnan(points.rate_bits) | np.isnan(points.error_bits)


def is_too_rare(points: Rates) -> BoolArray:
    """Whether each rate rests on too few of a sample's matrices to be known."""
    return np.isnan(points.rate_bits) & np.isinf(points.error_bits)


def computed(points: Rates) -> Rates:
    return points[is_computed(points)]


def with_results(points: Rates, results: Results, *, first: bool = False) -> Rates:
    columns = by_column(results)
    return replace(points, parameters=columns | points.parameters if first else points.parameters | columns)


def join(pieces: Sequence[Rates]) -> Rates:
    def joined(name: str) -> FloatArray:
        return np.concatenate([column_of(piece, name) for piece in pieces])

    names = dict.fromkeys(name for piece in pieces for name in piece.parameters)
    return Rates(joined("snr_db"), joined("rate_bits"), joined("error_bits"), {name: joined(name) for name in names})
