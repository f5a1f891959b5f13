"""The paper's method: the joint law as weighted nodes, the policy's powers on them, and the rate's formula."""

from rateplot.core.arrays import FloatArray
from rateplot.core.results import Result
from rateplot.curves.method import Method, Solution
from rateplot.curves.model import Model
from rateplot.curves.refine import refined
from rateplot.paper.plan import Plan


class Quadrature(Method):
    """Means and integrals by quadrature rules, which are refined until two agree."""

    def __init__(self, model: Model) -> None:
        self.model = model

    @property
    def work(self) -> float:
        return self.model.work

    @property
    def is_slow(self) -> bool:
        return self.model.slow

    def solve(self, power: FloatArray, tolerance: float, *, strict: bool) -> Solution:
        return refined(self.model, power, tolerance, strict=strict)

    def reports(self, result: Result, power: float) -> bool:
        return result in self.model.results(power)


def method_for(plan: Plan) -> Method:
    return Quadrature(Model(plan, plan.searched))
