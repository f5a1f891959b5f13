"""What a user should hear about a scenario and its points, although they can be computed."""

from collections.abc import Iterator

import numpy as np

from rateplot.core.records import Record
from rateplot.core.results import by_result
from rateplot.core.tolerance import COARSEST, FINEST, as_typed
from rateplot.curves.answers.inverse import WHY_UNKNOWN, snrs_in_words
from rateplot.curves.answers.reference import GAP_ERROR
from rateplot.curves.method import method_of, tolerance_of
from rateplot.curves.points import Rates, column_of
from rateplot.paper.plan import Plan
from rateplot.paper.remarks import Remark, cautions, remarks


def ways_to_speed_up(plan: Plan) -> list[str]:
    """The best come first."""
    searched = [f"`{parameter.name}`" for parameter in plan.open_parameters]
    ways = [f"give {' or '.join(searched)} a number"] if searched else []
    return [*ways, "set `tolerance: 1e-4`"] if tolerance_of(plan) < COARSEST / 10 else ways


def warnings_about(plan: Plan) -> Iterator[str]:
    for reading in plan.readings:
        yield from reading.warnings
    yield from cautions(plan.parts.fading, plan)


def remarks_on_keys(plan: Plan) -> dict[tuple[str, ...], str]:
    """The remarks on the keys that were written, by each key's path."""
    parts, found = plan.parts, dict[tuple[str, ...], str]()
    for slot, part in parts:
        if slot in parts.model_fields_set and isinstance(part, Record):
            for key, text in remarks(part, plan):
                if not key or key in part.model_fields_set:
                    found[(slot, key) if key else (slot,)] = text
    if FINEST < parts.tolerance < tolerance_of(plan):
        reason = f"this rate is computed to {as_typed(tolerance_of(plan))} at best"
        found["tolerance",] = Remark.no_effect("", reason).text
    return found


def all_warnings_about(plan: Plan) -> list[str]:
    """For a scenario that stands alone. In a spec, a key may serve other curves."""
    return [*warnings_about(plan), *(f"`{'.'.join(path)}` {text}" for path, text in remarks_on_keys(plan).items())]


def warnings_about_points(plan: Plan | None, points: Rates) -> Iterator[str]:
    """Why a curve's rate is 0 throughout, or some of its numbers are unknown. A formula has no plan."""
    if plan:
        yield from method_of(plan).warnings_about(points)
    if plan and len(points) and not points.rate_bits.any() and not points.error_bits.any():
        reason = plan.policy.why_silent(by_result(points.parameters)) or plan.rate.why_zero(plan.channel)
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
