"""A user's subclass of `ContinuousFading`, and tails that reach beyond the range of a rule."""

import mpmath
import numpy as np
import pytest
from scipy.special import gammaincinv, poch
from support import bits, scenario

import rateplot

CAPACITY = "csir: full, rate: capacity"


class HeavyTail(rateplot.ContinuousFading):
    def log_density(self, g):
        return np.log(2) - 3 * np.log1p(g)


class Exponentials(rateplot.ContinuousFading):
    """Equally likely exponential laws, whose means have the mean 1."""

    means: list[float] | np.ndarray | dict[str, float]

    def log_density(self, g):
        means = list(self.means.values()) if isinstance(self.means, dict) else self.means
        return np.logaddexp.reduce([-g / mean - np.log(mean * len(means)) for mean in means])


@pytest.mark.parametrize("container", [list, np.array, lambda means: dict(zip("ab", means, strict=True))])
def test_a_parameter_may_be_a_list_an_array_or_a_mapping(container):
    for means in ([0.5, 1.5], [0.001, 1.999]):
        expected = sum(mpmath.exp(1 / mean) * mpmath.e1(1 / mean) for mean in means) / 2 / mpmath.log(2)
        assert bits(CAPACITY, 0, fading=Exponentials(means=container(means))) == pytest.approx(
            float(expected), rel=1e-9
        )


@pytest.mark.parametrize("antennas", [{}, {"rx": 2}, {"rx": 2, "combining": "selection"}], ids=str)
def test_an_infinite_second_moment_gives_no_slope(antennas):
    limits = scenario(CAPACITY, fading=HeavyTail(), antennas=antennas).wideband()
    assert limits.low_snr == "converges" and limits.slope in (None, 0)


def test_a_rate_that_rests_on_an_infinite_moment_is_no_number():
    """With P(g) = g the effective gain is G itself, and the GMI divides by its infinite variance."""
    chosen = scenario("csir: none, csit: full, power: {kind: tmf, threshold: 0}, rate: gmi", fading=HeavyTail())
    with pytest.raises(rateplot.ComputationError, match="do not settle"):
        chosen.rates(10)


def test_an_infinite_first_derivative_gives_no_limit_of_ebn0():
    chosen = scenario("csir: full, csit: full, power: {kind: tmf, threshold: 0}, rate: mi", fading=HeavyTail())
    assert chosen.wideband().ebn0_limit_db is None


@pytest.mark.parametrize("probability", [1e-9, 1e-12, 1e-15])
def test_a_rare_outage_counts_the_gains_below_the_range_of_the_rules(probability):
    gain = gammaincinv(0.25, probability) ** 4 / poch(0.25, 4)
    text = "fading: {kind: alpha-mu, alpha: 0.5, mu: 0.25}, csir: full"
    found = bits(text, 60, rate={"kind": "outage-capacity", "probability": probability})
    assert found == pytest.approx(1e6 * gain / np.log(2), rel=1e-9, abs=0)


def test_a_rare_outage_is_an_error_if_those_gains_are_not_known_well_enough():
    law = {"kind": "alpha-mu", "alpha": 0.5, "mu": 0.25}
    text = "csir: full, rate: {kind: outage-capacity, probability: 1.0e-12}"
    with pytest.raises(rateplot.ComputationError, match="depends on gains below"):
        bits(text, 60, fading={"kind": "product", "of": [law, law]})
