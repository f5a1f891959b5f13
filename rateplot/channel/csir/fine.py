"""A receiver that sees a gain, true or estimated, so that each quadrature node is a state of its own."""

from typing import NamedTuple

import numpy as np

from rateplot.channel.cells import Cells, Nodes, nodes_between
from rateplot.channel.csir.base import Csir
from rateplot.channel.fading import GainLaw
from rateplot.channel.joint import Joint
from rateplot.channel.link import Channel
from rateplot.core.arrays import FloatArray
from rateplot.core.setting import Setting
from rateplot.numerics.quadrature import Singularity


class SeenGain(NamedTuple):
    law: GainLaw
    diffuse_variance: FloatArray | None = None
    """The noise, for each unit of a mode's power, that the unknown part of H adds."""


class FineCsir(Csir):
    sees_gain = True

    def knows_fading(self, channel: Channel) -> bool:
        return True

    def seen_gain(self, channel: Channel, setting: Setting) -> SeenGain:
        return SeenGain(channel.antennas.gains(channel.fading))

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
