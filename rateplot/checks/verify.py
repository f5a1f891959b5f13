"""Recomputing the numbers that the paper quotes. The claims are data, in claims.yaml."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import ValidationError

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import InputError
from rateplot.core.fields import Choice, Number, Numbers
from rateplot.core.records import Record, causes, dotted
from rateplot.core.text import read_text
from rateplot.curves.scenario import Scenario
from rateplot.spec.catalog import BUILT_IN
from rateplot.spec.load import read_figure
from rateplot.spec.syntax.document import MAX_BYTES, parse_document
from rateplot.spec.syntax.source import Source

CLAIMS = Path(__file__).with_name("claims.yaml")

_CURVES = CLAIMS.with_name("curves.yaml")
_wideband = cache(Scenario.wideband)
_figure = cache(partial(read_figure, params={}))


@cache
def _papers_curves() -> dict[str, Any]:
    return parse_document(Source(str(_CURVES), read_text(_CURVES, MAX_BYTES))).plain()


def _scenario(curve: Any) -> Scenario:
    if isinstance(curve, dict):
        return Scenario(**curve)
    if str(curve) in _papers_curves():
        return Scenario(**_papers_curves()[curve])
    # A user's own claim may name any other built-in curve.
    figure, _, name = str(curve).partition("/")
    return _figure(BUILT_IN / f"{figure}.yaml").curve(name).scenario


def _limit(curve: Any, field: str) -> float:
    value = getattr(_wideband(_scenario(curve)), field)
    return np.nan if value is None else value


def _parameter(curve: Any, claim: "Claim", snr_db: Any) -> FloatArray:
    return _scenario(curve).rates(snr_db).parameters.get(claim.parameter, np.full(np.size(snr_db), np.nan))


def _first_snr(holds: Callable[[FloatArray], Any], span: tuple[float, ...]) -> float:
    """The SNR within `span` from which a condition holds."""
    low, high = span[0], span[-1]
    for _ in range(8):
        grid = np.linspace(low, high, 11)
        if not (first := int(np.argmax(holds(grid)))):
            raise InputError(f"what is looked for does not begin between {low:g} and {high:g} dB")
        low, high = grid[first - 1], grid[first]
    return high


def _onset(claim: "Claim") -> FloatArray:
    return _scenario(claim.of).rates(_first_snr(lambda snr: _parameter(claim.of, claim, snr) > 0, claim.at)).ebn0_db


def _rate_gain(claim: "Claim", snr_db: Any) -> FloatArray:
    return _scenario(claim.of).rates(snr_db).rate_bits - _scenario(claim.other).rates(snr_db).rate_bits


def _crossing(claim: "Claim") -> FloatArray:
    return _scenario(claim.of).rates(_first_snr(lambda snr: _rate_gain(claim, snr) > 0, claim.at)).ebn0_db


MEASURES: dict[str, Callable[["Claim"], Any]] = {
    **dict.fromkeys(("ebn0_limit_db", "slope", "least_ebn0_db", "rate_limit_bits"), lambda c: _limit(c.of, c.measure)),
    "low_snr_gain_db": lambda c: _limit(c.other, "ebn0_limit_db") - _limit(c.of, "ebn0_limit_db"),
    "turn_back_db": lambda c: _limit(c.of, "ebn0_limit_db") - _limit(c.of, "least_ebn0_db"),
    "rate_gain_bits": lambda c: _rate_gain(c, c.at),
    "bits_at_ebn0": lambda c: _scenario(c.of).rates_at_ebn0(c.at).rate_bits,
    "parameter": lambda c: _parameter(c.of, c, c.at),
    "parameter_ratio": lambda c: _parameter(c.of, c, c.at) / _parameter(c.other, c, c.at),
    "onset_ebn0_db": _onset,
    "crossing_ebn0_db": _crossing,
}


class Known(Record):
    kind: str
    ours: str


class Claim(Record):
    claim: str
    of: Any
    measure: Annotated[str, Choice(*MEASURES)]
    paper: str
    other: Any = None
    parameter: str = ""
    at: Annotated[tuple[float, ...], Numbers(Number())] = (0.0,)
    within: Annotated[float | None, Number(0)] = None
    known: Known | None = None


@dataclass(frozen=True)
class Finding:
    claim: str
    paper: str
    ours: str
    verdict: str

    @property
    def disagrees(self) -> bool:
        return self.verdict == "DISAGREES"


def read_claims(path: Path = CLAIMS) -> list[Claim]:
    source = Source(str(path), read_text(path, MAX_BYTES))
    root, claims = parse_document(source), []
    for node in root.value if isinstance(root.value, list) else [root]:
        try:
            claims.append(Claim.model_validate(node.plain()))
        except ValidationError as error:
            for keys, cause in causes(error):
                source.note(node.find(keys).place, f"{dotted(keys)}: {cause}".removeprefix(": "))
    if source.problems:
        raise source.error()
    return claims


def verify(claim: Claim) -> Finding:
    values = np.atleast_1d(MEASURES[claim.measure](claim))
    if claim.known:
        verdict = f"known difference: {claim.known.kind}" if _matches(values, claim.known.ours, None) else "DISAGREES"
    else:
        verdict = "agrees" if _matches(values, claim.paper, claim.within) else "DISAGREES"
    ends = dict.fromkeys(f"{end(values):#.4g}" for end in (np.min, np.max)) if len(values) else ["none"]
    return Finding(claim.claim, claim.paper, " to ".join(ends), verdict)


def _matches(values: FloatArray, printed: str, within: float | None) -> bool:
    if printed == "yes":
        return bool(len(values) and np.all(values > 0))
    numerator, _, denominator = printed.partition("/")
    try:
        number = Decimal(numerator)
        distance = np.abs(values - float(number / Decimal(denominator or 1)))
        half_a_digit = 10.0 ** int(number.as_tuple().exponent) / 2
    except (InvalidOperation, ValueError, ArithmeticError):
        raise InputError(f"the claimed value {printed!r} is no number") from None
    return bool(len(values) and np.all(distance <= (half_a_digit if within is None else within)))
