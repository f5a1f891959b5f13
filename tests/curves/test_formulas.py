"""Special functions and means in a `formula`."""

import mpmath
import numpy as np
import pytest
import yaml
from support import bits, run, write

import rateplot
from rateplot.core.expression import parse

SNRS = [-100, -60, -20, 0, 17, 80]


def points(formula, snr_db=SNRS, params=None, **keys):
    spec = rateplot.load_spec({"params": params, "snr_db": snr_db, "curves": [{"id": "a", "formula": formula, **keys}]})
    return spec.compute()["a"]


def test_the_rayleigh_capacity_is_right_at_any_snr():
    wanted = [float(mpmath.exp(x) * mpmath.e1(x) / mpmath.log(2)) for x in (mpmath.mpf(10) ** (-s / 10) for s in SNRS)]
    for formula in ("exp(1/P) * E1(1/P) / log(2)", "1 / log(2) * gamma(0, 1/P) / exp(-1/P)"):
        assert points(formula).rate_bits == pytest.approx(wanted, rel=1e-14, abs=0)
    assert parse("exp(1e6) * E1(1e6) / log(2)") == pytest.approx(wanted[1], rel=1e-14, abs=0)


@pytest.mark.parametrize("s", [-7.5, -2, -0.3, 0, 0.5, 1.5, 3, 40])
def test_the_incomplete_gamma_function(s):
    x = np.array([1e-6, 0.3, 0.99, 1, 7, 199, 300, 5e3, 1e6])
    wanted = [float(mpmath.exp(each) * mpmath.gammainc(s, each)) for each in x]
    assert parse(f"exp(P) * gamma({s}, P)")({"P": x}) == pytest.approx(wanted, rel=1e-12, abs=0)
    assert parse(f"gamma({s}, 2)") == pytest.approx(float(mpmath.gammainc(s, 2)), rel=1e-13)


@pytest.mark.parametrize(("a", "b"), [(0, 1), (1, 2), (5, 1), (2, 20)])
def test_marcums_q(a, b):
    wanted = mpmath.quad(
        lambda x: x * mpmath.exp((b * b - x * x - a * a) / 2) * mpmath.besseli(0, a * x), [b, b + 1, b + 40]
    )
    wanted = float(wanted * mpmath.exp(-b * b / 2))
    assert parse(f"marcum_q({a}, {b})") == pytest.approx(wanted, rel=1e-11, abs=0)
    assert parse(f"marcum_q({a}, P)")({"P": np.array([b])}) == pytest.approx([wanted], rel=1e-11, abs=0)


def test_params_may_have_the_new_names():
    params = {"E1": 2, "gamma": 3, "marcum_q": 4, "mean": 5, "G": 6, "middle": 7}
    assert points("E1 + gamma + marcum_q + mean + G + middle", [0], params).rate_bits == [27]


@pytest.mark.parametrize(
    "law", ["rayleigh", "on-off", "none", "{kind: lognormal, sigma_db: 9}", "{kind: nakagami, m: 400}"]
)
def test_a_mean_gives_the_ergodic_capacity(law):
    found = points("mean(log2(1 + G * P))", fading=yaml.safe_load(law))
    assert found.rate_bits == pytest.approx(bits(f"fading: {law}, csir: full, rate: capacity", SNRS), rel=1e-11, abs=0)
    assert np.all((found.error_bits > 0) & (found.error_bits < 1e-9 * found.rate_bits))


def test_means_with_kinks_and_within_means():
    snr_db = np.linspace(-25, 30, 12)
    found = points("mean(max(log(G * P), 0))", snr_db, fading="rayleigh")
    wanted = np.array([float(mpmath.e1(10 ** (-snr / 10))) for snr in snr_db])
    assert np.all(np.abs(found.rate_bits - wanted) <= found.error_bits + 1e-13 * wanted)
    variance = points("mean((G - mean(G))^2) + mean(min(G, P, 2))", [0], fading="rayleigh")
    assert variance.rate_bits == pytest.approx(2 - np.exp(-1), rel=1e-11)


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        ("formula: mean(G * P)", "its own `fading`"),
        ("formula: G * P, fading: rayleigh", "only within mean"),
        ("formula: P, fading: rayleigh", "has no mean"),
        ("formula: mean(P / G), fading: rayleigh", "does not settle"),
        ("formula: mean(P * exp(G)), fading: rayleigh", "does not settle|no finite value"),
        ("formula: mean(P / G), fading: on-off", "no finite value"),
        ("formula: mean(G * EbN0), fading: rayleigh", "or a mean"),
        ("formula: mean(G), fading: {kind: measured, file: none.csv}", "none.csv: cannot be read"),
        ("fading: none, csir: full, rate: mi, gain_db: mean(1)", "only in a `formula`"),
    ],
)
def test_a_mean_that_cannot_be_taken_is_refused(curve, message):
    with pytest.raises(rateplot.InputError, match=message):
        rateplot.load_spec(write("a.yaml", f"defaults: {{fading: rayleigh}}\ncurves: [{{{curve}}}]"))


def test_a_mean_over_measured_gains_names_its_file():
    write("gains.csv", "gain\n1\n3\n")
    write("a.yaml", "curves: [{formula: mean(G^2 * P), fading: {kind: measured, file: gains.csv}}]")
    result = run("rate", "a.yaml", "--snr-db", 0)
    assert "read gains.csv" in result.stderr and " 1.25 " in result.stdout


@pytest.mark.parametrize(
    "text", ["-log(P / 1.4)", "P^-0.4 + 3", "(1 + P)^2 / (2 * P) - (P - 1)", "2^(P + 1) * -P", "(-P)^2"]
)
def test_an_expression_is_written_as_it_reads(text):
    assert parse(str(parse(text))) == parse(text)
