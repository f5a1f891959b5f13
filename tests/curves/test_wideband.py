import json
import math

import numpy as np
import pytest
from support import run, scenario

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
