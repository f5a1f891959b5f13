import tracemalloc

import numpy as np
import pytest
from support import bits, scenario, simulated

import rateplot

SNRS = [-100, -30, 4, 35, 80]
RICE = {"kind": "rice", "k": 3}
NOISY_BITS = {"kind": "quantized", "step": 0.5, "bits": 2, "error": 0.1}


def estimate(error):
    return {"kind": "estimate", "error": error}


@pytest.mark.parametrize("rate", ["gmi", "rgmi", "mi"])
@pytest.mark.parametrize("error, csir", [(0, "full"), (1e-30, "full"), (1, "none")])
def test_rice_fading_meets_its_limits(rate, error, csir):
    ours, limit = (bits("", SNRS, fading=RICE, csir=seen, rate=rate) for seen in (estimate(error), csir))
    np.testing.assert_allclose(ours, limit, rtol=2e-9)


@pytest.mark.parametrize("csit", ["none", "csir", NOISY_BITS, NOISY_BITS | {"error": 0, "bits": 6, "step": 0.1}])
def test_rice_fading_without_a_line_of_sight_is_rayleigh_fading(csit):
    parts = {"csir": estimate(0.2), "csit": csit, "power": "optimal", "rate": "gmi"}
    ours, limit = (bits("", SNRS, fading=fading, **parts) for fading in (RICE | {"k": 0}, "rayleigh"))
    np.testing.assert_allclose(ours, limit, rtol=2e-9)


@pytest.mark.parametrize("fading", ["rayleigh", RICE])
def test_more_bits_of_the_estimate_approach_the_estimate_itself(fading):
    ladder = ["none", *({"kind": "quantized", "step": "optimal", "bits": bits} for bits in (1, 3, 7)), "csir"]
    parts = {"fading": fading, "csir": estimate(0.3), "power": "optimal", "rate": "gmi"}
    rates = np.array([bits("", [-15, 5], csit=csit, **parts) for csit in ladder])
    assert np.all(np.diff(rates, axis=0) > 0)
    np.testing.assert_allclose(rates[-2], rates[-1], rtol=3e-4)


@pytest.mark.parametrize("power", ["optimal", "best-csir", "waterfilling"])
def test_a_quantizer_of_a_perfect_estimate_is_that_of_the_gain(power):
    parts = {"fading": RICE, "csit": NOISY_BITS, "power": power, "rate": "gmi"}
    ours, limit = (bits("", SNRS, csir=csir, **parts) for csir in (estimate(1e-30), "full"))
    np.testing.assert_allclose(ours, limit, rtol=2e-9)


@pytest.mark.parametrize(
    "text",
    [
        "rate: mi",
        "rate: rgmi, csit: csir, power: waterfilling",
        "rate: gmi, csit: csir, power: optimal, block: {length: 4, delay: 1}",
        "rate: mi, csit: {kind: quantized, step: 1}, power: optimal",
        "rate: rgmi, csit: {kind: quantized, step: 1, error: 0.2}, power: {kind: levels, ratios: [1, 9]}",
        "rate: hardening-bound, csit: {kind: quantized, step: 1, error: 0.2}, power: best-csir",
        "rate: {kind: gmi-cells, edges: [2]}, csit: {kind: quantized, step: 1}, power: best-csir",
    ],
)
def test_the_simulation_agrees(text):
    assert simulated(scenario(text, fading=RICE, csir=estimate(0.3)), 2, 20_000) == "agrees"


@pytest.mark.parametrize("fading", ["rayleigh", "{kind: rice, k: 30}"])
def test_condensed_gains_give_the_best_csir_levels_of_all_gains(fading, monkeypatch):
    text = f"fading: {fading}, csir: {{kind: estimate, error: 0.1}}, power: best-csir, rate: gmi"
    csit, snr_db = {"kind": "quantized", "bits": 3, "step": 0.4, "error": 0.02}, [-90, -10, 10, 70]
    condensed = bits(text, snr_db, csit=csit)
    monkeypatch.setattr("rateplot.paper.joint._MANY_STATES", 999)
    assert condensed == pytest.approx(bits(text, snr_db, csit=csit), rel=1e-9, abs=0)


def test_the_memory_of_many_noisy_bits_is_bounded(monkeypatch):
    text = "fading: rayleigh, csir: {kind: estimate, error: 0.1}, power: best-csir, rate: gmi"
    chosen = scenario(text, csit={"kind": "quantized", "bits": 8, "step": 0.02, "error": 0.02})
    tracemalloc.start()
    chosen.rates(0)
    megabytes = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    assert megabytes < 150
    monkeypatch.setattr("rateplot.paper.cells._MOST_WEIGHTS", 1000)
    with pytest.raises(rateplot.ComputationError, match="over 1 GB"):
        chosen.rates(0)
