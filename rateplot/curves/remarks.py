"""What a user should hear about a scenario, although it can be computed."""

from collections.abc import Iterator

import numpy as np

from rateplot.core.fields import OPTIMAL
from rateplot.core.needs import Remark
from rateplot.core.records import Record
from rateplot.curves.design import gain_thresholds
from rateplot.curves.inverse import WHY_UNKNOWN, snrs_in_words
from rateplot.curves.parts import Parts
from rateplot.curves.points import Rates, column_of
from rateplot.curves.tolerance import FINEST, FINEST_GAP, as_typed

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
            for key, text in part.remarks(channel, offers):
                if not key or key in part.model_fields_set:
                    found[(slot, key) if key else (slot,)] = text
    if FINEST < parts.tolerance < parts.working_tolerance:
        found["tolerance",] = Remark.no_effect("", f"this capacity is certified to {as_typed(FINEST_GAP)} at best").text
    return found


def all_warnings_about(parts: Parts) -> list[str]:
    """For a scenario that stands alone. In a spec, a key may serve other curves."""
    return [*warnings_about(parts), *(f"`{'.'.join(path)}` {text}" for path, text in remarks_on_keys(parts).items())]


def warnings_about_points(parts: Parts | None, points: Rates) -> Iterator[str]:
    """Why a curve's rate is 0 throughout, or some of its gaps are unknown. A formula has no `parts`."""
    if parts and len(points) and not points.rate_bits.any():
        reason = parts.working_policy.why_silent(points.parameters) or parts.rate.why_zero(parts.channel)
        yield f"the rate is 0, since {reason}"
    if (is_unknown := np.isinf(column_of(points, "gap_error_db"))).any():
        yield f"gap_db is unknown, and left empty, {snrs_in_words(points.snr_db[is_unknown])}: {WHY_UNKNOWN}"
