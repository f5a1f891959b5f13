"""A late or reciprocal estimate at the transmitter: H = rho S_T + sqrt(1 - rho^2) W, with S_T and W ~ CN(0, 1).

Only x = |S_T|^2 matters for the power. Once the phase of S_T is undone, H given x is CN(rho sqrt(x), 1 - rho^2). The
model is symmetric, so S_T given H is CN(rho H, 1 - rho^2) too.

The transmitter undoes that phase for a receiver that does not see H. One that does would only lose by it: it knows
the phase of H, and not that of S_T.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
from pydantic import Field

from rateplot.core.arrays import FloatArray, divide
from rateplot.core.fields import Probability
from rateplot.core.results import Label
from rateplot.core.setting import Setting
from rateplot.numerics.quadrature import Singularity
from rateplot.numerics.rice import rice_coherence, rice_rule, rice_size
from rateplot.paper.cells import Cells, nodes_between
from rateplot.paper.channel import Channel, Csit, NoCsit
from rateplot.paper.csit import FullCsit
from rateplot.paper.fading.base import Phase
from rateplot.paper.fading.rayleigh import Rayleigh
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.joint import Joint
from rateplot.paper.plan import Plan
from rateplot.paper.refusals import Refusal, refusals

_SPLINE_DEGREE, _FINEST_BINS = 9, 3
_UNCERTAIN_STDS = 6.0
"""Within this many standard deviations of the cutoff, a receiver cannot tell from H whether anything was sent."""


class Outdated(Csit):
    """Knows an outdated copy S_T of the fading: H = correlation S_T + sqrt(1 - correlation^2) W, with an independent W
    ~ CN(0, 1).
    """

    kind = "outdated"
    correlation: Annotated[
        Probability,
        Label(r"Correlation $\rho$"),
        Field(description="Between H and S_T: 0 is no CSIT, and 1 is full CSIT."),
    ]

    def simplest(self, channel: Channel) -> Csit:
        if self.correlation == 0:
            return NoCsit()
        return FullCsit() if self.correlation == 1 else self

    def states(self, channel: Channel) -> None:
        return None

    def is_continuum(self, channel: Channel) -> bool:
        return True

    def is_noisy(self) -> bool:
        return True

    def corrects_phase(self, channel: Channel) -> bool:
        return not channel.csir.sees_gain

    def phase_left(self, channel: Channel) -> Phase:
        return "partial"

    def branches(self, channel: Channel) -> int:
        return rice_size(0)

    def size(self, channel: Channel, refinement: int) -> int:
        return super().size(channel, refinement) * rice_size(refinement)

    def joint(
        self, channel: Channel, setting: Setting, cells: Cells, *, shared: bool, singularity: Singularity
    ) -> Joint:
        """Each node of x is a transmitter state, and has its own nodes of G. The `cells` are those of x."""
        rho = setting.number(self, "correlation")[:, None]
        x, probability, _ = nodes_between(Rayleigh(), cells.edges, setting.refinement, singularity=singularity)
        los_mean, std = rho * np.sqrt(x), error_std(rho)
        radius, conditional = rice_rule(los_mean, std, 0.0, np.inf, setting.refinement)
        weight, rows, states = probability[..., None] * conditional, len(setting), x.shape[1]
        state = np.arange(states).repeat(radius.shape[-1])

        if self.corrects_phase(channel):
            coherence = rice_coherence(los_mean[..., None], std[..., None], radius)
            weight, gain, coherence = (values.reshape(rows, 1, -1) for values in (weight, radius**2, coherence))
            return Joint(weight, gain, state[None], states, coherence, variable=x)
        weight, gain = weight.reshape(rows, -1, 1), (radius**2).reshape(rows, -1, 1)
        if channel.csir.sees_power:
            return Joint(weight, gain, state[:, None], states, variable=x)
        start = cells.edges[:, -2]
        return _HiddenState(
            weight, gain, state[:, None], states, variable=x, rho=rho, start=start, refinement=setting.refinement
        )


def error_std(rho: FloatArray) -> FloatArray:
    return np.sqrt((1 - rho) * (1 + rho))


@dataclass(frozen=True)
class _HiddenState(Joint):
    """The nodes are ordered by x, as a policy needs them. But the receiver knows only H, and so orders them by G."""

    rho: FloatArray = field(kw_only=True)
    start: FloatArray = field(kw_only=True)
    """The x below which nothing is sent."""
    refinement: int = field(kw_only=True)

    def with_levels(self, levels: FloatArray) -> EffectiveGain:
        start, std = np.sqrt(self.start)[:, None], error_std(self.rho)
        around_the_start = np.maximum(start + _UNCERTAIN_STDS * std * np.array([-1, 0, 1]), 0) ** 2
        edges = Cells.cut_at(np.minimum(around_the_start, self.start[:, None] + 4)).edges
        g, probability = (
            x.reshape(len(levels), -1) for x in Rayleigh().rule(edges[:, :-1], edges[:, 1:], self.refinement)
        )

        los_mean = self.rho * np.sqrt(g)
        radius, sending = rice_rule(los_mean, std, start, np.inf, self.refinement, graded=True)
        silent = rice_rule(los_mean, std, 0.0, start, self.refinement)[1].sum(axis=-1, keepdims=True)
        conditional = np.concatenate([silent, sending], axis=-1)
        power = np.concatenate([np.zeros_like(silent), self._interpolated(levels, radius**2)], axis=-1)
        return EffectiveGain(
            probability, divide(conditional, conditional.sum(axis=-1, keepdims=True)), np.sqrt(g[..., None] * power)
        )

    def _interpolated(self, levels: FloatArray, x: FloatArray) -> FloatArray:
        """The policy between its nodes. Above its start it is smooth in log x."""
        from scipy.interpolate import make_interp_spline

        assert self.variable is not None
        found = np.zeros_like(x)
        for row, (nodes, start) in enumerate(zip(self.variable, self.start, strict=True)):
            above = (nodes > start) & (self.state_probability[row] > 0)
            if above.sum() > _SPLINE_DEGREE:
                logs = np.log(nodes[above])
                # Nodes crowd at the start, where a spline through all of them would magnify their rounding.
                bins = np.floor(_FINEST_BINS * len(logs) * (logs - logs[0]) / (logs[-1] - logs[0]))
                kept = np.unique(bins, return_index=True)[1]
                logs = logs[kept]
                spline = make_interp_spline(logs, levels[row, above][kept], min(_SPLINE_DEGREE, len(logs) - 1))
                found[row] = spline(np.clip(np.log(x[row]), 2 * logs[0] - logs[1], logs[-1]))
        return np.maximum(found, 0.0)


@refusals.register
def _of_outdated_csit(csit: Outdated, plan: Plan) -> Iterator[Refusal]:
    if not isinstance(plan.channel.fading, Rayleigh):
        yield Refusal("outdated CSIT is built for Rayleigh fading on one antenna")
    if not (plan.channel.receiver_sees_fading or plan.channel.has_no_csir):
        yield Refusal("outdated CSIT is built for a receiver that knows H or nothing")
