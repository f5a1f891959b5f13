"""The warning for a law whose gains were written with another mean than 1."""

from collections.abc import Iterator

from rateplot.core.fields import OPTIMAL
from rateplot.paper.plan import Plan

_ABOUT_ONE = 1e-3


def scaled_by(mean: float, plan: Plan) -> Iterator[str]:
    given = [each for each in plan.gain_thresholds if each.value not in (OPTIMAL, 0)]
    if given and abs(mean - 1) > _ABOUT_ONE:
        yield (
            f"the gains are divided by their mean, {mean:.6g}, and {given[0].name} refers to the gains so scaled; "
            "divide it likewise, or write gains of mean 1"
        )
