"""wideband, verify and simulate."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
import yaml
from support import DATA, FIGURES, figure, run, scenario, write

from rateplot.checks import verify
from rateplot.checks.simulate import simulate

SHANNON_DB = 10 * math.log10(math.log(2))
BIT = "csir: full, rate: capacity, fading: rayleigh, csit: {kind: quantized, step: %s}"


def one_bit(step):
    return BIT % step, 1 + step, 2 * math.exp(-step) * (1 + step) ** 2 / (2 + 2 * step + step**2)


@pytest.mark.parametrize(
    "text, gain, slope",
    [
        ("fading: none, csir: full, rate: capacity", 1, 2),
        ("fading: on-off, csir: none, rate: gmi", 1 / 2, 2 / 3),
        ("fading: {kind: nakagami, m: 3}, csir: full, rate: capacity", 1, 2 / (1 + 1 / 3)),
        ("fading: rayleigh, csir: full, rate: capacity, antennas: {tx: 4, rx: 2}", 2, 2 * 4 * 2 / (4 + 2)),
        ("fading: on-off, csir: full, csit: full, rate: capacity, block: {length: 5, delay: 2}", 2, 1 - 2 / 5),
        *map(one_bit, (0.5, 2, 12, 50)),
    ],
)
def test_wideband_values(text, gain, slope):
    found = scenario(text).wideband()
    assert found.ebn0_limit_db == pytest.approx(SHANNON_DB - 10 * math.log10(gain), abs=1e-5)
    assert found.slope == pytest.approx(slope, rel=1e-4, abs=0)
    assert not found.turns_back and found.least_ebn0_db == found.ebn0_limit_db


def test_wideband_shapes():
    rf5 = {row["curve"]: row for row in json.loads(run("wideband", "rf5", "--json").stdout)}
    assert {name for name, row in rf5.items() if row["low_snr"] == "falls without bound"} == {
        "full-csir",
        "tci-mi",
        "tci-rgmi",
        "tci-k2",
    }
    assert rf5["tcp"]["rate_limit_bits"] == pytest.approx(-math.log2(1 - math.pi / 4), abs=1e-7)
    assert rf5["tci"]["high_snr"] == "grows"
    assert "falls without bound" in run("wideband", "rf1", "--curve", "full-csit").stdout
    # The terms in P^2 cancel for on-off fading without CSI, so the curve starts vertically.
    assert scenario("fading: on-off, csir: none, rate: mi").wideband().slope == math.inf


@pytest.mark.parametrize(
    "text, trend",
    [
        ("fading: {kind: lognormal, sigma_db: 6}, csit: {kind: quantized, step: optimal}", "falls without bound"),
        ("fading: {kind: lognormal, sigma_db: 6}, csit: full", "falls without bound"),
        ("fading: rayleigh, csit: {kind: quantized, step: 24}", "converges"),
        # The limit is -1.59 dB, but it is approached too slowly to be seen.
        ("fading: on-off, csir: none, rate: mi, input: {kind: flash, duty: optimal}", "unknown"),
    ],
)
def test_slow_trends_are_not_mistaken(text, trend):
    assert scenario("csir: full, rate: capacity, " + text).wideband().low_snr == trend


def test_wideband_without_any_csi():
    blind = scenario("fading: rayleigh, csir: none, rate: mi")
    found = blind.wideband()
    assert (found.low_snr, found.turns_back) == ("rises without bound", True)
    assert found.least_ebn0_db == pytest.approx(9.26, abs=5e-3)
    assert np.all(blind.rates(found.least_at_snr_db + np.array([-0.01, 0.01])).ebn0_db > found.least_ebn0_db)
    assert found.high_snr == "saturates"


def test_verify_agrees_and_shows_the_known_differences():
    verdicts = [row["verdict"] for row in json.loads(run("verify", "--json").stdout)]
    known = [verdict for verdict in verdicts if verdict != "agrees"]
    assert sorted(known) == ["known difference: error in the paper"] * 2 + ["known difference: loose rounding"] * 2


@pytest.mark.parametrize("old, new", [("'-4.14'", "'-4.15'"), ("'2.39'", "'2.45'")])
def test_verify_fails_on_any_other_disagreement(folder, old, new):
    claims = [claim for claim in yaml.safe_load(verify.CLAIMS.read_text().replace(old, new)) if new in str(claim)]
    assert "DISAGREES" in run("verify", "--claims", write("claims.yaml", yaml.safe_dump(claims)), status=1).stdout


@pytest.mark.parametrize("name", FIGURES)
def test_simulation_agrees_with_every_curve(name):
    for curve in figure(name).curves:
        snr = -3 if name == "rf5" else 8
        found = simulate(
            curve.scenario, curve.scenario.rates(snr), 200_000 if curve.id in ("tci-k2", "tmf") else 60_000, seed=1
        )
        assert found.verdict == "agrees", curve.id


GROUPS = yaml.safe_load((DATA / "scenarios.yaml").read_text())
MORE = [
    "fading: {kind: nakagami, m: 2}, csir: none, rate: mi",
    "fading: {kind: rice, k: 2}, csir: none, rate: mi",
    "fading: {kind: rice, k: 2}, csir: {kind: indicator, threshold: 1}, rate: rgmi",
    "fading: {kind: discrete, gains: [0, 1, 5], probabilities: [0.2, 0.5, 0.3], phase: uniform}, csir: none, rate: mi",
    "fading: rayleigh, csir: none, csit: full, power: waterfilling, rate: mi",
    "fading: rayleigh, csir: full, csit: {kind: quantized, step: 0.4, bits: 3, error: 0.05}, power: optimal, rate: gmi",
    "fading: rayleigh, csir: none, csit: full, power: optimal, rate: gmi, block: {length: 4, delay: 1}",
    "fading: {kind: lognormal, sigma_db: 4}, csir: full, csit: full, rate: capacity, block: {length: 4, delay: 3}",
    "fading: on-off, csir: full, csit: {kind: output, threshold: 2}, power: {kind: pilot, pilot: P}, "
    "rate: mi, block: {length: 5}",
]


@pytest.mark.parametrize(
    "parts",
    [case["curve"] for cases in GROUPS.values() for case in cases] + [yaml.safe_load(f"{{{text}}}") for text in MORE],
)
def test_simulation_agrees_with_other_scenarios(parts):
    chosen = scenario("", **parts)
    assert simulate(chosen, chosen.rates(3), 30_000, seed=2).verdict == "agrees"


def test_simulation_catches_a_wrong_rate_and_a_wrong_power():
    chosen = figure("rf6").curve("tci").scenario
    point = chosen.rates(10)
    assert simulate(chosen, replace(point, rate_bits=1.02 * point.rate_bits), 100_000, 0).verdict == "DISAGREES"
    louder = chosen.rates(10.5)
    assert simulate(chosen, replace(louder, snr_db=point.snr_db), 100_000, 0).verdict == "DISAGREES"


def test_simulate_is_seeded_and_says_when_it_cannot_judge():
    options = ("simulate", "rf5", "--curve", "tci-mi", "--samples", "20000", "--snr-db")
    assert run(*options, "-5").stdout == run(*options, "-5").stdout != run(*options, "-5", "--seed", "1").stdout
    assert json.loads(run(*options, "-70", "--json").stdout)[0]["verdict"] == "too few samples"
