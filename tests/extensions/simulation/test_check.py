import json
import sys
from dataclasses import replace

import pytest
import yaml
from support import FIGURES, GROUPS, figure, run, scenario, simulated

from rateplot.extensions.simulation.check import simulate


@pytest.mark.parametrize("name", FIGURES)
def test_simulation_agrees_with_every_curve(name):
    for curve in figure(name).curves:
        snr = -3 if name == "rf5" else 8
        found = simulate(
            curve.scenario, curve.scenario.rates(snr), 200_000 if curve.id in ("tci-k2", "tmf") else 60_000, seed=1
        )
        assert found.verdict == "agrees", curve.id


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
    samples = 1_000_000 if "length" in chosen.rate.model_fields_set else 30_000
    assert simulate(chosen, chosen.rates(3), samples, seed=2).verdict == "agrees"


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


@pytest.mark.parametrize("parts", [case["curve"] for cases in GROUPS.values() for case in cases][::3])
def test_the_simulation_uses_no_quadrature_or_rate_formula(parts):
    chosen, called = scenario("", **parts), set()
    point = chosen.rates(3)
    sys.setprofile(lambda frame, *_: called.add((frame.f_globals.get("__name__", ""), frame.f_code.co_name)))
    try:
        simulate(chosen, point, 100, seed=0)
    finally:
        sys.setprofile(None)
    shared = ("rateplot.numerics", "rateplot.paper.integrals", "rateplot.paper.gain", "rateplot.paper.joint")
    assert not {
        call
        for call in called
        if call[0].startswith(shared) or call[1] in ("terms", "nats", "alphabet_terms", "allocate", "rule")
    }


def test_a_state_that_is_never_drawn_is_no_misspent_power():
    law = "{kind: discrete, gains: [0, 1], probabilities: [1e-8, 0.99999999]}"
    link = scenario(f"fading: {law}, csir: full, csit: full, power: waterfilling, rate: {{kind: throughput, bits: 5}}")
    assert simulated(link, 0) == "agrees"


def test_the_rounding_of_a_density_is_no_rate():
    link = "fading: on-off, csir: full, csit: full, power: optimal, input: {kind: pam, shaping: 0.9187, order: 4}"
    assert simulated(scenario(f"{link}, rate: {{kind: outage-capacity, probability: 0}}"), 7) == "agrees"
