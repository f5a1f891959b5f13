"""The capacity as the rate of the best input, with the distance to an upper bound as its error."""

import math

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.core.errors import NotConvergedError
from rateplot.core.results import Result, Results, declare
from rateplot.core.setting import Setting, failure
from rateplot.core.tolerance import COARSEST, as_typed
from rateplot.curves.method import Method, Solution
from rateplot.curves.points import RING_AMPLITUDE, RING_PROBABILITY, RING_STATE
from rateplot.extensions.best_input.certified import STATE_NODES, Certified, certified
from rateplot.extensions.best_input.channels import ChannelAtPower
from rateplot.paper.inputs import LowSnrSeries
from rateplot.paper.plan import Plan

STATE_GAIN = declare(Result("state_gain", "Estimated gain in state", is_numbered=True))
STATE_PROBABILITY = declare(Result("state_probability", "Probability of state", is_numbered=True))
"""The nodes and weights of the quadrature over an estimate that both ends know."""

_SAME_GAIN = 1e-9


class BestInputCapacity(Method):
    """The rings are moved and weighted until their rate comes close to an upper bound by duality, which holds for every
    amplitude. The error is the distance to that bound, together with that of the quadrature.
    """

    finest_tolerance = 1e-4
    work = 2e6

    def __init__(self, plan: Plan) -> None:
        self.channel, self._follows_the_power = plan.channel, plan.parts.follows_the_power
        # On one channel, a maximum over all inputs is concave in the power.
        self.is_concave = not self._follows_the_power
        self.is_quick_to_invert = self.channel.has_no_csir and self.channel.has_no_csit

    def solve(self, power: FloatArray, tolerance: float, *, strict: bool) -> Solution:
        setting, results = Setting(power), Results()
        nats, gaps = np.empty((2, len(power)))
        for row, each in enumerate(power.tolist()):
            found = self._certified(each, tolerance)
            nats[row], gaps[row] = found.nats, found.gap
            for result, value in _design(self._at(each), found).items():
                results.setdefault(result, np.full(len(power), np.nan))[row] = value
        varying = setting.varying(self.channel.csir) | setting.varying(self.channel.csit)
        return Solution(nats, gaps, varying | results)

    def _at(self, power: float) -> ChannelAtPower:
        return ChannelAtPower(self.channel, Setting(np.array([power])))

    def _certified(self, power: float, tolerance: float) -> Certified:
        try:
            with np.errstate(all="ignore"):
                found = certified(self._at(power), tolerance)
        except NotConvergedError as error:
            raise failure(str(error), power) from None
        if not found.gap <= tolerance * found.nats:
            remedy = f"set `tolerance: {as_typed(COARSEST)}`" if found.gap <= COARSEST * found.nats / 2 else ""
            raise failure(f"the upper bound does not come within {as_typed(tolerance)} of the rate", power, remedy)
        return found

    def reports(self, result: Result, power: float) -> bool:
        numbered = (RING_AMPLITUDE, RING_PROBABILITY, RING_STATE, STATE_GAIN, STATE_PROBABILITY)
        return result.column.startswith(tuple(each.column for each in numbered))

    def low_snr_series(self) -> LowSnrSeries:
        """Ever rarer flashes reach the largest mean gain that the transmitter can wait for, but with the slope 0
        (Verdu 2002).
        """
        if self._follows_the_power:
            return LowSnrSeries()
        at, mean_gain = self._at(1.0), self.channel.mean_gain
        states = at.states(STATE_NODES[-1])
        if at.shares_a_continuum and len(states) > 1:
            return LowSnrSeries(math.inf, math.inf)
        gains = np.concatenate([each.by_amplitude((each.weights * each.gains).sum(0)) / each.duties for each in states])
        if len(states[0].duties) == 2 and np.ptp(gains) < _SAME_GAIN:
            # The bit tells nothing, so the best input is Gaussian.
            return LowSnrSeries(mean_gain, mean_gain**2 * (states[0].weights * states[0].gains ** 2).sum())
        return LowSnrSeries(mean_gain * gains.max(), math.inf)

    def high_snr_limit(self) -> float:
        return math.inf


def method_for(plan: Plan) -> Method:
    return BestInputCapacity(plan)


def _design(at: ChannelAtPower, found: Certified) -> dict[Result, float]:
    """The rings of all of the transmitter's states, one state after another."""
    design: dict[Result, float] = {}
    by_state = at.rings_by_state(found.inputs)
    rings = [(state, *ring) for state, each in enumerate(by_state) for ring in zip(*each, strict=True)]
    for number, (state, amplitude, probability) in enumerate(rings):
        design |= {RING_AMPLITUDE[number]: amplitude, RING_PROBABILITY[number]: probability}
        if not at.channel.has_no_csit:
            design[RING_STATE[number]] = state
    if at.shares_a_continuum:
        for number, shared in enumerate(found.states):
            design |= {STATE_GAIN[number]: shared.los_mean.max() ** 2, STATE_PROBABILITY[number]: shared.probability}
    return design
