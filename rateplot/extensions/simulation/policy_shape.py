"""A power policy as a curve: the mean transmit power over P, given the gain."""

import numpy as np

from rateplot.core.arrays import FloatArray
from rateplot.curves.points import GAIN, RELATIVE_POWER, Rates, with_results
from rateplot.extensions.best_input.channels import BestInput
from rateplot.extensions.mimo.channels import MimoChannel
from rateplot.extensions.simulation.context import SimulationContext
from rateplot.extensions.simulation.powers import mean_power
from rateplot.paper.plan import Plan
from rateplot.paper.power.output_feedback import Probing


def objection_to_a_shape(plan: Plan) -> str:
    if isinstance(plan.channel, MimoChannel):
        return "several antennas have no single gain to draw the power against"
    if isinstance(plan.input, BestInput) and not plan.power_is_constant:
        return "this capacity has an input of its own in each state, and no policy; `rateplot rate` lists its rings"
    if plan.channel.csir.is_estimate and not plan.power_is_constant:
        return "this power follows an estimate, and is not built as a function of the true gain"
    return ""


def policy_shape(plan: Plan, point: Rates, gains: FloatArray) -> Rates:
    """The one `point`, once for each gain, with the columns `gain` and `power`."""
    channel = plan.channel
    context = SimulationContext.at(point.snr_db[0], point.parameters, channel.mean_gain, seed=0)
    power = np.full(len(gains), context.power)
    if not plan.power_is_constant and (isinstance(plan.policy, Probing) or channel.early < 1):
        with np.errstate(divide="ignore", invalid="ignore"):
            power = mean_power(plan.policy, channel, context, gains)
    repeated = point[np.zeros(len(gains), dtype=int)]
    return with_results(repeated, {GAIN: gains, RELATIVE_POWER: power / context.power}, first=True)
