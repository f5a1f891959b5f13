import mpmath as mp
import numpy as np
import oracles
import pytest
from support import bits, scenario, simulated

CASES = [
    "csir: effective, rate: capacity",
    "csir: effective, rate: mi, power: waterfilling",
    "csir: none, rate: gmi",
    "csir: none, rate: gmi, power: optimal",
    "csir: none, rate: gmi, power: best-csir",
    "csir: full, rate: gmi",
    "csir: full, rate: gmi, power: best-csir",
    "csir: effective, rate: capacity, block: {length: 3, delay: 1}",
]


def outdated(text, correlation):
    return scenario(text, fading="rayleigh", csit={"kind": "outdated", "correlation": correlation})


@pytest.mark.parametrize("text", CASES)
@pytest.mark.parametrize("correlation, csit", [(0, "none"), (1, "full")])
def test_the_limits_meet(text, correlation, csit):
    """An expression hides the value, so that the general path has to find the limit."""
    snr = [-40, 3, 30]
    limit = bits(text, snr, fading="rayleigh", csit=csit)
    for value in (correlation, f"{correlation} + 0 * P"):
        np.testing.assert_allclose(outdated(text, value).rates(snr).rate_bits, limit, rtol=2e-9)


@pytest.mark.parametrize("text", CASES)
def test_the_whole_range_rises_with_the_correlation(text):
    snr = [-100, -30, 3, 80]
    rates = np.array([outdated(text, correlation).rates(snr).rate_bits for correlation in (0.05, 0.7, 0.999)])
    assert np.all(rates > 0)
    if "capacity" in text or "optimal" in text:
        assert np.all(rates[1:] >= rates[:-1] * (1 - 1e-9))


@pytest.mark.parametrize("snr", [-100, 0, 80])
def test_the_error_covers_the_closed_forms_without_csir(snr):
    power, rho = oracles.power(snr), mp.mpf(0.75)
    steady = rho**2 * mp.pi / 4
    explained = mp.quad(lambda x: mp.exp(-x) * rho**2 * x / (1 / power + rho**2 * x + 1 - rho**2), [0, 1, 10, mp.inf])
    for policy, true in ("constant", mp.log1p(steady / (1 / power + 1 - steady))), ("optimal", -mp.log1p(-explained)):
        found = outdated(f"csir: none, rate: gmi, power: {policy}", 0.75).rates(snr)
        assert abs(found.rate_bits[0] - true / mp.log(2)) <= found.error_bits[0] <= 1e-9 * found.rate_bits[0]


def test_better_receivers_get_more():
    ladder = ["none, rate: gmi", "none, rate: rgmi", "full, rate: gmi", "full, rate: rgmi", "effective, rate: mi"]
    rates = np.array([outdated(f"power: best-csir, csir: {text}", 0.8).rates([-8, 8]).rate_bits for text in ladder])
    assert np.all(np.diff(rates, axis=0) > 0)


@pytest.mark.parametrize(
    "text", [*CASES, "csir: none, rate: rgmi, power: waterfilling", "csir: full, rate: rgmi, power: best-csir"]
)
def test_the_simulation_agrees(text):
    assert simulated(outdated(text, 0.8), -4, 20_000) == "agrees"


def test_a_hidden_policy_at_low_snr_is_not_noisier_than_its_error_says():
    text = "fading: rayleigh, csir: full, csit: {kind: outdated, correlation: 0.2852}, power: waterfilling, rate: gmi"
    points = scenario(text).rates(-59.86 + 1e-12 * np.arange(6))
    assert np.ptp(points.rate_bits) < 1e-11 * points.rate_bits[0]


@pytest.mark.parametrize(
    "rate",
    [
        "{kind: outage-capacity, probability: 0.3}",
        "{kind: throughput, bits: 2}",
        "{kind: throughput, bits: 2, length: 99}",
    ],
)
def test_an_expression_that_reaches_1_is_full_csit_there(rate):
    text = f"fading: rayleigh, csir: effective, power: waterfilling, rate: {rate}"
    found = scenario(text, csit={"kind": "outdated", "correlation": "min(1, P)"}).rates([10, -3])
    expected = [bits(text, 10, csit="full"), bits(text, -3, csit={"kind": "outdated", "correlation": 10**-0.3})]
    assert found.rate_bits == pytest.approx(np.ravel(expected), rel=1e-9)
    assert found.parameters["csit_correlation"] == pytest.approx([1, 10**-0.3])
