"""What runs along each curve of a figure, and the checks that belong to it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rateplot.core.errors import Code, InputError, problems_of
from rateplot.core.kinds import load
from rateplot.curves.formula import Formula
from rateplot.curves.scenario import Scenario
from rateplot.curves.trace import Variable
from rateplot.spec.figure import DEFAULT_SWEEP, Curve
from rateplot.spec.keys.format import Page
from rateplot.spec.keys.sweeps import Sweep
from rateplot.spec.syntax.document import Node
from rateplot.spec.syntax.source import Source

_USUAL_GAINS = {False: (0.0, 4.0), True: (0.01, 10.0)}
"""On a linear and on a logarithmic axis."""
_GAIN_STEPS = 32
_MOST_CHECKED = 300
"""So many values of a sweep, over all curves, are checked when the spec is loaded. Any other is checked when it is
computed.
"""


def default_snrs(page: Page, subject: Scenario | Formula) -> Sweep:
    """They reach across a given window of SNR, as far as the curve is defined."""
    if "snr_db" not in page.quantities or not (
        window := (page.axes.x, page.axes.y)[page.quantities.index("snr_db")].range
    ):
        return DEFAULT_SWEEP
    low, high = np.clip(window, *subject.snr_range).tolist()
    return DEFAULT_SWEEP.model_copy(update={"start": min(low, DEFAULT_SWEEP.start), "to": max(high, DEFAULT_SWEEP.to)})


def variable_of(subject: Scenario | Formula, snr_db: Sweep | tuple[float, ...], page: Page) -> Variable:
    if page.sweep is None and "gain" not in page.quantities:
        return snr_db.variable() if isinstance(snr_db, Sweep) else Variable("snr_db", (snr_db[0], snr_db[-1]), snr_db)
    if isinstance(snr_db, Sweep) or len(snr_db) > 1:
        what = "a sweep" if page.sweep else "the power against the gain"
        raise InputError(
            f"{what} needs one SNR, as in `snr_db: 5`; for several, write `for: {{s: [0, 5]}}` and `snr_db: s`"
        )
    return page.sweep.variable() if page.sweep else _gain(subject, page)


def _gain(subject: Scenario | Formula, page: Page) -> Variable:
    if isinstance(subject, Formula):
        raise InputError("a formula has no power to draw against the gain")
    if reason := load("extensions.simulation.policy_shape").objection_to_a_shape(subject.plan):
        raise InputError(reason)
    if (values := subject.plan.channel.fading.few_values) is not None:
        return Variable("gain", (0.0, 1.05 * float(values[-1])), tuple(values.tolist()))
    index = page.quantities.index("gain")
    log = page.logs[index]
    low, high = (page.axes.x, page.axes.y)[index].range or _USUAL_GAINS[log]
    if high <= 0:
        raise InputError("a gain is never negative, so its axis must reach above 0")
    return Variable("gain", (max(low, 0.0), high), log=log, widest_step=(high - low) / _GAIN_STEPS)


def with_whole_numbers(curves: Sequence[Curve], page: Page) -> list[Curve]:
    """If any curve takes only whole values of the swept param, all keep to them."""
    if page.sweep is None or not any(map(_needs_whole_numbers, curves)):
        return list(curves)
    variable = replace(page.sweep.variable(), whole=True)
    if page.sweep.points and variable.grid:
        variable = replace(variable, grid=tuple(np.unique(np.round(variable.grid)).tolist()))
    return [replace(curve, variable=variable) for curve in curves]


def _needs_whole_numbers(curve: Curve) -> bool:
    try:
        curve.at(curve.variable.span[0] + np.pi / 10)
    except InputError as error:
        return problems_of(error)[0].code is Code.NOT_A_WHOLE_NUMBER
    return False


def check_sweep(curve: Curve, node: Node, curves: int, source: Source) -> None:
    values = curve.variable.first_values()
    try:
        # The ends come first, since they are what the user wrote.
        for value in [values[0], values[-1], *values[1 : -1 : 1 + curves * len(values) // _MOST_CHECKED]]:
            curve.at(float(value))
    except InputError as error:
        source.note(node.place, str(error), curve.id)
