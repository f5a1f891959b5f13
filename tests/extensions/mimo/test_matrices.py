"""Receivers, correlation and outage for matrices of antennas."""

import itertools
import math
import warnings
from concurrent.futures import ThreadPoolExecutor

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, special
from scipy.optimize import brentq
from support import bits, drawn, rows, run, scenario, simulated, write

import rateplot
from rateplot.core.errors import RateplotWarning
from rateplot.curves.method import method_of
from rateplot.extensions.mimo import mean_rates
from rateplot.extensions.mimo import sample as matrix_sample
from rateplot.extensions.mimo.correlation import Correlation
from rateplot.extensions.mimo.ensembles import GaussianMatrices
from rateplot.extensions.mimo.receivers import RECEIVERS
from rateplot.extensions.mimo.sample import SampleChoice
from rateplot.extensions.mimo.sobol import SobolPoints
from rateplot.extensions.outage.log_det import LogDetLaw
from rateplot.extensions.outage.sampled_rate_law import ConditionalRateLaw, CountedRateLaw

RAYLEIGH = "fading: rayleigh, csir: full"
MI = RAYLEIGH + ", rate: mi"
WIDE = [-100, -30, 0, 12, 40, 80]


def by_definition(h, snr, receiver):
    """One matrix's rate in nats, in mpmath."""
    with mp.workdps(60):
        gram = mp.matrix(h.tolist()).H * mp.matrix(h.tolist())
        streams, loaded = range(gram.rows), mp.eye(gram.rows) + snr * gram
        if receiver == "joint":
            return float(mp.log(mp.det(loaded).real))
        sinr = {
            "zf": lambda k: snr / (gram**-1)[k, k].real,
            "mmse": lambda k: 1 / (loaded**-1)[k, k].real - 1,
            "mf": lambda k: (
                abs(gram[k, k]) ** 2 / (gram[k, k].real / snr + sum(abs(gram[k, j]) ** 2 for j in streams if j != k))
            ),
        }[receiver]
        return float(sum(mp.log1p(sinr(k)) for k in streams))


@pytest.mark.parametrize("receiver", RECEIVERS)
@pytest.mark.parametrize("rx, tx", [(3, 3), (7, 2), (2, 4)])
def test_a_receiver_follows_its_definition_also_near_a_singular_matrix(receiver, rx, tx):
    if receiver == "zf" and rx < tx:
        tx = rx
    h = np.random.default_rng(rx).normal(size=(4, rx, tx, 2)).view(complex)[..., 0]
    for index, distance in enumerate([1e-1, 1e-2, 1e-4]):
        h[index, :, 0] = h[index, :, 1] + distance * h[index, :, 0]
    decomposition = RECEIVERS[receiver].decompose(h)
    for snr in (1e-10, 1.0, 1e8):
        expected = [by_definition(each, snr, receiver) for each in h]
        np.testing.assert_allclose(RECEIVERS[receiver].nats(decomposition, snr), expected, rtol=2e-11)


def test_zero_forcing_keeps_the_streams_that_it_can_separate():
    h = np.array([[[1, 1, 0], [1j, 1j, 0], [0, 0, 2]], np.zeros((3, 3))], dtype=complex)
    np.testing.assert_allclose(RECEIVERS["zf"].decompose(h), [[0, 0], [0, 0], [4, 0]], rtol=1e-14)


def log_mean_of_gamma(shape, snr):
    """E log(1 + snr X) in bits."""
    if not shape:
        return 0
    around = [0, *(max(shape + k * shape**0.5, 1e-9) for k in (-12, -4, 0, 4, 12)), mp.inf]
    density = lambda x: mp.exp((shape - 1) * mp.log(x) - x - mp.loggamma(shape))  # noqa: E731
    return mp.quad(lambda x: mp.log1p(snr * x) * density(x), sorted([1e-6, 1e-3, *around])) / mp.log(2)


@pytest.mark.parametrize("rx, tx", [(2, 2), (1, 5), (64, 64), (1024, 64), (1024, 2)])
def test_exact_means_of_linear_receivers(rx, tx):
    def ours(receiver, **more):
        return bits(MI, WIDE, antennas={"tx": tx, "rx": rx, "receiver": receiver} | more)

    with mp.workdps(25):
        snrs = [mp.mpf(10) ** (db / mp.mpf(10)) / tx for db in WIDE]
        matched = [tx * (log_mean_of_gamma(rx + tx - 1, snr) - log_mean_of_gamma(tx - 1, snr)) for snr in snrs]
        np.testing.assert_allclose(ours("mf"), np.array(matched, dtype=float), rtol=2e-11)
        if rx >= tx:
            forced = [tx * log_mean_of_gamma(rx - tx + 1, snr) for snr in snrs]
            np.testing.assert_allclose(ours("zf"), np.array(forced, dtype=float), rtol=2e-11)
    # By the chain rule, a stream's MMSE rate is what it adds to the joint rate of the others.
    others = bits(MI, WIDE, antennas={"tx": tx - 1, "rx": rx}, gain_db=10 * math.log10((tx - 1) / tx))
    np.testing.assert_allclose(ours("mmse"), tx * (ours("joint") - others), rtol=1e-9)


def two_mode_outage(surplus, snr, nats):
    """The Wishart density over the smaller eigenvalue, with the larger one's integral in incomplete gamma functions."""

    def inner(x):
        top = (mp.exp(nats) / (1 + snr * x) - 1) / snr
        moments = [mp.gammainc(surplus + 1 + k, x, top) for k in range(3)]
        return x**surplus * mp.exp(-x) * (moments[2] - 2 * x * moments[1] + x**2 * moments[0])

    with mp.workdps(40):
        end = min(mp.expm1(mp.mpf(nats) / 2) / snr, 200)
        total = mp.quad(inner, [0, *(end / 10**k for k in range(8, -1, -1))], method="gauss-legendre", maxdegree=4)
        return total / mp.factorial(surplus) / mp.factorial(surplus + 1)


@pytest.mark.parametrize(
    "tx, rx, snr_db, probability", [(2, 2, -60, 1e-9), (2, 2, 10, 1e-9), (2, 2, 45, 1e-4), (5, 2, 20, 1 - 1e-6)]
)
def test_exact_outage_of_two_modes(tx, rx, snr_db, probability):
    link = {"antennas": {"tx": tx, "rx": rx}}
    (rate,) = bits(RAYLEIGH, snr_db, rate={"kind": "outage-capacity", "probability": probability}, **link)
    expected = two_mode_outage(abs(tx - rx), 10 ** (snr_db / 10) / tx, rate * math.log(2))
    assert float(min(expected, 1 - expected)) == pytest.approx(min(probability, 1 - probability), rel=1e-8)
    point = scenario(RAYLEIGH, rate={"kind": "outage-probability", "bits": float(rate)}, **link).rates(snr_db)
    assert point.parameters["outage_probability"][0] == pytest.approx(float(expected), rel=1e-10, abs=0)
    assert point.rate_bits[0] == pytest.approx(rate * float(1 - expected), rel=1e-10, abs=0)


@pytest.mark.parametrize("rx, tx", [(3, 3), (8, 8), (23, 16), (1024, 8)])
@pytest.mark.parametrize("probability", [1e-60, 1e-9, 0.3, 1 - 1e-9])
def test_at_low_snr_the_rate_is_a_gamma_variable(rx, tx, probability):
    expected = special.gammaincinv(rx * tx, probability)
    assert LogDetLaw(rx, tx, 1e-20).quantile(probability).value * 1e20 == pytest.approx(expected, rel=2e-11)


@pytest.mark.parametrize("size, probability", [(4, 1e-9), (8, 1e-9), (8, 0.5)])
def test_at_high_snr_the_determinant_is_a_product_of_gamma_variables(size, probability):
    snr = 1e30
    determinant = mp.exp(LogDetLaw(size, size, snr).quantile(probability).value - size * mp.log(snr))
    shapes = list(range(1, size + 1))
    expected = mp.meijerg([[1], []], [shapes, [0]], determinant) / mp.fprod(map(mp.gamma, shapes))
    assert float(expected) == pytest.approx(probability, rel=1e-9)


@pytest.mark.parametrize("rx, tx, snr_db", [(4, 4, 5), (8, 8, 20), (3, 40, 60)])
def test_the_outage_law_has_the_mean_rate(rx, tx, snr_db):
    law = LogDetLaw(rx, tx, 10 ** (snr_db / 10) / tx)
    low, high = (law.quantile(probability).value for probability in (1e-13, 1 - 1e-13))
    rest = integrate.fixed_quad(lambda x: [law.split(each).success for each in x], low, high, n=80)[0]
    assert (low + rest) / math.log(2) == pytest.approx(bits(MI, snr_db, antennas={"tx": tx, "rx": rx})[0], rel=1e-10)


def test_the_best_code_beats_its_neighbours():
    link = {"antennas": {"tx": 3, "rx": 2}}
    best = scenario(RAYLEIGH, rate={"kind": "throughput", "bits": "optimal"}, **link).rates(8)
    for factor in (0.5, 0.9999, 1.0001, 1.3):
        rate = {"kind": "throughput", "bits": factor * best.parameters["code_bits"][0]}
        assert bits(RAYLEIGH, 8, rate=rate, **link) < best.rate_bits


@pytest.mark.parametrize("receiver", RECEIVERS)
def test_sampled_means_agree_with_the_exact_ones_within_their_error(receiver):
    """Nakagami fading with m = 1 is Rayleigh fading, but is sampled. So is a correlation that is almost 0."""
    antennas = {"tx": 2, "rx": 5, "receiver": receiver}
    exact = bits(MI, WIDE, antennas=antennas)
    for more in (
        {"fading": {"kind": "nakagami", "m": 1}, "antennas": antennas},
        {"antennas": antennas | {"correlation": {"tx": 1e-9, "rx": 1e-9}}},
    ):
        sampled = scenario(MI, **more).rates(WIDE)
        assert np.all(np.abs(sampled.rate_bits - exact) <= sampled.error_bits)
        assert np.all(sampled.error_bits <= 1e-3 * exact)


def test_sampled_outage_agrees_with_the_exact_one_within_its_error():
    sample = SampleChoice(GaussianMatrices(3, 2, 0.0, Correlation()), RECEIVERS["joint"], 1 << 16).sample()
    exact, counted, conditional = LogDetLaw(3, 2, 4.0), CountedRateLaw(sample, 4.0), ConditionalRateLaw(sample, 4.0, 6)
    for law, probability in [(counted, 0.01), (counted, 0.9), (conditional, 0.5), (conditional, 1e-9)]:
        nats, found = exact.quantile(probability).value, law.quantile(probability)
        assert abs(found.value - nats) <= found.error < 0.05 * nats
        assert abs(law.split(nats).outage - probability) <= law.split(nats).error < 0.2 * probability
    assert math.isnan(counted.quantile(1e-4).value)
    assert conditional.best_rate() == pytest.approx(exact.best_rate(), rel=3e-3)


def test_sampled_waterfilling_agrees_with_the_exact_one_within_its_error():
    text, antennas = RAYLEIGH + ", csit: full, rate: capacity, gain_db: 3", {"tx": 3, "rx": 2}
    exact = scenario(text, antennas=antennas).rates([-15, 0, 30])
    sampled = scenario(text, antennas=antennas | {"correlation": {"rx": 1e-9}}).rates([-15, 0, 30])
    assert np.all(np.abs(sampled.rate_bits - exact.rate_bits) <= sampled.error_bits)
    np.testing.assert_allclose(sampled.parameters["power_cutoff"], exact.parameters["power_cutoff"], rtol=1e-2)


def test_fully_correlated_antennas_have_one_gain():
    one = bits(MI, WIDE, gain_db=10 * math.log10(3))
    antennas = {"tx": 2, "rx": 3, "correlation": {"tx": 1, "rx": [[1, "j", 1], ["-j", 1, "-j"], [1, "1i", 1]]}}
    np.testing.assert_allclose(bits(MI, WIDE, antennas=antennas), one, rtol=1e-3)
    assert not bits(MI, WIDE, antennas=antennas | {"receiver": "zf"}).any()


def test_zero_forcing_with_transmit_correlation_is_exact():
    """For two antennas, each stream loses the factor 1 - r^2."""
    antennas = {"tx": 2, "rx": 3, "receiver": "zf"}
    found = scenario(MI, antennas=antennas | {"correlation": {"tx": 0.6}}).rates(WIDE)
    np.testing.assert_allclose(found.rate_bits, bits(MI, WIDE, antennas=antennas, gain_db=10 * math.log10(0.64)), 1e-10)


def test_one_stream_is_mrc():
    for receiver in RECEIVERS:
        with pytest.warns(RateplotWarning, match="all receivers are the same"):
            found = bits(MI, WIDE, antennas={"rx": 3, "receiver": receiver})
        np.testing.assert_array_equal(found, bits(MI, WIDE, antennas={"rx": 3}))
    # Two correlated branches are two independent ones with the mean gains 1 + r and 1 - r.
    expected = (1.5 * log_mean_of_gamma(1, 1.5) - 0.5 * log_mean_of_gamma(1, 0.5)) / (1.5 - 0.5)
    point = scenario(MI, antennas={"rx": 2, "correlation": {"rx": 0.5}}).rates(0)
    assert abs(point.rate_bits[0] - expected) <= point.error_bits[0]


def test_a_point_does_not_depend_on_the_others_and_a_curve_is_smooth():
    link = scenario(MI, antennas={"tx": 2, "rx": 2, "receiver": "mmse", "correlation": {"tx": 0.5}})
    curve = link.rates(np.linspace(0, 1, 11)).rate_bits
    assert link.rates(1).rate_bits[0] == curve[-1]
    assert np.abs(np.diff(curve, 6)).max() < 1e-9


def test_the_wideband_slope_is_that_of_lozano_tulino_and_verdu():
    """2 tx rx / (tx d_rx + rx d_tx), where d is tr R^2 / n."""
    found = scenario(MI, antennas={"tx": 2, "rx": 2, "correlation": {"tx": 0.5, "rx": 0.8}}).wideband()
    assert found.ebn0_limit_db == pytest.approx(10 * math.log10(math.log(2) / 2))
    assert (found.slope, found.high_snr) == (pytest.approx(8 / (2 * 1.64 + 2 * 1.25)), "grows")


@pytest.mark.parametrize("receiver", ["mmse", "mf"])
def test_the_series_of_a_linear_receiver_agrees_with_its_rates(receiver):
    link = scenario(MI, antennas={"tx": 3, "rx": 2, "receiver": receiver})
    first, second = method_of(link.plan).low_snr_series()
    assert 2 * (first - link.rates(-60).rate_bits[0] * math.log(2) * 1e6) * 1e6 == pytest.approx(second, rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "rate: mi, antennas: {tx: 3, rx: 3, receiver: zf}",
        "rate: gmi, antennas: {tx: 3, rx: 4, receiver: mmse, correlation: {tx: 0.6}}, gain_db: 3",
        "rate: mi, fading: {kind: rice, k: 2}, antennas: {tx: 2, rx: 3, receiver: mf, correlation: {tx: -0.7, rx: 1}}",
        "rate: mi, fading: {kind: rice, k: 1}, antennas: {tx: 3, rx: 2, correlation: {rx: [[1, 0.9j], [-0.9j, 1]]}}",
        "rate: capacity, fading: {kind: lognormal, sigma_db: 3}, antennas: {tx: 2, rx: 2}",
        "rate: capacity, csit: full, fading: {kind: rice, k: 3}, antennas: {tx: 2, rx: 2}",
        "rate: mi, fading: {kind: rice, k: 3}, antennas: {tx: 3}",
        "rate: {kind: outage-probability, bits: 3}, antennas: {tx: 3, rx: 2}",
        "rate: {kind: throughput, bits: optimal}, antennas: {tx: 2, rx: 3, receiver: mmse}",
    ],
)
def test_the_simulation_agrees(text):
    fading = "" if "fading" in text else "fading: rayleigh, "
    assert simulated(scenario(f"{fading}csir: full, {text}"), 5, samples=100_000) == "agrees"


@pytest.fixture
def few_matrices(monkeypatch):
    monkeypatch.setattr("rateplot.extensions.mimo.sample._MOST_MATRICES", 1 << 15)


def test_an_outage_that_is_too_rare_ends_the_curve(few_matrices, folder):
    curve = "{fading: {kind: rice, k: 2.5}, csir: full, antennas: {tx: 2, rx: 2}, rate: {kind: throughput, bits: 4}}"
    write("a.yaml", f"snr_db: {{from: 0, to: 30, step: 1}}\ncurves: [{curve}]")
    assert "too rare for the samples" in run("plot", "a.yaml", "--format", "csv").stderr
    outage = [float(row["outage_probability"] or "nan") for row in rows(folder / "figures" / "a.csv")]
    assert math.isnan(outage[-1]) and np.nanmin(outage) > 200 / 2**15
    assert "outage_error" not in run("rate", "a.yaml", "--snr-db", 30).stdout
    assert "outage_probability=unknown" in run("rate", "a.yaml", "--snr-db", 30).stdout


def test_a_quantile_that_is_too_rare_is_left_out_or_refused(few_matrices):
    link = "fading: {kind: rice, k: 2.4}, csir: full, antennas: {tx: 2, rx: 2}"
    found = drawn(
        "params: {p: 0.1}\nsweep: {param: p, values: [1e-5, 0.1, 0.5]}\nsnr_db: 5\n"
        f"curves: [{{{link}, rate: {{kind: outage-capacity, probability: p}}}}]"
    )
    assert len(found.rates["curve-1"]) == 2
    assert any("left out, for p = 1e-05" in warning.text for warning in found.warnings)
    with pytest.raises(rateplot.ComputationError, match="too rare for the samples; allow a larger"):
        bits(link + ", rate: {kind: outage-capacity, probability: 1e-5}", 5)


@pytest.mark.parametrize(
    "more, antennas, cause",
    [
        ({}, {"tx": 3, "receiver": "zf"}, "`rx` at least as large"),
        ({}, {"tx": 65, "receiver": "mf"}, "limit is 64 streams"),
        ({}, {"tx": 65, "rx": 65}, "limit of 64 streams"),
        ({"rate": "capacity"}, {"receiver": "mmse"}, "does not reach the capacity$"),
        ({"rate": "capacity"}, {"correlation": {"tx": 0.5}}, "equal powers"),
        ({"rate": "capacity", "fading": {"kind": "rice", "k": 1}}, {"rx": 1}, "equal powers"),
        ({"input": "qpsk"}, {"receiver": "zf"}, "Gaussian inputs"),
        ({"csir": {"kind": "estimate", "error": 0.1}, "rate": "gmi"}, {"receiver": "zf"}, "knows H"),
        ({"csit": "full", "power": "optimal"}, {"receiver": "zf"}, "do not interfere"),
        ({"csit": "full"}, {"correlation": {"rx": 0.5}}, "only waterfilling"),
        ({"fading": {"kind": "nakagami", "m": 2}}, {"correlation": {"rx": 0.5}}, "Rayleigh and Rice"),
        ({"fading": "on-off"}, {}, "uniform phase"),
        ({"rate": {"kind": "throughput", "bits": 1, "length": 100}}, {}, "leave `length` out"),
        ({}, {"tx": 1, "combining": "egc", "correlation": {"rx": 0.5}}, "independent antennas"),
        ({}, {"correlation": 0.5}, "keys from: tx, rx"),
        ({}, {"correlation": {"rx": 1.5}}, "between -1 and 1"),
        ({}, {"correlation": {"rx": [1, 0.5]}}, "square matrix"),
        ({}, {"correlation": {"rx": [[2, 0], [0, 2]]}}, "ones on its diagonal"),
        ({}, {"correlation": {"rx": [[1, 0.5], [0.4, 1]]}}, "conjugates"),
        ({}, {"correlation": {"rx": [[1, 2], [2, 1]]}}, "negative eigenvalue"),
        ({}, {"correlation": {"rx": np.eye(3)}}, "3 rows, but `rx` is 2"),
    ],
)
def test_refusals(more, antennas, cause):
    with pytest.raises(rateplot.InputError, match=cause):
        scenario(MI, antennas={"tx": 2, "rx": 2} | antennas, **more)


def test_curves_that_differ_in_their_correlation_get_different_labels():
    curves = [f"{{{MI}, antennas: {{tx: 2, rx: 2, correlation: {{rx: {r}}}}}}}" for r in (0.5, 0.9)]
    first, second = rateplot.load_spec(write("a.yaml", f"curves: [{', '.join(curves)}]")).curves
    assert "rx correlation" in first.label and "0.5" in first.label and "0.9" in second.label


def test_entries_of_a_constant_gain_still_fade_by_their_phases():
    """The eigenvalues are 2 +- 2 cos(u) for a uniform u, and waterfilling over them gives this capacity."""
    eigenvalues = 2 + 2 * np.cos(np.pi * (np.arange(100_000) + 0.5) / 100_000)
    level = brentq(lambda level: 2 * np.maximum(level - 1 / eigenvalues, 0).mean() - 1, 0, 9)
    fading = {"kind": "discrete", "gains": [1], "probabilities": [1], "phase": "uniform"}
    with warnings.catch_warnings(action="error"):
        point = scenario("csir: full, csit: full, antennas: {tx: 2, rx: 2}, rate: capacity", fading=fading).rates(0)
    assert abs(point.rate_bits - 2 * np.log2(np.maximum(level * eigenvalues, 1)).mean()) < point.error_bits < 1e-3


@pytest.mark.parametrize("interrupted_at", [0, 2])
def test_an_interruption_or_a_second_thread_changes_no_sampled_rate(interrupted_at, monkeypatch):
    text = "fading: rayleigh, csir: full, antennas: {tx: 2, rx: 3, receiver: mmse, correlation: {rx: 0.3}}, rate: mi"

    def forget():
        for module in (matrix_sample, mean_rates):
            for cached in (each for each in vars(module).values() if hasattr(each, "cache_clear")):
                cached.cache_clear()

    forget()
    expected, normal, calls = bits(text, 10), SobolPoints.normal, itertools.count()

    def interrupted(self, count):
        points = normal(self, count)
        if next(calls) == interrupted_at:
            raise KeyboardInterrupt
        return points

    forget()
    monkeypatch.setattr(SobolPoints, "normal", interrupted)
    with pytest.raises(KeyboardInterrupt):
        bits(text, 10)
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(lambda _: bits(text, 10), range(4))) == [expected] * 4
