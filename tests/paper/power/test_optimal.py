import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import (
    SLACK,
    coarse_csir,
    fading,
    levels,
    one_bit,
    rate_of,
    real,
    snr,
    truncated,
)
from support import scenario


@settings(max_examples=40)
@given(fading, one_bit, st.sampled_from(["gmi", "rgmi", "mi"]), levels, snr)
def test_no_levels_beat_the_optimal_ones(law, csit, rate, other, snr_db):
    parts = {"fading": law, "csir": "full", "csit": csit, "rate": rate}
    best = rate_of(parts, snr_db, power="optimal")
    assert all(
        rate_of(parts, snr_db, power=power) <= SLACK * best
        for power in (other, "constant", "best-csir", "waterfilling")
    )


@settings(max_examples=40)
@given(fading, coarse_csir, truncated, snr)
def test_no_policy_beats_theorem_2_and_no_threshold_the_optimal_one(law, csir, policy, snr_db):
    parts = {"fading": law, "csir": csir, "csit": "full", "rate": "gmi"}
    tuned = policy | dict.fromkeys(policy.keys() - {"kind"}, "optimal")
    fixed, searched, best = (rate_of(parts, snr_db, power=power) for power in (policy, tuned, "optimal"))
    assert fixed <= SLACK * searched <= SLACK**2 * best


@settings(max_examples=25)
@given(fading, real(0.1, 1.5), real(0, 0.5), st.lists(real(0.01, 2), min_size=4, max_size=4), snr)
def test_many_levels_and_the_step_are_optimal(law, step, eps, ratios, snr_db):
    csit = {"kind": "quantized", "step": step, "bits": 2, "error": eps}
    parts = {"fading": law, "csir": "full", "csit": csit, "rate": "gmi", "power": "optimal"}
    best = rate_of(parts, snr_db)
    assert all(
        rate_of(parts, snr_db, power=p) <= SLACK * best
        for p in ({"kind": "levels", "ratios": ratios}, "best-csir", "constant")
    )
    assert best <= SLACK * rate_of(parts, snr_db, csit=csit | {"step": "optimal"})


@pytest.mark.parametrize("csir", ["none", "indicator"])
def test_the_closed_form_for_beta_is_a_maximum(csir):
    def rates(beta):
        power = {"kind": "tmmse", "threshold": 0.4, "beta": beta}
        return scenario("fading: rayleigh, csit: full, rate: gmi", csir=csir, power=power).rates(5)

    best = rates("optimal")
    for factor in (0.999, 1.001):
        assert 0 < best.rate_bits - rates(factor * best.parameters["power_beta"][0]).rate_bits < 1e-6
