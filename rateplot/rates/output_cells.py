"""GMIs with an AWGN model of its own in each cell of |Y|^2 (Kramer 2023, Lemma 1 and `eq:GMI-2-part`)."""

from collections.abc import Iterable, Iterator
from itertools import pairwise, zip_longest
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.special import gammainc

from rateplot.channel.gain import EffectiveGain
from rateplot.channel.link import Channel
from rateplot.core.arrays import NEGLIGIBLE, FloatArray, divide
from rateplot.core.fields import Choice, Number, Numbers, Varying
from rateplot.core.needs import NOTHING, Offer, Remark
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.integrals.energy import Estimate, Output
from rateplot.rates.base import OutputIntegral, Rate
from rateplot.rates.reverse import reverse_gmi_density
from rateplot.sampling.context import SimulationContext
from rateplot.sampling.draws import Symbols
from rateplot.sampling.receiver_model import ReceiverModel


def lmmse_cell_gmi(estimate: Estimate) -> FloatArray:
    """A cell's rate under the LMMSE model of Y given U: log(1 + s/e) - s (1 - p) / (e + s).

    Here p = E|U|^2, e is the error of the best linear estimate of U, and s = 1 - e/p.
    """
    s = estimate.explained / (estimate.explained + estimate.error)
    return np.log1p(s / estimate.error) + s * estimate.surplus / (estimate.error + s)


def optimal_cell_gmi(estimate: Estimate) -> FloatArray:
    """A cell's rate under the best AWGN model: p - log v - e/v, with v = min(e, 1)."""
    return np.where(estimate.surplus < estimate.explained, reverse_gmi_density(estimate), estimate.explained)


class InfiniteCellGmi(OutputIntegral):
    """The GMI with the LMMSE model at every single output (K = infinity); `eq:GMI-5-part` in Kramer (2023)."""

    kind = "gmi-kinf"
    offers = NOTHING

    @property
    def signed(self) -> bool:
        return True

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        return Terms.of(Output(gain, setting.refinement).average_over_outputs(lmmse_cell_gmi))

    def density(self, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
        return receiver.moments_at(symbols.y).forward_density(symbols)


class CellGmi(Rate):
    """The GMI with one AWGN model in each cell of |Y|^2."""

    kind = "gmi-cells"
    offers = NOTHING
    edges: Annotated[
        tuple[Varying, ...],
        Numbers(Number(0, varies=True), least=0, most=1000),
        Field(description="The K - 1 values of |Y|^2 between the cells. They may use P and P_hat."),
    ]
    model: Annotated[str, Choice("optimal", "lmmse"), Field(description="How each cell's model is fitted.")] = "optimal"

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        output, cell_gmi = (
            Output(gain, setting.refinement),
            lmmse_cell_gmi if self.model == "lmmse" else optimal_cell_gmi,
        )
        return Terms.of(
            *(
                output.average(np.where(probability > NEGLIGIBLE, probability * cell_gmi(estimate), 0.0)[:, 0])
                for probability, estimate in self._cells(output, setting)
            )
        )

    def remarks(self, channel: Channel, offers: Offer) -> Iterator[Remark]:
        if Offer.KNOWN_GAIN in offers:
            for key in ("edges", "model"):
                yield Remark.no_effect(key, "the receiver knows the gain, so one model is exact; see `csir`")

    def kinks(self, gain: EffectiveGain, setting: Setting) -> FloatArray | None:
        """Where a cell's error passes 1, by interpolation between neighbouring receiver states."""
        if self.model == "lmmse" or gain.location is None:
            return None
        output, found = Output(gain, setting.refinement), [[np.inf] for _ in setting.power]
        row, place = np.nonzero(output.possible)[0], gain.location[output.possible]
        for _, estimate in self._cells(output, setting):
            excess = (estimate.surplus - estimate.explained)[:, 0]
            for i in np.flatnonzero((excess[:-1] * excess[1:] < 0) & (row[:-1] == row[1:])):
                found[row[i]].append(place[i] + (place[i + 1] - place[i]) * excess[i] / (excess[i] - excess[i + 1]))
        cuts = np.sort(np.array(list(zip_longest(*found, fillvalue=np.inf))).T)[:, :-1]
        return cuts if cuts.size else None

    def density(self, context: SimulationContext, receiver: ReceiverModel, symbols: Symbols) -> FloatArray:
        edges = np.sort([0.0, *map(context.value_of, self.edges), 1e200])
        cell = np.searchsorted(edges, np.abs(symbols.y) ** 2, side="right")
        low, high, v = edges[cell - 1, None], edges[cell, None], 1 + receiver.power
        mass = receiver.probability * (np.exp(-low / v) - np.exp(-high / v))
        energy = receiver.probability * ((low + v) * np.exp(-low / v) - (high + v) * np.exp(-high / v))
        probability = mass.sum(axis=1, keepdims=True)
        moments = receiver.second_moments(mass / probability, energy / probability)
        return moments.forward_density(symbols) if self.model == "lmmse" else moments.reverse_density(symbols, 1.0)

    def _cells(self, output: Output, setting: Setting) -> Iterator[tuple[FloatArray, Estimate]]:
        """Each cell's probability, and the best linear estimate of U in it."""
        rows, v = np.arange(output.conditional.shape[1]), output.variance[..., None]
        # Edges that depend on the power may cross; the cells are those of the sorted edges.
        inner: Iterable[FloatArray] = (
            output.listed(np.sort(setting.numbers(self, "edges"))[:, None]) if self.edges else []
        )
        for low, high in pairwise([np.zeros(len(rows)), *inner, np.full(len(rows), np.inf)]):
            width = (high - low)[:, None] / v
            inside = -np.expm1(-width)
            mass = output.conditional[..., None] * np.exp(-low[:, None] / v) * inside
            energy = low[:, None] + v * divide(gammainc(2, width), inside)
            probability = mass.sum(axis=0)
            yield probability, output.estimate(divide(mass, probability), energy, rows)
