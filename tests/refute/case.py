"""One computed point, for a claim to examine."""

from dataclasses import dataclass

import rateplot
from rateplot.curves.method import method_of

from .draw import Dice, accepted, model_of

MOST_WORK_OF_A_SCAN = 6e4
"""For each point. Some claims take a hundred points."""
CSV_ROUNDING = 1e-12


class NotApplicable(Exception):
    pass


@dataclass
class Case:
    dice: Dice
    parts: dict
    scenario: rateplot.Scenario
    point: rateplot.Rates
    is_on_a_curve: bool

    def __post_init__(self):
        self.model, self.work = model_of(self.scenario), method_of(self.scenario.plan).work
        self.snr, self.bits, self.error = self.point.snr_db[0], self.point.rate_bits[0], self.point.error_bits[0]

    def variant(self, **changes):
        parts = {key: value for key, value in (self.parts | changes).items() if value is not None}
        scenario = accepted(parts)[0]
        require(scenario)
        return scenario

    def differs_from(self, other):
        return abs(other.rate_bits[0] - self.bits) > other.error_bits[0] + self.error + CSV_ROUNDING * self.bits

    def require_a_cheap_scan(self):
        require(self.work < MOST_WORK_OF_A_SCAN)


def require(condition):
    if not condition:
        raise NotApplicable
