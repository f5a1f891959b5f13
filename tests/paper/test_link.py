import numpy as np
import pytest
from hypothesis import given, settings
from strategies import (
    SLACK,
    fading,
    real,
    threshold,
)
from support import bits


@settings(max_examples=40)
@given(fading, threshold, real(0, 0.5), real(0, 1), real(-100, 70))
def test_capacity_rises_with_power_and_with_better_csit(law, step, eps, conditional, snr_db):
    bit = {"kind": "quantized", "step": step}
    ladder = ["none", bit | {"error": eps}, bit | {"error": eps * conditional}, bit, bit | {"bits": 3}, "full"]
    table = np.array(
        [bits("csir: effective, rate: capacity", [snr_db, snr_db + 0.1], fading=law, csit=csit) for csit in ladder]
    )
    assert np.all(table[:-1] <= SLACK * table[1:])
    assert np.all(table[:, 0] < table[:, 1])


FULL = "csir: full, csit: full, rate: capacity"
TINY = "1.0e-30"
PAIRS = [
    (
        f"fading: on-off, csir: {{kind: flipped, error: {e}}}, csit: csir, power: optimal, rate: {rate}",
        "fading: on-off, " + FULL,
    )
    for e in (0, 1, TINY)
    for rate in ("gmi", "mi", "rgmi")
] + [
    ("fading: on-off, csir: {kind: flipped, error: 0.5}, rate: mi", "fading: on-off, csir: none, rate: mi"),
    (
        f"fading: rayleigh, csir: {{kind: estimate, error: {TINY}}}, csit: csir, power: optimal, rate: gmi",
        "fading: rayleigh, " + FULL,
    ),
    (
        f"fading: rayleigh, csir: {{kind: estimate, error: {TINY}}}, rate: mi",
        "fading: rayleigh, csir: full, rate: capacity",
    ),
    ("fading: rayleigh, csir: {kind: estimate, error: 1}, rate: mi", "fading: rayleigh, csir: none, rate: mi"),
    ("fading: {kind: nakagami, m: 1}, csir: none, rate: mi", "fading: rayleigh, csir: none, rate: mi"),
    ("fading: {kind: rice, k: 0}, " + FULL, "fading: rayleigh, " + FULL),
    (
        "fading: {kind: discrete, gains: [0, 7], probabilities: [0.5, 0.5]}, csir: none, rate: mi",
        "fading: on-off, csir: none, rate: mi",
    ),
    (
        "fading: {kind: discrete, gains: [0, 1, 1.000000000001], probabilities: [0.5, 0.25, 0.25]}, "
        "csir: none, rate: mi",
        "fading: on-off, csir: none, rate: mi",
    ),
    (
        "fading: on-off, csir: none, rate: mi, input: {kind: flash, duty: 1 + 0 * P}",
        "fading: on-off, csir: none, rate: mi",
    ),
    (
        "fading: on-off, csir: none, rate: {kind: gmi-cells, edges: [], model: lmmse}",
        "fading: on-off, csir: none, rate: gmi",
    ),
    (
        "fading: rayleigh, csir: effective, rate: capacity, csit: {kind: quantized, step: 1, error: 1}",
        "fading: rayleigh, csir: full, rate: capacity, csit: {kind: quantized, step: 1}",
    ),
    (
        "fading: rayleigh, csir: full, rate: gmi, power: optimal, csit: {kind: quantized, step: 1, error: 0.5}",
        "fading: rayleigh, csir: full, rate: capacity",
    ),
    (
        "fading: rayleigh, csir: full, rate: gmi, power: optimal, "
        "csit: {kind: quantized, step: 0.5, bits: 2, error: 1.0e-30}",
        "fading: rayleigh, csir: full, rate: capacity, csit: {kind: quantized, step: 0.5, bits: 2}",
    ),
    ("fading: rayleigh, antennas: {tx: 1, rx: 1}, " + FULL, "fading: rayleigh, " + FULL),
    (
        "fading: rayleigh, antennas: {tx: 3, rx: 1}, csir: full, rate: capacity",
        "fading: {kind: nakagami, m: 3}, csir: full, rate: capacity",
    ),
]


@pytest.mark.parametrize("one, other", PAIRS)
def test_limits_meet(one, other):
    snrs = [-40, -3, 12, 40]
    np.testing.assert_allclose(bits(one, snrs), bits(other, snrs), rtol=2e-9)
