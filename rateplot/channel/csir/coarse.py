"""A receiver that observes at most the cell that G lies in."""

import numpy as np

from rateplot.channel.cells import Cells, nodes_between
from rateplot.channel.csir.base import Csir
from rateplot.channel.fading import ContinuousFading
from rateplot.channel.gain import Branches
from rateplot.channel.joint import Joint
from rateplot.channel.link import Channel
from rateplot.channel.profile import Profile
from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.setting import Setting
from rateplot.numerics.quadrature import Singularity


class CoarseCsir(Csir):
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
