"""A combination of parts that is known to work, and the way to its rates."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Self, TypeAlias, TypeVar, cast

from numpy.typing import ArrayLike
from pydantic import ConfigDict, model_validator

from rateplot.core.errors import warn
from rateplot.core.fields import FieldError
from rateplot.core.records import Part
from rateplot.core.text import Reading
from rateplot.core.tolerance import FINEST, checked_tolerance
from rateplot.curves.advice import all_warnings_about
from rateplot.curves.answers.inverse import at_bits, at_ebn0, at_snr
from rateplot.curves.answers.wideband import Wideband, wideband
from rateplot.curves.evaluate import Evaluator
from rateplot.curves.explain.words import as_paragraphs, explanation_of
from rateplot.curves.points import Rates
from rateplot.paper.parts import Parts
from rateplot.paper.plan import Plan, plan_for
from rateplot.paper.power.optimal import Optimal
from rateplot.paper.refusals import first_refusal

PartLike: TypeAlias = str | Mapping[str, Any] | Part | None
F = TypeVar("F", bound=Callable[..., None])


_signatures: list[inspect.Signature] = []


def _signature_only(declared: F) -> F:
    """It is for `help` and editors. The record validates the keywords, and knows which were left out."""
    _signatures.append(inspect.signature(partial(declared, None)))
    return cast(F, Parts.__init__)


class Scenario(Parts):
    """A channel Y = H X + Z, what each end knows of it, and the rate to compute.

    The keywords are a spec's keys, and take what a spec takes: a word, or a dict with `kind` and its parameters.
    The spec reference lists all kinds.

    Parameters
    ----------
    fading : str or dict
        The law of H, such as "rayleigh" or {"kind": "nakagami", "m": 2}. Its mean gain is 1.
    csir : str or dict
        What the receiver knows of H, such as "full" or "none".
    rate : str or dict
        The rate, such as "capacity", "mi", "gmi" or {"kind": "outage-capacity", "probability": 0.01}.
    csit : str or dict, optional
        What the transmitter knows of H, such as "full" or {"kind": "quantized", "step": "optimal"}.
    power : str or dict, optional
        The power policy. By default it is "constant", and for a capacity "optimal".
    input : str or dict, optional
        The law of the symbols, such as "gaussian" or "16-qam".
    block : dict, optional
        Block fading: its `length`, and the `delay` of the CSIT.
    antennas : dict, optional
        Several antennas, as in {"tx": 2, "rx": 4, "receiver": "mmse"}.
    gain_db : float, optional
        The channel's mean gain in dB.
    tolerance : float, optional
        The relative error to reach, from 1e-9 to 1e-3.

    Raises
    ------
    InputError
        If a value is wrong, or the parts do not go together. The message says why.

    Examples
    --------
    >>> scenario = Scenario(fading="rayleigh", csir="full", csit="full", rate="capacity")
    >>> scenario.rates([0, 10]).rate_bits.round(6)
    array([1.028539, 2.979422])
    """

    __slots__ = ("_resolved",)
    # Building it later would replace its signature.
    model_config = ConfigDict(defer_build=False)

    @_signature_only
    def __init__(
        self,
        /,
        *,
        fading: PartLike,
        csir: PartLike,
        rate: PartLike,
        csit: PartLike = "none",
        power: PartLike = "constant",
        input: PartLike = "gaussian",
        block: Mapping[str, Any] | None = None,
        antennas: Mapping[str, Any] | None = None,
        gain_db: float | str = 0.0,
        tolerance: float = FINEST,
    ) -> None: ...

    def _warnings_when_made(self) -> list[str]:
        return all_warnings_about(self.plan)

    @model_validator(mode="after")
    def _goes_together(self) -> Self:
        if refusal := first_refusal(self.plan):
            raise FieldError(refusal.reason + self._hint(refusal.key), refusal.key)
        return self

    def _hint(self, key: str) -> str:
        """Only the best policy keeps the user's question. Another rate is another question, and any other policy may
        do worse than none.
        """
        if key in ("rate", "power") and not first_refusal(plan_for(self.model_copy(update={"power": Optimal()}))):
            return "; on this channel it would work with `power: optimal`"
        return ""

    @property
    def plan(self) -> Plan:
        # It lies in a slot, which copies and pickles leave behind. A file that is saved anew may change it.
        version, plan = getattr(self, "_resolved", (None, None))
        if plan is None or version != self.version:
            object.__setattr__(self, "_resolved", (self.version, plan := plan_for(self.model_copy())))
        return plan

    def rates(self, snr_db: ArrayLike, *, tolerance: float | None = None) -> Rates:
        """The rates at some SNRs.

        Parameters
        ----------
        snr_db : float or sequence of float
            The SNRs in dB, from -100 to 80, with or without `gain_db`.
        tolerance : float, optional
            The relative error to reach, from 1e-9 to 1e-3; by default the scenario's own.

        Returns
        -------
        Rates
            One point for each SNR, in the order given.

        Raises
        ------
        ComputationError
            If a point cannot reach the tolerance.

        Examples
        --------
        >>> Scenario(fading="none", csir="full", rate="capacity").rates(0).rate_bits
        array([1.])
        """
        rates = Evaluator(self.with_tolerance(tolerance).plan)
        points = at_snr(rates, snr_db)
        warn(rates.method.warnings_about(points))
        return points

    def rates_at_ebn0(self, ebn0_db: ArrayLike, *, tolerance: float | None = None) -> Rates:
        """The points that have a given Eb/N0.

        Parameters
        ----------
        ebn0_db : float or sequence of float
            The values of Eb/N0 in dB.
        tolerance : float, optional
            The relative error to reach, from 1e-9 to 1e-3; by default the scenario's own.

        Returns
        -------
        Rates
            Every solution: none, one, or several where the curve turns back. The parameter `snr_error_db` is the
            error of each SNR.

        Examples
        --------
        >>> Scenario(fading="none", csir="full", rate="capacity").rates_at_ebn0(0).rate_bits.round(6)
        array([1.])
        """
        points, warnings = at_ebn0(Evaluator(self.with_tolerance(tolerance).plan), ebn0_db)
        warn(warnings)
        return points

    def rates_at_bits(self, bits: ArrayLike, *, tolerance: float | None = None) -> Rates:
        """The points at which the curve reaches a given rate.

        Parameters
        ----------
        bits : float or sequence of float
            The rates in bits per channel use.
        tolerance : float, optional
            The relative error to reach, from 1e-9 to 1e-3; by default the scenario's own.

        Returns
        -------
        Rates
            Every solution; on a staircase, the start of the step. The parameter `snr_error_db` is the error of
            each SNR.

        Examples
        --------
        >>> Scenario(fading="none", csir="full", rate="capacity").rates_at_bits(2).snr_db.round(4)
        array([4.7712])
        """
        points, warnings = at_bits(Evaluator(self.with_tolerance(tolerance).plan), bits)
        warn(warnings)
        return points

    def wideband(self, *, tolerance: float | None = None) -> Wideband:
        """The limits at low and high SNR, and the least Eb/N0.

        Parameters
        ----------
        tolerance : float, optional
            The relative error to reach, from 1e-9 to 1e-3; by default the scenario's own.

        Returns
        -------
        Wideband
            The limits, each with its error.

        Examples
        --------
        >>> round(Scenario(fading="rayleigh", csir="full", rate="capacity").wideband().slope, 6)
        1.0
        """
        found = wideband(Evaluator(self.with_tolerance(tolerance).plan))
        warn(found.warnings)
        return found

    def explain(self) -> str:
        """What this scenario computes, as `rateplot explain` says it. No rate is computed.

        Returns
        -------
        str
            The channel, who knows what, the policy, the rate's formula, the method, and where the paper derives it.

        Examples
        --------
        >>> "exp(1 / P) * E1(1 / P) / log(2)" in Scenario(fading="rayleigh", csir="full", rate="capacity").explain()
        True
        """
        return as_paragraphs([("", explanation_of(self.plan).rows())])

    def with_tolerance(self, tolerance: float | None) -> Self:
        """This scenario, to be computed to another relative error.

        Parameters
        ----------
        tolerance : float or None
            From 1e-9 to 1e-3. None keeps its own.

        Returns
        -------
        Scenario
            A copy with that tolerance.

        Examples
        --------
        >>> Scenario(fading="none", csir="full", rate="mi").with_tolerance(1e-4).tolerance
        0.0001
        """
        return self if tolerance is None else self.model_copy(update={"tolerance": checked_tolerance(tolerance)})

    @property
    def readings(self) -> tuple[Reading, ...]:
        """What was read from its files."""
        return self.plan.readings

    @property
    def early(self) -> float:
        """The fraction of a block that has no CSIT."""
        return self.plan.channel.early

    @property
    def flash(self) -> bool:
        """Whether the input pauses at random."""
        return self.input.simplest().kind == "flash"

    @property
    def several_antennas(self) -> bool:
        return any(getattr(getattr(self.plan.channel, "antennas", None), end, 1) > 1 for end in ("rx", "tx"))


(Scenario.__signature__,) = _signatures
