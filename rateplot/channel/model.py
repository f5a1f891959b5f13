"""A fading law with its CSIR and CSIT: who knows what, and the joint law that follows."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import chebyshev

from rateplot.channel.discrete import DiscreteFading
from rateplot.channel.fading import ContinuousFading, Fading, Phase
from rateplot.channel.gain import Branches, EffectiveGain, Profile
from rateplot.channel.joint import Joint
from rateplot.channel.states import (
    Csir,
    Csit,
    EffectiveCsir,
    Estimate,
    Flipped,
    FullCsir,
    FullCsit,
    Indicator,
    NoCsir,
    NoCsit,
    Quantized,
    SameAsCsir,
)
from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.fields import OPTIMAL
from rateplot.core.parts import Part
from rateplot.core.setting import Setting
from rateplot.numerics.quadrature import order

_MANY_CELLS = 32


@dataclass(frozen=True)
class Cells:
    """An observation of the cell that G lies in, whose bits may flip. Every finite state is one."""

    edges: FloatArray
    """From 0 to infinity; a row for each power."""
    error: FloatArray | None = None

    @classmethod
    def cut_at(cls, cuts: FloatArray, error: FloatArray | None = None) -> "Cells":
        ends = np.ones((len(cuts), 1))
        return cls(np.concatenate([0 * ends, cuts.reshape(len(cuts), -1), np.inf * ends], axis=1), error)

    @classmethod
    def whole(cls, rows: int) -> "Cells":
        return cls(np.tile([0.0, np.inf], (rows, 1)))

    @property
    def count(self) -> int:
        return self.edges.shape[1] - 1

    @cached_property
    def likelihood(self) -> FloatArray:
        """Pr[state | cell], with the axes (power, state, cell)."""
        bits = (self.count - 1).bit_length()
        error = np.zeros((len(self.edges), 1)) if self.error is None else self.error[:, None]
        flips = np.arange(bits + 1)
        return (error**flips * (1 - error) ** (bits - flips)).take(_flips_between(self.count), axis=1)


@dataclass(frozen=True)
class Channel:
    fading: Fading
    csir: Csir
    csit: Csit
    policy: Part | None = None
    """Whose threshold an indicator without one of its own uses."""
    means_only: bool = False
    """Whether the law serves only for means of smooth functions of G, so that its weights may be negative."""

    @property
    def receiver_sees_fading(self) -> bool:
        return isinstance(self.csir, FullCsir | EffectiveCsir | Estimate)

    @property
    def feedback(self) -> bool:
        """Whether S_T = S_R, and this says something but not everything."""
        return isinstance(self.csit, SameAsCsir) and not isinstance(self.csir, NoCsir | FullCsir)

    @property
    def full_csit(self) -> bool:
        return isinstance(self.csit, FullCsit) or (
            isinstance(self.csit, SameAsCsir) and isinstance(self.csir, FullCsir)
        )

    @property
    def continuous_csit(self) -> bool:
        """Whether the power can follow the gain, or its estimate, itself."""
        return self.full_csit or (self.feedback and isinstance(self.csir, Estimate))

    @property
    def transmitter_states(self) -> int | None:
        """How many values S_T has; None if they are too many to list."""
        if isinstance(self.csit, Quantized):
            return 1 << self.csit.bits
        if not self.continuous_csit:
            return 2 if self.feedback else 1
        return (
            len(self.fading.atoms.values)
            if isinstance(self.fading, DiscreteFading) and self.fading.atoms.exact
            else None
        )

    @property
    def noisy_csit(self) -> bool:
        return isinstance(self.csit, Quantized) and self.csit.error not in (0, 1)

    @property
    def receiver_knows_fading(self) -> bool:
        csir = self.csir
        if isinstance(csir, FullCsir | EffectiveCsir):
            return True
        if isinstance(csir, Estimate | Flipped):
            return csir.error == 0 or (csir.error == 1 and isinstance(csir, Flipped))
        if not isinstance(self.fading, DiscreteFading) or self.fading.phase_law != "fixed":
            return False
        values, cut = self.fading.atoms.values, self._indicator_threshold
        return len(values) == 1 or (len(values) == 2 and isinstance(cut, float) and values[0] < cut <= values[1])

    @property
    def receiver_knows_csit(self) -> bool:
        if self.transmitter_states == 1 or self.feedback or isinstance(self.csir, EffectiveCsir):
            return True
        return self.receiver_knows_fading and not self.noisy_csit

    @property
    def receiver_knows_gain(self) -> bool:
        return self.receiver_knows_fading and self.receiver_knows_csit

    @property
    def phase(self) -> Phase:
        """The law of the effective gain's phase, as far as the receiver is concerned."""
        return "fixed" if self.full_csit or self.receiver_sees_fading else self.fading.phase_law

    @property
    def _indicator_threshold(self) -> object:
        if not isinstance(self.csir, Indicator):
            return None
        return getattr(self.policy, "threshold", None) if self.csir.threshold is None else self.csir.threshold

    @property
    def indicator_follows_policy(self) -> bool:
        """Whether the receiver knows just when a truncated policy transmits."""
        if not isinstance(self.csir, Indicator) or not hasattr(self.policy, "threshold"):
            return False
        own = self.csir.threshold
        return own is None or (own != OPTIMAL and own == self.policy.threshold)  # type: ignore[union-attr]

    def without_csit(self) -> "Channel":
        return replace(self, csit=NoCsit())

    def size(self, level: int) -> int:
        """About how many nodes the joint law has for each power."""
        cells = 1 << self.csit.bits if isinstance(self.csit, Quantized) else 2
        efforts = sum(effort * (cut.stop - cut.start) for cut, effort in _efforts(cells))
        if self._condenses(cells):
            efforts = 1.0
        copies = (cells if self.noisy_csit else 1) * (2 if isinstance(self.csir, Indicator) and cells > 2 else 1)
        return int(self.fading.size(level) * efforts * copies) + cells

    def receiver_cells(self, setting: Setting) -> Cells:
        if isinstance(self.csir, Indicator):
            owner = self.policy if self.policy and self.csir.threshold is None else self.csir
            return Cells.cut_at(setting.number(owner, "threshold"))
        if isinstance(self.csir, Flipped):
            return Cells.cut_at(np.ones_like(setting.power), setting.number(self.csir, "error"))
        return Cells.whole(len(setting.power))

    def transmitter_cells(self, setting: Setting) -> Cells:
        if isinstance(self.csit, Quantized):
            cuts = setting.number(self.csit, "step")[:, None] * np.arange(1, 1 << self.csit.bits)
            return Cells.cut_at(cuts, None if self.csit.error == 0 else setting.number(self.csit, "error"))
        if self.full_csit and isinstance(self.fading, DiscreteFading) and self.fading.atoms.exact:
            return Cells.cut_at(np.tile(self.fading.atoms.values[1:], (len(setting.power), 1)))
        return self.receiver_cells(setting) if self.feedback else Cells.whole(len(setting.power))

    def at_constant_power(self, setting: Setting, power: FloatArray) -> EffectiveGain:
        if isinstance(self.csir, NoCsir) and not self.full_csit and self.fading.gaussian:
            sight, scatter = self.fading.gaussian
            return EffectiveGain.known(np.sqrt(sight * power), scatter * power)
        return self.joint(setting, Cells.whole(len(power))).with_levels(power[:, None])

    def joint(
        self, setting: Setting, cells: Cells | None = None, *, shared: bool = False, graded: bool = False
    ) -> Joint:
        """The joint law. A policy for continuous CSIT passes its own `cells`, cut where it has a kink.

        With `shared`, these are the receiver's cells too.
        """
        if cells is None:
            cells, shared = self.transmitter_cells(setting), self.feedback
        if self.receiver_sees_fading:
            return self._seen(setting, cells, graded)
        receiver = self.receiver_cells(setting)
        edges = np.clip(cells.edges[:, None], receiver.edges[:, :-1, None], receiver.edges[:, 1:, None])
        own = receiver.edges[:, :-1, None], receiver.edges[:, 1:, None]
        g, w, cell = self._nodes(np.concatenate(own, axis=-1) if shared else edges, setting.level, graded)
        if not shared and cells.error is not None:
            w = (cells.likelihood[:, None][..., cell] * w[:, :, None]).reshape(*w.shape[:2], -1)
            g, cell = np.tile(g, cells.count), np.arange(cells.count).repeat(len(cell))
        if receiver.error is not None:
            w = (receiver.likelihood[..., None] * w[:, None]).reshape(len(w), receiver.count, -1)
            g, cell = g.reshape(len(g), 1, -1), np.tile(cell, receiver.count)
        state = np.arange(cells.count)[:, None] if shared else cell[None]
        coherence = 1.0 if self.phase == "fixed" else self.fading.coherence(g)
        return Joint(w, g, state, cells.count, coherence, None, self._branches(edges, cells))

    def _seen(self, setting: Setting, cells: Cells, graded: bool) -> Joint:
        """The joint law when each node is a state of the receiver."""
        if setting.cuts is None:
            g, w, cell = self._nodes(cells.edges, setting.level, graded)
        else:
            edges = np.clip(
                Cells.cut_at(setting.cuts).edges[:, None], cells.edges[:, :-1, None], cells.edges[:, 1:, None]
            )
            g, w = self.fading.rule(edges[..., :-1], edges[..., 1:], setting.level)
            g, w, cell = g.reshape(len(g), -1), w.reshape(len(w), -1), np.arange(cells.count).repeat(g[0, 0].size)
        if isinstance(self.csir, Estimate):
            error = setting.number(self.csir, "error")
            gain, scatter = (1 - error)[:, None, None] * g[..., None], None if self.csir.error == 0 else error
            return Joint(w[..., None], gain, cell[:, None], cells.count, scatter=scatter, location=g)
        if cells.error is None:
            return Joint(w[..., None], g[..., None], cell[:, None], cells.count)
        if self._condenses(cells.count):
            g, weight = _condensed(cells, g, w, cell, setting.level)
        else:
            weight = cells.likelihood.take(cell, axis=2) * w[:, None]
        if isinstance(self.csir, EffectiveCsir):
            state = np.arange(cells.count).repeat(g.shape[1])
            return Joint(weight.reshape(len(w), -1, 1), np.tile(g, cells.count)[..., None], state[:, None], cells.count)
        return Joint(weight.swapaxes(1, 2), g[..., None], np.arange(cells.count)[None], cells.count, location=g)

    def _condenses(self, cells: int) -> bool:
        return self.means_only and self.noisy_csit and self.fading.is_continuous and cells >= _MANY_CELLS

    def _nodes(self, edges: FloatArray, level: int, graded: bool) -> tuple[FloatArray, FloatArray, IntArray]:
        """The nodes and weights of all cells along the last axis, and the cell of each."""
        nodes, weights, cells = [], [], []
        for cut, effort in _efforts(edges.shape[-1] - 1):
            g, w = self.fading.rule(
                edges[..., :-1][..., cut], edges[..., 1:][..., cut], level, effort=effort, graded=graded
            )
            nodes.append(g.reshape(*g.shape[:-2], -1))
            weights.append(w.reshape(*w.shape[:-2], -1))
            cells.append(np.arange(cut.start, cut.stop).repeat(g.shape[-1]))
        return np.concatenate(nodes, axis=-1), np.concatenate(weights, axis=-1), np.concatenate(cells)

    def _branches(self, edges: FloatArray, cells: Cells) -> tuple[Branches, IntArray] | None:
        if not isinstance(self.fading, ContinuousFading):
            return None
        cell = state = np.arange(cells.count)
        factor = np.ones((len(edges), 1, cells.count))
        if cells.error is not None:
            cell, state = np.tile(cell, cells.count), state.repeat(cells.count)
            factor = cells.likelihood.reshape(len(edges), 1, -1)
        return Branches(self.fading, edges[..., cell], edges[..., cell + 1], factor, Profile(factor)), state


@cache
def _efforts(cells: int) -> list[tuple[slice, float]]:
    """Runs of cells, and the share of a whole rule's nodes that each cell needs: inner cells are narrow."""
    if cells <= 2:
        return [(slice(0, cells), 1.0)]
    runs = [(0, 1, 1.0), (1, 4, 1 / 5), (4, 16, 1 / 10), (16, 64, 1 / 22), (64, cells, 1 / 30)]
    inner = [(slice(a, min(b, cells - 1)), effort) for a, b, effort in runs if a < cells - 1]
    return [*inner, (slice(cells - 1, cells), 1.0)]


@cache
def _flips_between(cells: int) -> IntArray:
    index = np.arange(cells)
    return np.bitwise_count(index[:, None] ^ index).astype(np.intp)


def _condensed(cells: Cells, g: FloatArray, w: FloatArray, cell: IntArray, level: int) -> tuple[FloatArray, FloatArray]:
    """Nodes, and their weights in each state, with those of all inner cells interpolated from a few.

    When bits flip, every state needs the nodes of every cell, and so there are far too many.
    """
    inner = (cell > 0) & (cell < cells.count - 1)
    step, span = np.maximum(cells.edges[:, 1:2], 1e-300), np.log(cells.count - 1)
    count = order(28, min(level, 2))
    x = 2 * np.log(np.clip(g[:, inner] / step, 1, cells.count - 1)) / span - 1
    # Each cell's Chebyshev moments give the weights of an interpolant through the polynomials' nodes.
    degrees, angles = np.arange(count), np.pi * (np.arange(count) + 0.5) / count
    first_nodes = np.flatnonzero(np.diff(cell[inner], prepend=0))
    moments = np.add.reduceat(
        np.moveaxis(chebyshev.chebvander(x, count - 1), -1, 1) * w[:, None, inner], first_nodes, 2
    )
    to_weights = np.where(degrees > 0, 2, 1)[:, None] * np.cos(np.outer(degrees, angles)) / count
    by_cell = moments.mT @ to_weights
    outer = cells.likelihood.take(cell[~inner], axis=2) * w[:, None, ~inner]
    nodes = np.hstack([g[:, ~inner], step * np.exp(span * (np.cos(angles) + 1) / 2)])
    return nodes, np.concatenate([outer, cells.likelihood[..., 1:-1] @ by_cell], axis=2)
