"""The points of curves that have a given SNR, Eb/N0 or rate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rateplot.core.errors import ComputationError, Problem
from rateplot.curves.advice import warnings_about_gaps, warnings_about_points
from rateplot.curves.answers.inverse import Solutions, at_bits, at_ebn0, at_snr
from rateplot.curves.evaluate import Runner
from rateplot.curves.trace import first_points
from rateplot.spec.figure import Curve, Figure, rate_function
from rateplot.tables.evaluator import PanelEvaluator

POINTS_OF_A_SCAN = 80
"""About so many are computed to solve for the SNR, or to find a curve's limits."""


@dataclass(frozen=True)
class Question:
    """At most one of the three is given. With none, it asks for the points of a curve's sweep."""

    snr_db: list[float]
    ebn0_db: list[float]
    bits: list[float]

    @property
    def likely_points(self) -> int:
        return len(self.snr_db) or POINTS_OF_A_SCAN

    def answer(self, figure: Figure | None, curve: Curve, runner: Runner) -> Solutions:
        panel = figure.panel_of(curve) if figure else None
        reference, comparisons = (panel.reference, panel.comparisons) if panel else (None, ())
        if not (self.snr_db or self.ebn0_db or self.bits):
            table = PanelEvaluator(runner, reference).table(curve, comparisons)
            return Solutions(first_points(table, curve.variable), [])
        rates = rate_function(curve.subject, runner)
        if self.snr_db:
            points, unknown = Solutions(at_snr(rates, self.snr_db), [])
        elif curve.gives_a_rate:
            points, unknown = at_bits(rates, self.bits) if self.bits else at_ebn0(rates, self.ebn0_db)
        else:
            return Solutions(rates(np.zeros(0)), ["this formula gives no rate"])
        evaluator = PanelEvaluator(runner, reference and replace(reference, recipe=None))
        return Solutions(evaluator.compared(points, comparisons if len(points) else ()), unknown)

    def unanswered(self, found: Sequence[tuple[Curve, Solutions]]) -> list[str]:
        """A line for each curve that has no solution. It is an error if none has one."""
        values = " or ".join(f"{value:g}" for value in self.bits or self.ebn0_db)
        asked = f"the rate {values} bit" if self.bits else f"Eb/N0 {values} dB"
        if any(len(answer.points) for _, answer in found):
            missing = [curve for curve, answer in found if not len(answer.points) and not answer.warnings]
            return [f"{curve.key}: no solution: this curve does not reach {asked}" for curve in missing]
        if any(answer.warnings for _, answer in found):
            raise ComputationError(f"no solution is known for {asked}; see `rateplot wideband`")
        low, high = found[0][0].subject.snr_range
        raise ComputationError(
            f"no solution: {asked} is not reached from {low:g} to {high:g} dB of SNR; see `rateplot wideband`"
        )


def warnings_about_an_answer(curve: Curve, answer: Solutions) -> list[Problem]:
    texts = *warnings_about_points(curve.plan, answer.points), *warnings_about_gaps(answer.points), *answer.warnings
    return [Problem(text, curve=curve.key) for text in texts]
