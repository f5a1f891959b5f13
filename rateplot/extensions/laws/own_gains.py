"""A fading law from a list of gains."""

from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from rateplot.core.fields import Choice, FieldError, Number, Numbers
from rateplot.extensions.laws.scaling import scaled_by
from rateplot.numerics.atoms import Atoms
from rateplot.paper.fading.base import Phase
from rateplot.paper.fading.discrete import DiscreteFading, atoms_of
from rateplot.paper.plan import Plan
from rateplot.paper.remarks import Remark, cautions, remarks

PhaseField = Annotated[
    str, Choice("fixed", "uniform"), Field(description="Whether H = sqrt(G), or H has a uniform phase.")
]


class OwnGains(DiscreteFading):
    """Gains that a user gives, who also says whether H is real, by the key `phase`."""

    @property
    def phase_law(self) -> Phase:
        return dict(self)["phase"]


@remarks.register
def _of_own_gains(fading: OwnGains, plan: Plan) -> Iterator[Remark]:
    if not plan.channel.phase_matters:
        yield Remark.no_effect("phase", "it matters only if neither end knows H, as with `csir: none`")


class Discrete(OwnGains):
    """G takes a few values, which are scaled to a mean of 1."""

    kind = "discrete"
    gains: Annotated[tuple[float, ...], Numbers(Number(0, 1e30)), Field(description="The values of G.")]
    probabilities: Annotated[
        tuple[float, ...], Numbers(Number(0, 1)), Field(description="One for each gain; they sum to 1.")
    ]
    phase: PhaseField = "fixed"

    @model_validator(mode="after")
    def _is_a_law(self) -> Self:
        if len(self.gains) != len(self.probabilities):
            count = f"{len(self.gains)} gains but {len(self.probabilities)} probabilities"
            raise FieldError(f"there are {count}", "probabilities")
        if abs(sum(self.probabilities) - 1) > 1e-6:
            total = sum(self.probabilities)
            raise FieldError(f"they sum to {total:.8g}, not 1; fractions such as 1/3 work", "probabilities")
        if np.dot(self.gains, self.probabilities) < 1e-100:
            raise FieldError("some gain must be above 0", "gains")
        return self

    @property
    def atoms(self) -> Atoms:
        return atoms_of(self.gains, self.probabilities)


@cautions.register
def _of_discrete(fading: Discrete, plan: Plan) -> Iterator[str]:
    return scaled_by(float(np.average(fading.gains, weights=fading.probabilities)), plan)
