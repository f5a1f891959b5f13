import mpmath as mp
import numpy as np
import oracles as o
import pytest
from oracles import HALF
from support import FIGURES, bits, figure, scenario

import rateplot

WIDE, FEW = (-100, -61, -20, 3, 37, 80), (-100, -7, 80)
BLIND = "fading: on-off, csir: none, "
CSIT = "fading: rayleigh, csit: full, "


def truncated(kind, exponent, t, csir):
    text = CSIT + f"csir: {csir}, power: {{kind: {kind}, threshold: {t}}}, rate: gmi"
    if t == "optimal":
        return (text, lambda p: o.maximum(lambda t: o.truncated(p, exponent, t, csir != "none"), 1e-14, 40), FEW)
    return text, lambda p: o.truncated(p, exponent, t, csir != "none"), WIDE


def inversion(t, rate, oracle):
    text = CSIT + f"csir: none, power: {{kind: tci, threshold: {t}}}, rate: {rate}"
    return text, lambda p: oracle(mp.exp(-mp.mpf(t)), p / mp.e1(t)), (-100, -70, 80)


def quantized(step, error):
    text = f"fading: rayleigh, csir: effective, rate: capacity, csit: {{kind: quantized, step: {step}, error: {error}}}"
    return text, lambda p: o.noisy_bit(p, step, error), FEW


def delayed(delay):
    def capacity(p):
        late = 1 - mp.mpf(delay) / 5
        early_power = p if delay == 5 else max(p - late / 4, 0)
        late_power = 2 * (p - (1 - late) * early_power) / late if late else 0
        return ((1 - late) * mp.log1p(2 * early_power) + late * mp.log1p(2 * late_power)) / 2

    return (
        f"fading: on-off, csir: full, csit: full, rate: capacity, block: {{length: 5, delay: {delay}}}",
        capacity,
        WIDE,
    )


def law(fading, density, edges):
    return (f"fading: {fading}, csir: full, rate: capacity", lambda p: o.fading_capacity(p, density, edges), FEW)


DECADES = [0, *(mp.mpf(10) ** k for k in range(-12, 7))]
SIGMA = 8 * mp.log(10) / 10
CASES = [
    ("fading: none, csir: none, rate: mi", mp.log1p, WIDE),
    (
        "fading: rayleigh, csir: full, rate: capacity",
        o.tail_rate,
        (*WIDE, -30, 60, 10 * np.log10(21.951706814542394), -13.6),
    ),
    (CSIT + "csir: full, rate: capacity", o.waterfilling, WIDE),
    (CSIT + "csir: none, power: optimal, rate: gmi", lambda p: o.maximum(lambda b: o.tmmse(p, b), 1e-10, 1e11), FEW),
    (
        CSIT + "csir: none, power: {kind: tmmse, threshold: 0, beta: 0.3}, rate: gmi",
        lambda p: o.tmmse(p, mp.mpf(0.3)),
        WIDE,
    ),
    (BLIND + "rate: gmi", lambda p: mp.log1p(p / (2 + p)), WIDE),
    (BLIND + "rate: mi", lambda p: o.mutual_information(HALF, 2 * p), WIDE),
    (BLIND + "rate: rgmi", lambda p: o.from_posterior(HALF, 2 * p, "rgmi"), WIDE),
    (BLIND + "rate: gmi-kinf", lambda p: o.from_posterior(HALF, 2 * p, "kinf"), WIDE),
    (
        BLIND + "rate: {kind: gmi-k2, threshold: P^0.4 + 3}",
        lambda p: o.two_cells(HALF, 2 * p, p ** mp.mpf(0.4) + 3),
        WIDE,
    ),
    (BLIND + "rate: {kind: gmi-k2, threshold: 50}", lambda p: o.two_cells(HALF, 2 * p, mp.mpf(50)), WIDE),
    (BLIND + "rate: {kind: gmi-k2, threshold: 0}", lambda p: o.two_cells(HALF, 2 * p, 0), WIDE),
    (BLIND + "rate: hardening-bound", lambda p: mp.log1p(2 * p) / 2 - mp.log1p(p / 2), WIDE),
    (BLIND + "rate: mi, input: {kind: flash, duty: 1.0e-6}", lambda p: o.mutual_information(HALF, 2 * p, 1e-6), FEW),
    (BLIND + "rate: mi, input: {kind: flash, duty: 0.05}", lambda p: o.mutual_information(HALF, 2 * p, 0.05), FEW),
    ("fading: rayleigh, csir: none, rate: mi", o.rayleigh_without_csi, (0,)),
    ("fading: rayleigh, csir: {kind: estimate, error: 0.5}, rate: gmi", lambda p: o.estimated(p, HALF), WIDE),
    (
        "fading: rayleigh, csir: {kind: estimate, error: 0.25}, csit: csir, power: optimal, rate: gmi",
        lambda p: o.quadratic_waterfilling(p, HALF / 2),
        FEW,
    ),
    *(
        truncated(kind, a, t, csir)
        for kind, a in (("tcp", 0), ("tmf", 1), ("tci", -1))
        for t in (1e-9, 0.5, 50, "optimal")
        for csir in ("none", "indicator")
    ),
    *(inversion(t, "mi", o.mutual_information) for t in (1e-9, 10, 22, 50)),
    *(inversion(t, "rgmi", lambda on, gain: o.from_posterior(on, gain, "rgmi")) for t in (10, 50)),
    inversion(22, "{kind: gmi-k2, threshold: P_hat}", lambda on, gain: o.two_cells(on, gain, gain)),
    *(quantized(step, error) for step, error in ((1, 0), (1, 0.1), (1, 0.5), (50, 0), (0, 0.1))),
    *map(delayed, (0, 2, 5)),
    law("{kind: nakagami, m: 0.5}", lambda g: mp.exp(-g / 2) / mp.sqrt(2 * mp.pi * g), DECADES),
    law(
        "{kind: nakagami, m: 400}",
        lambda g: 400**400 * g**399 * mp.exp(-400 * g) / mp.gamma(400),
        mp.linspace(0.4, 2, 9),
    ),
    law(
        "{kind: rice, k: 5}",
        lambda g: 6 * mp.exp(-5 - 6 * g) * mp.besseli(0, 2 * mp.sqrt(30 * g)),
        [0, 1e-8, 1e-4, 0.1, 1, 4, 30],
    ),
    law(
        "{kind: lognormal, sigma_db: 8}",
        lambda g: mp.npdf(mp.log(g), -(SIGMA**2) / 2, SIGMA) / g,
        [*DECADES, 1e8, 1e10],
    ),
]


@pytest.mark.parametrize("text, oracle, snrs", CASES, ids=[case[0] for case in CASES])
def test_error_covers_the_true_error(text, oracle, snrs):
    found = scenario(text).rates(snrs)
    for snr, rate, error in zip(snrs, found.rate_bits, found.error_bits, strict=True):
        true = max(oracle(o.power(snr)) / mp.log(2), 0)
        assert abs(rate - true) <= error <= 1e-9 * true, f"{snr} dB"


@pytest.mark.parametrize("name", FIGURES)
def test_every_curve_holds_its_accuracy_over_the_whole_range(name):
    for curve in figure(name).curves:
        top = 1 if name == "rf5" and curve.id.startswith("tci-") else 80
        found = curve.scenario.rates(np.linspace(-100, top, 19))
        assert np.all((found.error_bits >= 0) & (found.error_bits <= 1e-9 * found.rate_bits)), curve.id


def test_the_error_is_no_constant():
    found = scenario("fading: rayleigh, csir: full, rate: capacity").rates(np.arange(-50, 50, 10))
    assert len(set(found.error_bits / found.rate_bits)) == 10


@pytest.mark.parametrize(
    "text, snr, expected, tolerance",
    [
        ("fading: rayleigh, csir: full, rate: capacity", -30, 0.00144125522, 5e-12),
        ("fading: rayleigh, csir: full, rate: capacity", 60, 19.098843, 5e-7),
        (CSIT + "csir: full, rate: capacity", 10, 2.979422, 5e-7),
        (CSIT + "csir: none, power: {kind: tci, threshold: 0}, rate: gmi", 10, 0, 0),
        (CSIT + "csir: indicator, power: {kind: tci, threshold: 0}, rate: mi", 10, 0, 0),
        ("fading: on-off, csit: full, csir: none, power: {kind: tci, threshold: 0}, rate: mi", 10, 0, 0),
        ("fading: rayleigh, csir: none, rate: gmi", 10, 0, 0),
        ("fading: rayleigh, csir: {kind: estimate, error: 1}, csit: csir, power: optimal, rate: gmi", 10, 0, 0),
        ("fading: rayleigh, csir: none, csit: {kind: quantized, step: optimal}, power: optimal, rate: gmi", 10, 0, 0),
    ],
)
def test_known_values(text, snr, expected, tolerance):
    assert abs(bits(text, snr)[0] - expected) <= tolerance


def test_snr_is_not_ebn0_and_the_noise_is_complex():
    found = scenario("fading: none, csir: full, rate: capacity").rates(10 * np.log10(3))
    assert (found.snr_db[0], found.ebn0_db[0], found.rate_bits[0]) == pytest.approx((4.771, 1.761, 2), abs=5e-4)


@pytest.mark.parametrize("snr", [-100.01, 80.01, float("nan"), "high"])
def test_beyond_the_range_is_refused(snr):
    with pytest.raises(rateplot.InputError, match="-100 to 80 dB|finite number"):
        bits("fading: none, csir: full, rate: capacity", snr)
