"""What the receiver knows: the kinds of S_R in Kramer (2023), Sec. VI."""

from typing import Annotated

import numpy as np
from pydantic import Field

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.fields import OPTIMAL, Design, Number, Probability
from rateplot.core.records import Part
from rateplot.core.results import Label
from rateplot.core.setting import Setting
from rateplot.numerics.quadrature import Singularity
from rateplot.paper.cells import Cells, Nodes, nodes_between
from rateplot.paper.channel import Channel, Csir, SeenGain
from rateplot.paper.fading.base import GainLaw
from rateplot.paper.fading.continuous import ContinuousFading
from rateplot.paper.fading.estimates import GaussianGains
from rateplot.paper.gain import Branches
from rateplot.paper.joint import Joint
from rateplot.paper.profile import Profile
from rateplot.paper.ranges import Nesting, gain_threshold


class CoarseCsir(Csir):
    """A receiver that observes at most the cell that G lies in."""

    def knows_fading(self, channel: Channel) -> bool:
        """A real H with few values may be told by its cell."""
        values = channel.fading.values
        return values is not None and channel.fading.phase_law == "fixed" and self.tells_apart(channel, values)

    def tells_apart(self, channel: Channel, gains: FloatArray) -> bool:
        return len(gains) == 1

    def joint(
        self, channel: Channel, setting: Setting, cells: Cells, *, shared: bool, singularity: Singularity
    ) -> Joint:
        own = self.cells(channel, setting)
        edges = cells.edges_within(own)
        pieces = Cells.whole(len(setting)).edges_within(own) if shared else edges
        g, w, cell = nodes_between(channel.fading, pieces, setting.refinement, singularity=singularity)

        if cells.error is not None and not shared:
            # Each gain can end up in each of the transmitter's states.
            w = (cells.likelihood_at(cell)[:, None] * w[:, :, None]).reshape(*w.shape[:2], -1)
            g, cell = np.tile(g, cells.count), np.arange(cells.count).repeat(len(cell))
        if own.error is not None:
            # And in each of the receiver's.
            w = (own.likelihood[..., None] * w[:, None]).reshape(len(w), own.count, -1)
            g, cell = g.reshape(len(g), 1, -1), np.tile(cell, own.count)

        state = np.arange(cells.count)[:, None] if shared else cell[None]
        coherence = 1.0 if channel.phase == "fixed" else channel.fading.coherence(g)
        return Joint(w, g, state, cells.count, coherence, branches=_branches(channel, edges, cells))


def _branches(channel: Channel, edges: FloatArray, cells: Cells) -> tuple[Branches, IntArray] | None:
    """One for each of the transmitter's cells, and each state that the cell can become."""
    if not isinstance(channel.fading, ContinuousFading):
        return None
    cell = state = np.arange(cells.count)
    factor = np.ones((len(edges), 1, cells.count))
    if cells.error is not None:
        cell, state = np.tile(cell, cells.count), state.repeat(cells.count)
        factor = cells.likelihood.reshape(len(edges), 1, -1)
    return Branches(channel.fading, edges[..., cell], edges[..., cell + 1], factor, Profile(factor)), state


class NoCsir(CoarseCsir):
    """Knows only the statistics of H: no CSIR.

    S_R = 0 in Kramer (2023), Sec. VI-B.
    """

    kind = "none"
    states = 1


class Indicator(CoarseCsir):
    """Knows one bit: whether G reaches a threshold, which by default is that of the power policy.

    Kramer (2023), Sec. VI-E.
    """

    kind = "indicator"
    states = 2
    threshold: Annotated[
        Design | None,
        Number(0, design=True),
        gain_threshold(Nesting.RECEIVER_CELLS),
        Label("Receiver's threshold"),
        Field(description="t; by default the power policy's threshold."),
    ] = None

    def owner(self, channel: Channel) -> Part:
        """The part whose threshold counts."""
        return channel.truncation if channel.truncation and self.threshold is None else self

    def tells_apart(self, channel: Channel, gains: FloatArray) -> bool:
        cut = dict(self.owner(channel))["threshold"]
        return len(gains) == 1 or (len(gains) == 2 and isinstance(cut, float) and gains[0] < cut <= gains[1])

    def knows_silence(self, channel: Channel) -> bool:
        if channel.truncation is None:
            return False
        is_the_same = self.threshold != OPTIMAL and self.threshold == dict(channel.truncation)["threshold"]
        return self.threshold is None or is_the_same

    def cells(self, channel: Channel, setting: Setting) -> Cells:
        return Cells.cut_at(setting.number(self.owner(channel), "threshold"))


class Flipped(CoarseCsir):
    """Has a guess of whether the channel is on, which is wrong with the probability `error`.

    Kramer (2023), Sec. VII-D and (262).
    """

    kind = "flipped"
    states = 2
    error: Annotated[Probability, Label("CSIR error"), Field(description="Pr[S_R is not H].")]

    def tells_apart(self, channel: Channel, gains: FloatArray) -> bool:
        return self.error in (0, 1)

    def cells(self, channel: Channel, setting: Setting) -> Cells:
        return Cells.cut_at(np.ones(len(setting)), setting.number(self, "error"))


class FineCsir(Csir):
    """A receiver that sees a gain, true or estimated, so that each quadrature node is a state of its own."""

    sees_gain = True

    def knows_fading(self, channel: Channel) -> bool:
        return True

    def joint(
        self, channel: Channel, setting: Setting, cells: Cells, *, shared: bool, singularity: Singularity
    ) -> Joint:
        law, diffuse_variance = self.seen_gain(channel, setting)
        nodes = _nodes(law, cells, channel.kinks, setting.refinement, singularity)
        if cells.error is None:
            g, w, cell = nodes
            return Joint(
                w[..., None], g[..., None], cell[:, None], cells.count, diffuse_variance=diffuse_variance, location=g
            )

        condenses = channel.csit.condenses(channel)
        g, weight = cells.condensed(nodes, setting.refinement) if condenses else cells.by_state(nodes)
        state = np.arange(cells.count)
        if self.sees_power or condenses:
            # The receiver knows S_T, so each pair of a gain and a transmitter state is a receiver state.
            gain, state = np.tile(g, cells.count), state.repeat(g.shape[1])
            return Joint(weight.reshape(len(g), -1, 1), gain[..., None], state[:, None], cells.count)
        return Joint(
            weight.swapaxes(1, 2), g[..., None], state[None], cells.count, diffuse_variance=diffuse_variance, location=g
        )


def _nodes(law: GainLaw, cells: Cells, kinks: FloatArray | None, refinement: int, singularity: Singularity) -> Nodes:
    if kinks is None:
        return nodes_between(law, cells.edges, refinement, singularity=singularity)
    edges = Cells.cut_at(kinks).edges_within(cells)
    g, w = law.rule(edges[..., :-1], edges[..., 1:], refinement)
    return Nodes(g.reshape(len(g), -1), w.reshape(len(w), -1), np.arange(cells.count).repeat(g[0, 0].size))


class FullCsir(FineCsir):
    """Knows H: full CSIR.

    Kramer (2023), Secs. VI-C and VI-D.
    """

    kind = "full"


class EffectiveCsir(FineCsir):
    """Knows H sqrt(Q), and so also the power that was sent: the best CSIR.

    Kramer (2023), Proposition 2 and (189).
    """

    kind = "effective"
    sees_power = True


class EstimatedCsir(FineCsir):
    """An LMMSE estimate of a Gaussian H. It holds the line of sight, and some of the diffuse part."""

    is_estimate = True

    def knows_fading(self, channel: Channel) -> bool:
        return False

    def variance_fractions(self, channel: Channel, setting: Setting) -> tuple[FloatArray, FloatArray]:
        """The known and the unknown fraction of the diffuse variance. Each keeps its own relative accuracy."""
        raise NotImplementedError

    def seen_gain(self, channel: Channel, setting: Setting) -> SeenGain:
        (los_power, variance), (known, unknown) = moments(channel), self.variance_fractions(channel, setting)
        seen = channel.estimated_gain(GaussianGains(los_power, known * variance), unknown * variance)
        return SeenGain(seen.law) if self.knows_fading(channel) else seen


def moments(channel: Channel) -> tuple[float, float]:
    """|E H|^2 and Var H."""
    assert channel.fading.gaussian
    return channel.fading.gaussian


class EstimateOfGivenError(EstimatedCsir):
    """Has an LMMSE estimate of H, at no cost in pilots. H is the estimate plus an independent Gaussian error, which
    holds the fraction `error` of its variance.

    Kramer (2023), (172) and Sec. VIII-E.
    """

    kind = "estimate"
    error: Annotated[
        Probability, Label("CSIR error"), Field(description="The fraction of the diffuse variance that stays unknown.")
    ]

    def knows_fading(self, channel: Channel) -> bool:
        return self.error == 0

    def variance_fractions(self, channel: Channel, setting: Setting) -> tuple[FloatArray, FloatArray]:
        error = setting.number(self, "error")
        return 1 - error, error
