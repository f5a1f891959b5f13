from itertools import product

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad
from strategies import SLACK, fading, rate_of, snr
from support import bits, scenario, simulated, write

import rateplot

KNOWN = "csir: full, rate: capacity"


def branches(count, combining):
    return {"rx": count, "combining": combining}


@pytest.mark.parametrize("count", [2, 5, 64])
def test_selection_among_rayleigh_branches_has_its_closed_form(count):
    def capacity(power):
        terms = (
            (-1) ** (k + 1) * mp.binomial(count, k) * mp.exp(k / power) * mp.e1(k / power) for k in range(1, count + 1)
        )
        return float(mp.fsum(terms) / mp.log(2))

    with mp.workdps(60):
        expected = [capacity(mp.mpf(10) ** exponent) for exponent in (-10, 0, 8)]
    found = bits(KNOWN, [-100, 0, 80], fading="rayleigh", antennas=branches(count, "selection"))
    assert found == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("k, count", [(0, 3), (1e-9, 64), (0.7, 2), (4, 64), (1000, 8)])
def test_the_sum_of_rice_branches_is_noncentral_chi_square(k, count):
    law = stats.ncx2(2 * count, 2 * count * k, scale=0.5 / (k + 1)) if k else stats.gamma(count)
    expected = quad(lambda g: np.log2(1 + 10 * g) * law.pdf(g), law.ppf(1e-15), law.isf(1e-15), epsrel=1e-12)[0]
    found = bits(KNOWN, 10, fading={"kind": "rice", "k": k}, antennas=branches(count, "mrc"))
    assert found == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("m, count", [(1, 2), (0.75, 2), (1000, 64)])
def test_every_fade_can_be_inverted_after_mrc(m, count):
    inverted = scenario("csir: full, csit: full, power: {kind: tci, threshold: 0}, rate: mi", **_nakagami(m, count))
    assert inverted.rates(0).rate_bits == pytest.approx(np.log2(1 + count - 1 / m), rel=1e-10)


def _nakagami(m, count):
    return {"fading": {"kind": "nakagami", "m": m}, "antennas": branches(count, "mrc")}


@pytest.mark.parametrize("combining, combine", [("mrc", sum), ("selection", max)])
def test_a_discrete_law_by_listing_all_outcomes(combining, combine):
    gains, chances = [0.1, 0.7, 1.3, 2.2], [0.2, 0.3, 0.4, 0.1]
    mean = np.dot(gains, chances)
    outcomes = [np.array(each).T for each in product(zip(gains, chances, strict=True), repeat=3)]
    expected = sum(np.prod(p) * np.log2(1 + combine(g) / mean) for g, p in outcomes)
    law = {"kind": "discrete", "gains": gains, "probabilities": chances}
    assert bits(KNOWN, 0, fading=law, antennas=branches(3, combining)) == pytest.approx(expected, rel=1e-13)


def test_selection_among_measured_gains(folder):
    gains = np.sort(np.random.default_rng(0).exponential(size=2000))
    write("gains.txt", "\n".join(map(str, gains)))
    expected = np.diff(np.linspace(0, 1, 2001) ** 3) @ np.log2(1 + gains / gains.mean())
    law = {"kind": "measured", "file": "gains.txt"}
    assert bits(KNOWN, 0, fading=law, antennas=branches(3, "selection")) == pytest.approx(expected, rel=1e-10)
    with pytest.raises(rateplot.InputError, match="`combining: selection` works"):
        scenario(KNOWN, fading=law, antennas=branches(3, "mrc"))


def test_selection_keeps_the_support_of_a_users_law():
    class Flat(rateplot.ContinuousFading):
        support = (0.5, 1.5)

        def log_density(self, g):
            return np.zeros_like(g)

    expected = quad(lambda g: 2 * (g - 0.5) * np.log2(1 + g), 0.5, 1.5)[0]
    assert bits(KNOWN, 0, fading=Flat(), antennas=branches(2, "selection")) == pytest.approx(expected, rel=1e-10)


@given(fading, snr, st.integers(2, 6), st.sampled_from(["none", "full"]))
def test_selection_lies_between_one_branch_and_mrc(law, snr_db, count, csit):
    parts = {"fading": law, "csir": "full", "csit": csit, "rate": "capacity"}
    selection, mrc = (rate_of(parts, snr_db, antennas=branches(count, how)) for how in ("selection", "mrc"))
    assert rate_of(parts, snr_db) <= selection * SLACK
    assert mrc is None or selection <= mrc * SLACK


@pytest.mark.parametrize(
    "text",
    [
        "fading: {kind: lognormal, sigma_db: 6}, antennas: {rx: 3, combining: selection}, csir: full, rate: mi,"
        "csit: {kind: quantized, step: optimal}, power: optimal, input: 16-qam",
        "fading: {kind: rice, k: 2}, antennas: {rx: 2}, csir: full, rate: gmi, power: optimal,"
        "csit: {kind: quantized, step: 2, error: 0.1}",
        "fading: {kind: discrete, gains: [1, 2, 3], probabilities: [0.2, 0.3, 0.5]}, antennas: {rx: 2}, csir: full,"
        "csit: full, power: {kind: levels, ratios: [0, 1, 2, 3, 4]}, rate: mi",
    ],
)
def test_the_simulation_draws_each_branch_and_agrees(text):
    assert simulated(scenario(text), 3) == "agrees"


@pytest.mark.parametrize(
    "text, cause",
    [
        ("csir: none, antennas: {rx: 2}", "must know each gain"),
        ("csir: {kind: estimate, error: 0.1}, antennas: {rx: 2, combining: selection}", "must know each gain"),
        ("csir: full, antennas: {tx: 2, rx: 2, combining: selection}", "`tx: 1`"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(rateplot.InputError, match=cause):
        scenario(text, fading="rayleigh", rate="gmi")
