"""Which parts go together, and what a user should hear about a scenario although it can be computed."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from rateplot.channel.link import Channel
from rateplot.core.arrays import BoolArray
from rateplot.core.expression import Expression
from rateplot.core.fields import OPTIMAL
from rateplot.core.needs import NOTHING, Need, Offer, Remark
from rateplot.core.records import Record
from rateplot.core.results import by_result
from rateplot.core.tolerance import COARSEST, FINEST, as_typed
from rateplot.curves.answers.inverse import WHY_UNKNOWN, snrs_in_words
from rateplot.curves.answers.reference import GAP_ERROR
from rateplot.curves.design import SearchSpace, gain_thresholds, open_parameters
from rateplot.curves.parts import Parts
from rateplot.curves.points import WHY_TOO_RARE, Rates, column_of, is_too_rare
from rateplot.rates.outage.base import OUTAGE_ERROR

MOST_SEARCHED = 3


class _Asker(Protocol):
    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]: ...


def unmet_need(parts: Parts) -> Need | None:
    """The first reason against a combination, with the key to blame."""
    offers = parts.offers
    return next((need for need in _needs(parts, offers) if not need.any_of & offers), None)


def hint(parts: Parts, slot: str) -> str:
    """Only the best policy keeps the user's question. Another rate is another question, and any other policy may do
    worse than none.
    """
    written = {key: value for key in Parts.model_fields if (value := getattr(parts, key)) is not None}
    if slot in ("rate", "power") and unmet_need(Parts.model_validate(written | {"power": OPTIMAL})) is None:
        return "; on this channel it would work with `power: optimal`"
    return ""


def _needs(parts: Parts, offers: Offer) -> Iterator[Need]:
    channel = parts.channel
    askers: dict[str, _Asker] = {
        "csir": parts.csir,
        "csit": parts.csit,
        "antennas": channel.antennas,
        "power": parts.working_policy,
        "rate": parts.rate,
        "fading": parts.working_fading,
    }
    for slot, asker in askers.items():
        for need in asker.needs(channel, offers):
            yield need._replace(slot=need.slot or slot)
    yield from _p_hat(parts)
    if len(SearchSpace(parts)) > MOST_SEARCHED:
        searched = ", ".join(f"{p.part.slot}.{p.key}" for p in SearchSpace(parts).parameters)
        reason = f"at most {MOST_SEARCHED} parameters can be searched at once, not {searched}; give one a number"
        yield Need(NOTHING, reason, "csit")


def _p_hat(parts: Parts) -> Iterator[Need]:
    for part, key, value in parts.numbers():
        values = value if isinstance(value, tuple) else (value,)
        if any(isinstance(item, Expression) and item.uses("P_hat") for item in values):
            reason = f"{key} uses P_hat, which exists only in a rate's threshold under a truncated policy"
            yield Need(Offer.P_HAT if part is parts.rate else NOTHING, reason, part.slot)


def ways_to_speed_up(parts: Parts) -> list[str]:
    """The best come first."""
    searched = [f"`{parameter.part.slot}.{parameter.key}`" for parameter in open_parameters(parts)]
    ways = [f"give {' or '.join(searched)} a number"] if searched else []
    return [*ways, "set `tolerance: 1e-4`"] if parts.working_tolerance < COARSEST / 10 else ways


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


def remarks_on_keys(parts: Parts) -> dict[tuple[str, ...], str]:
    """What the parts say of the keys that were written, by each key's path."""
    channel, offers, found = parts.channel, parts.offers, dict[tuple[str, ...], str]()
    for slot, part in parts:
        if slot in parts.model_fields_set and isinstance(part, Record):
            for key, text in (parts.working_antennas if slot == "antennas" else part).remarks(channel, offers):
                if not key or key in part.model_fields_set:
                    found[(slot, key) if key else (slot,)] = text
    if FINEST < parts.tolerance < parts.working_tolerance:
        reason = f"this rate is computed to {as_typed(parts.working_tolerance)} at best"
        found["tolerance",] = Remark.no_effect("", reason).text
    return found


def all_warnings_about(parts: Parts) -> list[str]:
    """For a scenario that stands alone. In a spec, a key may serve other curves."""
    return [*warnings_about(parts), *(f"`{'.'.join(path)}` {text}" for path, text in remarks_on_keys(parts).items())]


def warnings_about_sampling(points: Rates) -> Iterator[str]:
    """Where a sample of matrices is too small. Every other rate reaches its tolerance, or is an error."""

    def where(rows: BoolArray) -> str:
        swept = next((name for name in points.parameters if name.startswith("param_")), None)
        if not swept:
            return snrs_in_words(points.snr_db[rows])
        low, high = np.sort(points.parameters[swept][rows])[[0, -1]]
        return f"for {swept.removeprefix('param_')} " + (
            f"= {low:.3g}" if low == high else f"from {low:.3g} to {high:.3g}"
        )

    if (is_unknown := is_too_rare(points)).any():
        yield f"the rate is unknown, and left out, {where(is_unknown)}: {WHY_TOO_RARE}"
    if (is_unknown := np.isinf(column_of(points, OUTAGE_ERROR.column))).any():
        yield f"the outage probability is unknown, and left empty, {where(is_unknown)}: it is too rare for the samples"
    if (is_rough := points.error_bits > COARSEST * np.abs(points.rate_bits)).any():
        yield f"the sampled rate is not known to {as_typed(COARSEST)} {where(is_rough)}; `error_bits` has its error"


def warnings_about_points(parts: Parts | None, points: Rates) -> Iterator[str]:
    """Why a curve's rate is 0 throughout, or some of its numbers are unknown. A formula has no `parts`."""
    if parts:
        yield from warnings_about_sampling(points)
    if parts and len(points) and not points.rate_bits.any() and not points.error_bits.any():
        reason = parts.working_policy.why_silent(by_result(points.parameters)) or parts.rate.why_zero(parts.channel)
        yield f"the rate is 0, since {reason}"
    if (is_unknown := np.isinf(column_of(points, GAP_ERROR.column))).any():
        yield f"gap_db is unknown, and left empty, {snrs_in_words(points.snr_db[is_unknown])}: {WHY_UNKNOWN}"


def warnings_about_gaps(points: Rates) -> Iterator[str]:
    """Where a gap is shown, and the reference never has a point's rate."""
    if GAP_ERROR.column in points.parameters:
        is_missing = np.isnan(points.parameters[GAP_ERROR.column]) & (points.rate_bits > 0)
        if is_missing.any():
            yield (
                f"gap_db is left empty {snrs_in_words(points.snr_db[is_missing])}: the reference does not reach this "
                "rate within the supported range of SNR"
            )
