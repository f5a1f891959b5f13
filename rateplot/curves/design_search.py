"""The search for the best parameters at a batch of SNRs. Each SNR has a whole search of its own."""

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray
from rateplot.core.setting import failure
from rateplot.curves.model import Model
from rateplot.numerics.search import LineSearch, Optimum, run_together


class DesignSearch:
    """On finer rules, each SNR's search goes on from the peaks that it has found."""

    def __init__(self, model: Model, power: FloatArray) -> None:
        self.model, self.power = model, power
        self._lines: dict[int, LineSearch] = {}

    def search(self, rows: IntArray, refinement: int, resolution: float, uncertainty: FloatArray) -> list[Optimum]:
        """`uncertainty` is how far the previous search's objective may be off, in each row."""
        lines, power = [], self.power[rows]
        for row in rows.tolist():
            problem = self.model.space.problem(float(self.power[row]), resolution)
            self._lines[row] = LineSearch(problem, coarse=self._lines.get(row), margin=float(uncertainty[row]))
            lines.append(self._lines[row])
        steps = [line.search() for line in lines]
        run_together(steps, lambda points, owners: self.model.attempt(power[owners], points, refinement))
        optima = [line.optimum() for line in lines]
        for each, optimum in zip(power[:, None], optima, strict=True):
            self._check(each, optimum, refinement)
        return optima

    def _check(self, power: FloatArray, optimum: Optimum, refinement: int) -> None:
        """Raises an error if failed trials may have hidden the optimum."""
        if np.isnan(optimum.objective):
            # Every trial failed, and any one of them can tell why.
            self.model.evaluate(power, np.array([self.model.space.typical(float(power[0]))[1]]), refinement)
        if np.isnan(optimum.objective) or np.isinf(optimum.residual):
            cause = "the best parameters lie where the rate cannot be computed"
            raise failure(cause, power[0], "give one of the `optimal` parameters a number")
