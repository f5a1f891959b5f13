"""What a user should hear about a scenario, although it can be computed."""

from collections.abc import Iterator

from rateplot.core.fields import OPTIMAL
from rateplot.curves.design import gain_thresholds
from rateplot.curves.parts import Parts
from rateplot.curves.points import Rates

_ABOUT_ONE = 1e-3


def warnings_about(parts: Parts) -> Iterator[str]:
    for reading in parts.readings:
        yield from reading.warnings
    mean = parts.fading.written_mean
    given = [p for p in gain_thresholds(parts) if getattr(p.part, p.key) not in (OPTIMAL, 0)]
    if given and abs(mean - 1) > _ABOUT_ONE:
        yield (
            f"the gains are divided by their mean, {mean:.6g}, and {given[0].part.slot}.{given[0].key} refers to the "
            "gains so scaled; divide it likewise, or write gains of mean 1"
        )


def why_zero(parts: Parts, rates: Rates) -> str:
    """The reason, if a curve's rate is 0 at all of its points."""
    if not len(rates) or rates.rate_bits.any():
        return ""
    channel = parts.channel
    reason = parts.working_policy.why_silent(rates.parameters) or parts.rate.why_zero(channel)
    return f"the rate is 0, since {reason}"
