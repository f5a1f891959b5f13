"""Information rates of fading channels with side information.

>>> import rateplot
>>> rateplot.Scenario(fading="none", csir="full", rate="capacity").rates(0).rate_bits
array([1.])
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rateplot.api import Spec, draw, load_spec
    from rateplot.core.errors import ComputationError, InputError, RateplotError
    from rateplot.curves.answers.wideband import Wideband
    from rateplot.curves.points import Rates
    from rateplot.curves.scenario import Scenario
    from rateplot.extensions.any_channel.reverse_model import VectorRgmi, vector_rgmi
    from rateplot.extensions.any_channel.samples import SampleGmi, sample_gmi
    from rateplot.extensions.any_channel.strategies import ShannonCapacity, shannon_capacity
    from rateplot.extensions.any_channel.vector import VectorGmi, vector_gmi
    from rateplot.paper.fading.continuous import ContinuousFading

__version__ = "1.3.0"
__all__ = [
    "ComputationError",
    "ContinuousFading",
    "InputError",
    "RateplotError",
    "Rates",
    "SampleGmi",
    "Scenario",
    "ShannonCapacity",
    "Spec",
    "VectorGmi",
    "VectorRgmi",
    "Wideband",
    "draw",
    "load_spec",
    "sample_gmi",
    "shannon_capacity",
    "vector_gmi",
    "vector_rgmi",
]

# Names are imported on first use, so that `rateplot --help` does not wait for NumPy.
_MODULES = {
    "paper.fading.continuous": ["ContinuousFading"],
    "core.errors": ["ComputationError", "InputError", "RateplotError"],
    "curves.points": ["Rates"],
    "curves.scenario": ["Scenario"],
    "curves.answers.wideband": ["Wideband"],
    "extensions.any_channel.reverse_model": ["VectorRgmi", "vector_rgmi"],
    "extensions.any_channel.samples": ["SampleGmi", "sample_gmi"],
    "extensions.any_channel.strategies": ["ShannonCapacity", "shannon_capacity"],
    "extensions.any_channel.vector": ["VectorGmi", "vector_gmi"],
    "api": ["Spec", "draw", "load_spec"],
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"rateplot.{module}"), name)
    raise AttributeError(f"module 'rateplot' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
