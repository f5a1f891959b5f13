"""GMIs with an AWGN model of its own in each cell of |Y|^2; Kramer (2023), Lemma 1 and (64)."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise, zip_longest
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from scipy.special import gammainc

from rateplot.core.arrays import NEGLIGIBLE, FloatArray, divide
from rateplot.core.fields import Choice, Number, Numbers, Threshold, Varying
from rateplot.core.results import Label
from rateplot.core.setting import Setting
from rateplot.core.terms import Terms
from rateplot.numerics.search import Axis, SmoothAxis
from rateplot.numerics.special import exp_excess
from rateplot.paper.gain import EffectiveGain
from rateplot.paper.integrals.energy import InputEstimate, Output, reverse_gmi_density
from rateplot.paper.ranges import Nesting, Range, RangeContext, spaced
from rateplot.paper.rates import OutputIntegral, Rate

_ENERGY_HIGHEST = 1500.0


def _energy_axis(part: Any, where: RangeContext) -> Axis:
    """In units of the noise, which exceeds t with the probability exp(-t). No on state is rarer than exp(-600)."""
    ends = (0.0, _ENERGY_HIGHEST)
    return SmoothAxis(math.asinh, math.sinh, ends=ends, limits=ends, grid=map(math.sinh, spaced(0, 6, 0.5)))


class TwoCellGmi(Rate):
    """The GMI with K = 2: the rate of a receiver that ignores an output if |Y|^2 is below the `threshold`, and else
    takes the channel to be on, with F = h. It is the mean of log(1 + h^2) + |Y|^2 / (1 + h^2) - |Y - h U|^2, over
    log(2), where an ignored output counts as 0.

    With v = 1 + h^2 and the threshold t, a channel that is on gives exp(-t/v) B, where B = log v + t h^2 / v^2. One
    that is off gives exp(-t) (C - B), where C = -2 (sinh log v - log v) - t h^4 / v^2. If both are equally likely, B
    cancels at low SNR: so it is collected before it is computed.

    Kramer (2023), Lemma 1, (80) and Appendix B.
    """

    kind = "gmi-k2"
    is_tight = False
    threshold: Annotated[
        Threshold,
        Range(_energy_axis, Nesting.DECODER),
        Label("Decoder's threshold $t_R$"),
        Field(description="t_R, on |Y|^2. It may use P_hat."),
    ]

    @property
    def signed(self) -> bool:
        return True

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        t = setting.number(self, "threshold")[:, None]
        on = np.where(gain.amplitude > 0, gain.conditional, 0.0).sum(axis=-1)
        off = np.where(gain.amplitude == 0, gain.conditional, 0.0).sum(axis=-1)
        power = gain.amplitude.max(axis=-1) ** 2
        log_v, fraction = np.log1p(power), power / (1 + power)
        b = log_v + t * fraction / (1 + power)
        c = exp_excess(-log_v) - exp_excess(log_v) - t * fraction**2
        surplus = -np.exp(-t / (1 + power)) * np.expm1(-t * fraction)
        return Terms.of(
            *(gain.average(x) for x in (on * b * surplus, np.exp(-t) * (on - off) * b, np.exp(-t) * off * c))
        )


def lmmse_cell_gmi(estimate: InputEstimate) -> FloatArray:
    """A cell's rate under the LMMSE model of Y given U: log(1 + s/e) - s (1 - p) / (e + s).

    Here p = E|U|^2, e is the error of the best linear estimate of U, and s = 1 - e/p.
    """
    s = estimate.explained / (estimate.explained + estimate.error)
    return np.log1p(s / estimate.error) + s * estimate.surplus / (estimate.error + s)


def optimal_cell_gmi(estimate: InputEstimate) -> FloatArray:
    """A cell's rate under the best AWGN model: p - log v - e/v, with v = min(e, 1)."""
    return np.where(estimate.surplus < estimate.explained, reverse_gmi_density(estimate), estimate.explained)


class InfiniteCellGmi(OutputIntegral):
    """The GMI with K = infinity: the rate of a receiver that fits an AWGN channel to each single output. It is E[log(1
    + s / e) - s (1 - p) / (e + s)] / log(2), where p = E[|U|^2 | Y, S_R], e = Var[U | Y, S_R] and s = 1 - e / p.

    Kramer (2023), (70).
    """

    kind = "gmi-kinf"
    is_tight = False

    @property
    def signed(self) -> bool:
        return True

    def terms(self, gain: EffectiveGain, setting: Setting) -> Terms:
        return Terms.of(Output(gain, setting.refinement).average_over_outputs(lmmse_cell_gmi))


class CellGmi(Rate):
    """The GMI of a receiver that cuts |Y|^2 into cells at the `edges`, and fits an AWGN channel to each. It is the sum
    of each cell's probability times its rate.

    Kramer (2023), (64), and (68) for the LMMSE model.
    """

    kind = "gmi-cells"
    is_tight = False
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

    def _cells(self, output: Output, setting: Setting) -> Iterator[tuple[FloatArray, InputEstimate]]:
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
