"""Laws with several peaks: all of their mass is found, and so is the best threshold on them."""

import math
import re

import mpmath
import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import ndtr
from support import bits, scenario, simulated

import rateplot

TCI = "csit: full, power: {kind: tci, threshold: optimal}, rate: gmi"
CAPACITY = "csir: full, rate: capacity"


def density(pdf):
    return {"kind": "density", "pdf": pdf}


def best_inversion(weights, centres, stds, snr_db):
    """Pr[G >= t] log2(1 + P / E[1/G; G >= t]) for a mixture of lognormal laws, by a dense scan of log t."""
    weights = weights / weights.sum()
    centres = centres - np.log(weights @ np.exp(centres + stds**2 / 2))

    def rate(log_t):
        z = (centres - np.asarray(log_t)[..., None]) / stds
        inverse = (np.exp(stds**2 / 2 - centres) * ndtr(z - stds)) @ weights
        return ndtr(z) @ weights * np.log2(1 + 10 ** (snr_db / 10) / inverse)

    scan = np.unique(centres + stds * np.linspace(-9, 9, 4001)[:, None])
    scan = scan[scan < (centres + 9 * stds).max()]
    best = rate(scan).argmax()
    bracket = scan[max(best - 1, 0)], scan[min(best + 1, len(scan) - 1)]
    return max(rate(scan).max(), -minimize_scalar(lambda t: -rate(t), bounds=bracket, options={"xatol": 1e-10}).fun)


def check_a_random_mixture(seed):
    random = np.random.default_rng(seed)
    count = random.choice([2, 2, 3])
    weights, centres = 10 ** random.uniform(-2, 1, count), random.uniform(0.3, 5, count).cumsum()
    stds, snr_db = 10 ** random.uniform(random.choice([-3, -1.2]), -0.2, count), random.uniform(-20, 50, 6)
    terms = [
        f"{w / s!r} * exp(-((log(x) - {c!r}) / {s!r})^2 / 2)" for w, c, s in np.c_[weights, centres, stds].tolist()
    ]
    found = bits(f"csir: indicator, {TCI}", snr_db, fading=density(f"({' + '.join(terms)}) / x"))
    assert found == pytest.approx([best_inversion(weights, centres, stds, snr) for snr in snr_db], rel=1e-9)


@pytest.mark.parametrize("seed", range(25))
def test_the_best_threshold_on_a_mixture_is_that_of_the_closed_form(seed):
    check_a_random_mixture(seed)


@pytest.mark.parametrize(
    "pdf, snr_db, expected",
    [
        ("(3 * exp(-(log(x)/0.2)^2) + exp(-((log(x)-4.2)/0.47)^2))/x", 25, 4.609546246),
        ("(0.3 * exp(-(log(x)/0.24)^2) + exp(-((log(x)-2.6)/0.54)^2))/x", 35, 10.380920081),
    ],
)
def test_the_best_threshold_may_lie_beside_a_plateau(pdf, snr_db, expected):
    assert bits(f"csir: indicator, {TCI}", snr_db, fading=density(pdf)) == pytest.approx(expected, rel=1e-9)


def test_the_best_threshold_may_lie_on_a_shoulder():
    text = f"fading: {{kind: kappa-mu, kappa: 30, mu: 10, m: 0.15}}, csir: none, {TCI}"
    fixed = [bits(text.replace("optimal", str(t)), 10)[0] for t in np.linspace(0.03, 0.07, 41)]
    assert max(fixed) > 0.703975754 and 0 <= bits(text, 10)[0] - max(fixed) < 1e-5


def test_a_point_does_not_depend_on_its_neighbours():
    chosen = scenario(
        "fading: {kind: kappa-mu, kappa: 100, mu: 10, m: 0.1}, csir: none, csit: full, "
        "power: {kind: tcp, threshold: optimal}, rate: rgmi"
    )
    on_the_curve = chosen.rates(np.arange(8, 18.1, 0.25)).rate_bits[3]
    assert on_the_curve == pytest.approx(chosen.rates(8.75).rate_bits[0], rel=1e-13)
    assert on_the_curve == pytest.approx(0.699495914, rel=1e-9)


def capacity_with_a_peak(background, centre, std, mass, snr_db):
    """By mpmath, with panels that end around the peak."""
    edges = sorted({0, 1, 30, *(centre + std * k for k in (-12, -4, 0, 4, 12)), mpmath.inf})

    def integral(function):
        return mpmath.quad(lambda x: function(x) * (background(x) + mass * mpmath.npdf(x, centre, std)), edges)

    total = integral(lambda x: 1)
    power = 10 ** (snr_db / 10) * total / integral(lambda x: x)
    return float(integral(lambda x: mpmath.log(1 + power * x, 2)) / total)


BACKGROUNDS = {"exp(-x)": lambda x: mpmath.exp(-x), "3 / (1 + x)^4": lambda x: 3 / (1 + x) ** 4}


@pytest.mark.parametrize("seed", range(24))
def test_a_peak_at_the_stated_limit_is_integrated_wherever_it_hides(seed):
    random = np.random.default_rng(seed)
    text, background = list(BACKGROUNDS.items())[seed % 2]
    centre, mass = float(10 ** random.uniform(-4, 5)), float(10 ** random.uniform(-3, 1))
    std = 1e-4 * centre
    pdf = f"{text} + {mass / std / math.sqrt(2 * math.pi)!r} * exp(-((x - {centre!r}) / {std!r})^2 / 2)"
    expected = capacity_with_a_peak(background, centre, std, mass, 30)
    assert bits(CAPACITY, 30, fading=density(pdf)) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("background", BACKGROUNDS)
@pytest.mark.parametrize("centre", [1e3, 1e4, 1e5, 1e6, 1e7, 1e9, 1e12, 1e15, 1e20])
def test_a_narrower_peak_is_integrated_or_refused_by_its_place(background, centre):
    try:
        found = bits(CAPACITY, 30, fading=density(f"{background} + exp(-(x - {centre})^2)"))
    except rateplot.InputError as error:
        assert centre > 1e4 and float(re.search(r"near x = (\S+):", str(error))[1]) == pytest.approx(centre, rel=1e-3)
    else:
        expected = capacity_with_a_peak(BACKGROUNDS[background], centre, 0.5**0.5, math.pi**0.5, 30)
        assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("pdf", ["exp(-x) * min(x, 2)", "exp(-x) * Q((x - 2) / 1e-5)"])
def test_a_kink_or_a_step_is_refused_by_its_place(pdf):
    with pytest.raises(rateplot.InputError, match="too rough to integrate near x = 2:"):
        scenario(CAPACITY, fading=density(pdf))


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"antennas": {"rx": 2}},
        {"antennas": {"rx": 3, "combining": "selection"}},
        {"antennas": {"rx": 2, "tx": 2}},
        {"rate": {"kind": "throughput", "bits": "optimal", "length": 200}},
        {"csir": "none", "rate": "mi"},
    ],
    ids=str,
)
def test_the_simulation_sees_a_narrow_peak_too(more):
    assert simulated(scenario(CAPACITY, fading=density("exp(-x) + exp(-(x - 1000)^2)"), **more), 10) == "agrees"


def test_a_product_keeps_a_narrow_peak():
    """Given one factor x, the capacity of Rayleigh fading is exp(1 / (P x)) E1(1 / (P x))."""
    mean = (1 + 1000 * mpmath.sqrt(mpmath.pi)) / (1 + mpmath.sqrt(mpmath.pi))

    def integrand(x):
        return (mpmath.exp(-x) + mpmath.exp(-((x - 1000) ** 2))) * mpmath.exp(mean / x) * mpmath.e1(mean / x)

    expected = mpmath.quad(integrand, [0, 1, 40, 990, 1000, 1010]) / (1 + mpmath.sqrt(mpmath.pi)) / mpmath.log(2)
    product = {"kind": "product", "of": ["rayleigh", density("exp(-x) + exp(-(x - 1000)^2)")]}
    assert bits(CAPACITY, 0, fading=product) == pytest.approx(float(expected), rel=1e-9)


def test_a_threshold_beyond_all_of_two_peaks_is_no_fault():
    """The search tries such thresholds, which leave nothing to integrate."""
    pdf = "(0.6003 * x^2 / (1 + x)^6 + 0.1684 * (x / 378.4)^2 / (1 + x / 378.4)^6) / x"
    link = {"fading": {"kind": "density", "pdf": pdf}, "csir": "indicator", "csit": "full", "tolerance": 1e-4}
    best, gmi = (
        rateplot.Scenario(**link, power={"kind": "tcp", "threshold": "optimal"}, rate=rate).rates(38.68).rate_bits
        for rate in ("mi", "gmi")
    )
    assert gmi < best < np.log2(1 + 10**3.868)
