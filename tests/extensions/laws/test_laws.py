"""The generalized laws, and the numerical convolution, against closed forms."""

import math
import re

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import gammainc

import rateplot
from rateplot.core.expression import parse
from rateplot.extensions.laws.convolution import Addition, repeated
from rateplot.extensions.laws.convolved import log_law_of
from rateplot.extensions.laws.nakagami import Nakagami
from rateplot.extensions.laws.signed_log import signed_log_of
from tests.support import ROOT, bits, scenario

SNRS = np.array([-60.0, 0.0, 50.0])
DOUBLE_RAYLEIGH = "{kind: product, of: [rayleigh, rayleigh]}"


def capacity(fading, more=""):
    return bits(f"fading: {fading}, csir: full, csit: full, rate: capacity, {more}", SNRS)


def below(fading, g, more=""):
    """Pr[G < g], as the outage probability of one bit at P = 1 / g."""
    chosen = scenario(f"fading: {fading}, csir: full, rate: {{kind: outage-probability, bits: 1}}, {more}")
    return chosen.rates(-10 * np.log10(g)).parameters["outage_probability"]


@pytest.mark.parametrize(
    "first, second",
    [
        ("{kind: kappa-mu, kappa: 7, mu: 1}", "{kind: rice, k: 7}"),
        ("{kind: kappa-mu, kappa: 10000, mu: 1}", "{kind: rice, k: 10000}"),
        ("{kind: kappa-mu, kappa: 3, mu: 2.5, m: 2.5}", "{kind: nakagami, m: 2.5}"),
        ("{kind: alpha-mu, alpha: 2, mu: 0.7}", "{kind: nakagami, m: 0.7}"),
        ("{kind: density, of: amplitude, pdf: 'x * exp(-x^2) * besseli(0, 200 * x)'}", "{kind: rice, k: 10000}"),
        ("{kind: density, pdf: 'x^499 * exp(-1e9 * x)'}", "{kind: nakagami, m: 500}"),
        ("{kind: density, pdf: 'exp(-log(x)^2 / 2) / x'}", "{kind: lognormal, sigma_db: 10 / log(10)}"),
        ("{kind: density, pdf: 'besselk(0, sqrt(x))'}", DOUBLE_RAYLEIGH),
        ("{kind: density, pdf: 'exp(-x) - exp(-2 * x)'}", "{kind: kappa-mu, kappa: 0.5, mu: 2, m: 1}"),
        ("{kind: density, pdf: 'exp(-5 * x) * besseli(0, 3 * x)'}", "{kind: kappa-mu, kappa: 1.5, mu: 1, m: 0.5}"),
        (
            "{kind: product, of: [{kind: lognormal, sigma_db: 3}, {kind: lognormal, sigma_db: 4}]}",
            "{kind: lognormal, sigma_db: 5}",
        ),
    ],
)
def test_limits_meet(first, second):
    assert capacity(first) == pytest.approx(capacity(second), rel=1e-10, abs=0)


@pytest.mark.parametrize("kappa, mu, m", [(4, 1.5, 2), (300, 0.2, 0.3), (0.01, 400, 0.5), (20, 30, 900)])
def test_the_shadowed_density_is_kummers(kappa, mu, m):
    law = scenario(f"fading: {{kind: kappa-mu, kappa: {kappa}, mu: {mu}, m: {m}}}, csir: full, rate: mi").fading
    for g in (0.7, 1.0, 1.3):
        scale, share = mpmath.mpf(mu) * (1 + kappa), mpmath.mpf(mu) * kappa / (mu * kappa + m)
        gamma = scale**mu * mpmath.mpf(g) ** (mu - 1) * mpmath.exp(-scale * g) / mpmath.gamma(mu)
        exact = mpmath.log(gamma * (1 - share) ** m * mpmath.hyp1f1(m, mu, share * scale * g))
        assert law.log_density(np.array([g])) == pytest.approx(float(exact), abs=1e-11)


@given(st.sampled_from([0.5, 1.0, 3.7, 1000.0]), st.sampled_from([2, 3, 7, 64, 1024]))
def test_a_numerical_sum_of_gamma_variables_keeps_both_tails(m, count):
    law = repeated(log_law_of(Nakagami(m=m)), count, Addition())
    exact = stats.gamma(m * count, scale=1 / m)
    g = np.concatenate([exact.ppf([1e-100, 1e-12, 0.5]), exact.isf([1e-12, 1e-100])])

    @mpmath.workdps(40)
    def log_density(g):
        shape = mpmath.mpf(m) * count
        return shape * mpmath.log(m * g) - mpmath.log(g) - m * g - mpmath.loggamma(shape)

    assert law.log_density(g) == pytest.approx([float(log_density(mpmath.mpf(each))) for each in g], abs=1e-10)


def test_the_cost_of_a_sum_grows_with_the_logarithm_of_its_terms():
    before = repeated.cache_info().misses
    repeated(log_law_of(Nakagami(m=1.25)), 1023, Addition())
    assert repeated.cache_info().misses - before < 20


def test_rare_outage_of_products_and_combiners():
    g = np.array([1e-7, 1e-3, 2.0])
    with mpmath.workdps(40):
        product = [1 - 2 * mpmath.sqrt(x) * mpmath.besselk(1, 2 * mpmath.sqrt(x)) for x in g.tolist()]
        egc = [
            1 - mpmath.exp(-2 * x) - mpmath.sqrt(mpmath.pi * x) * mpmath.exp(-x) * mpmath.erf(mpmath.sqrt(x))
            for x in map(mpmath.mpf, g)
        ]
    assert below(DOUBLE_RAYLEIGH, g) == pytest.approx(np.array(product, float), rel=1e-10, abs=0)
    assert below("rayleigh", g, "antennas: {rx: 2, combining: egc}") == pytest.approx(
        np.array(egc, float), rel=1e-10, abs=0
    )
    assert below("{kind: alpha-mu, alpha: 2}", g, "antennas: {rx: 5}") == pytest.approx(
        gammainc(5, g), rel=1e-10, abs=0
    )


def test_a_bounded_law_sums_across_its_kinks():
    uniform, g = "{kind: density, pdf: 1, range: [0, 5]}", np.array([0.01, 1.999, 2.001, 3, 5.9])
    assert below(uniform, g, "antennas: {rx: 3}") == pytest.approx(stats.irwinhall(3).cdf(g / 2), rel=1e-10)
    exact = mpmath.quad(lambda x: mpmath.log(1 + x, 2) * min(x, 4 - x) / 4, [0, 2, 4])
    assert bits(f"fading: {uniform}, csir: full, antennas: {{rx: 2}}, rate: mi", 0) == pytest.approx(
        float(exact), rel=1e-10
    )


def test_equal_gain_combining_of_on_off_fading_is_binomial():
    on = np.arange(5)
    exact = stats.binom.pmf(on, 4, 0.5) @ np.log2(1 + 2 * on**2 / 4)
    assert bits("fading: on-off, csir: full, antennas: {rx: 4, combining: egc}, rate: mi", 0) == pytest.approx(exact)


def test_full_inversion_of_a_convolved_law():
    inversion = "csir: full, csit: full, power: {kind: tci, threshold: 0}, rate: mi"
    assert bits(f"fading: {{kind: alpha-mu, alpha: 2}}, antennas: {{rx: 3}}, {inversion}", 0) == pytest.approx(
        math.log2(3)
    )
    assert bits(f"fading: {{kind: alpha-mu, alpha: 2, mu: 0.5}}, antennas: {{rx: 2}}, {inversion}", 0) == 0
    assert bits(f"fading: {DOUBLE_RAYLEIGH}, {inversion}", 0) == 0


def test_an_infinite_second_moment_gives_no_finite_slope():
    assert not scenario("fading: {kind: density, pdf: (1 + x)^-3}, csir: full, rate: mi").wideband().slope


@pytest.mark.parametrize(
    "fading, cause",
    [
        ("{kind: density, pdf: exp(-x) * (50 - x)}", "negative at x = 5"),
        ("{kind: density, pdf: -1}", "negative"),
        ("{kind: density, pdf: 0}", "0 everywhere"),
        ("{kind: density, pdf: sqrt(1 - x)}", "undefined at x = 1"),
        ("{kind: density, pdf: 1 / (1 + x)^2}", "no finite mean"),
        ("{kind: density, pdf: exp(-x) / x}", "no finite integral"),
        ("{kind: density, pdf: 1}", "no finite integral"),
        ("{kind: density, pdf: 'max(1 - x, 0)'}", "too rough"),
        ("{kind: density, pdf: exp(-x) + exp(-1e16 * (x - 20)^2)}", "too rough"),
        ("{kind: density, pdf: exp(-x * P)}", "cannot depend on the power"),
        ("{kind: density, pdf: exp(-y)}", "the names are: x"),
        ("{kind: density, pdf: exp(-x), range: [2, 1]}", "must rise"),
        ("{kind: product, of: [rayleigh]}", "from 2 to"),
        ("{kind: product, of: [rayleigh, on-off]}", "needs a density"),
        ("{kind: product, of: [rayleigh, {kind: nakagami, m: 0}]}", "of.m: must be between"),
        (f"{{kind: product, of: [rayleigh, {DOUBLE_RAYLEIGH}, {DOUBLE_RAYLEIGH}]}}", "limit of 4"),
    ],
)
def test_what_is_no_law_is_refused(fading, cause):
    with pytest.raises(rateplot.InputError, match=cause):
        capacity(fading)


def test_a_param_does_not_replace_the_variable_of_a_density():
    curve = {"fading": {"kind": "density", "pdf": "exp(-x)", "range": [0, 1]}, "csir": "full", "rate": "mi"}
    with pytest.raises(rateplot.InputError, match="another name"):
        rateplot.load_spec({"params": {"x": 1}, "curves": [curve]})


@pytest.mark.parametrize(
    "name", ["Weibull", "Hoyt", "shadowed Rice", "double-rayleigh", "Suzuki", "gamma-gamma", "Fisher-Snedecor", "RIS"]
)
def test_a_textbook_name_points_to_its_recipe(name):
    with pytest.raises(rateplot.InputError, match="recipes") as caught:
        capacity(name)
    recipes = (ROOT / "docs" / "recipes.md").read_text()
    assert all(line in recipes for line in re.findall("`(.*?)`", str(caught.value)))


def test_special_functions_in_expressions_and_params_of_their_names():
    for text, exact in {
        "gamma(4.5)": mpmath.gamma(4.5),
        "besseli(1, 2) * besselk(0.5, 3)": mpmath.besseli(1, 2) * mpmath.besselk(0.5, 3),
        "erf(0.3) + erfc(2)": mpmath.erf(0.3) + mpmath.erfc(2),
        "Q(9)": mpmath.ncdf(-9),
        "Qinv(Q(9))": 9,
    }.items():
        assert parse(text) == pytest.approx(float(exact), rel=1e-13, abs=0)
    assert parse("gamma * gamma(Q)", {"gamma": 2.0, "Q": 4.0}) == 12
    huge = signed_log_of(parse("besseli(300, x) * gamma(x) / erfc(x)", hints="x"), {"x": np.log([2.0, 900.0])})
    exact = [mpmath.log(mpmath.besseli(300, x) * mpmath.gamma(x) / mpmath.erfc(x)) for x in (2, 900)]
    assert huge.log == pytest.approx(np.array(exact, float), rel=1e-13)
