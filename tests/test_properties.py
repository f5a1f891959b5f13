"""Inequalities and identities that hold for every scenario."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from rateplot.checks.world import World
from support import bits, scenario

import rateplot

SLACK = 1 + 3e-9


def real(low, high):
    return st.floats(low, high).map(lambda x: round(x, 3))


def kind(name, **parameters):
    return st.fixed_dictionaries({"kind": st.just(name), **parameters})


snr, error, threshold = real(-25, 25), real(0, 1), real(0.05, 3)
discrete = st.lists(real(0.01, 5), min_size=2, max_size=4, unique=True).map(
    lambda gains: {"kind": "discrete", "gains": gains, "probabilities": [1 / len(gains)] * len(gains)}
)
fading = st.one_of(
    st.sampled_from(["on-off", "rayleigh"]),
    kind("nakagami", m=real(0.5, 8)),
    kind("rice", k=real(0, 10)),
    kind("lognormal", sigma_db=real(1, 8)),
    discrete,
)
one_bit = kind("quantized", step=threshold, error=error)
truncated = st.one_of(
    *(kind(name, threshold=threshold) for name in ("tcp", "tmf", "tci")),
    kind("tmmse", threshold=threshold, beta=real(0.01, 10)),
)
levels = kind("levels", ratios=st.tuples(real(0, 2), real(0.1, 2)))
coarse_csir = st.one_of(st.just("none"), kind("indicator", threshold=threshold))
fixed_powers = st.one_of(
    st.fixed_dictionaries({"fading": fading, "csir": coarse_csir, "csit": st.just("full"), "power": truncated}),
    st.fixed_dictionaries({"fading": fading, "csir": st.just("full") | coarse_csir, "csit": one_bit, "power": levels}),
    st.fixed_dictionaries({"fading": st.just("on-off"), "csir": kind("flipped", error=error)}),
    st.fixed_dictionaries({"fading": st.just("rayleigh"), "csir": kind("estimate", error=error)}),
)


def rate_of(parts, snr_db, **changes):
    """None if the combination is refused."""
    try:
        chosen = rateplot.Scenario(**parts | changes)
    except rateplot.InputError:
        return None
    return chosen.rates(snr_db).rate_bits[0]


@settings(max_examples=80)
@given(fixed_powers, snr, threshold)
def test_better_receivers_get_more_at_equal_powers(parts, snr_db, t):
    def rate(name, **changes):
        return rate_of(parts, snr_db, rate=name, **changes)

    cells = {"kind": "gmi-cells", "edges": [t, 4 * t]}
    gmi, rgmi, mi, best = rate("gmi"), rate("rgmi"), rate("mi"), rate("mi", csir="effective")
    chains = [
        [gmi, rate(cells), rgmi, mi, best],
        [rate(cells | {"model": "lmmse"}), rate(cells)],
        [rate({"kind": "gmi-k2", "threshold": t}), rgmi],
        [rate("gmi-kinf"), rgmi],
        [rate("hardening-bound"), gmi],
    ]
    for chain in chains:
        values = np.array([value for value in chain if value is not None])
        assert np.all(values[:-1] <= SLACK * values[1:]), chain


@settings(max_examples=120)
@given(
    fading,
    st.one_of(
        st.tuples(st.just("full"), truncated | st.sampled_from(["optimal", "waterfilling", "best-csir"])),
        st.tuples(one_bit, levels | st.sampled_from(["constant", "optimal", "waterfilling", "best-csir"])),
        st.tuples(kind("quantized", step=real(0.1, 1), bits=st.just(3), error=error), st.just("optimal")),
    ),
    st.just("full") | coarse_csir,
    st.sampled_from([0, 1, 4]),
    real(-100, 80),
)
def test_every_policy_spends_exactly_p(law, choice, csir, delay, snr_db):
    try:
        chosen = rateplot.Scenario(
            fading=law, csir=csir, csit=choice[0], power=choice[1], rate="gmi", block={"length": 4, "delay": delay}
        )
    except rateplot.InputError:
        assume(False)
    found = chosen.rates(snr_db)
    design = {name: column[0] for name, column in found.parameters.items()}
    assume(design.get("power_p_hat", 1) > 0 and (choice[1] in ("constant", "optimal") or found.rate_bits[0] > 0))
    power = 10 ** (snr_db / 10)
    # The absolute term is this test's own rounding in 1/cutoff - 1/g.
    assert spent(chosen, design, power) == pytest.approx(power, rel=1e-9, abs=1e-14)


def spent(chosen, design, power):
    """The mean of the simulator's own transmit rule, on a fine rule whose panels end at every jump."""
    world, csit, csir = World(chosen, power, design, None), chosen.csit, chosen.csir
    early = chosen.early * design.get("power_early", power)
    if chosen.early == 1:
        return early
    cuts = csit.step * np.arange(1, 2**csit.bits) if csit.kind == "quantized" else []
    t = getattr(csir, "threshold", None) or 0
    edges = np.unique([0, np.inf, *cuts, t, getattr(chosen.policy, "threshold", 0), design.get("power_cutoff", 0)])
    g, w = (x.ravel() for x in chosen.fading.rule(edges[:-1], edges[1:], 3))
    receiver = ((g >= t) & (t > 0)).astype(int)
    if csit.kind == "quantized":
        flips = np.bitwise_count(np.searchsorted(cuts, g, "right")[:, None] ^ np.arange(2**csit.bits))
        chance = csit.error**flips * (1 - csit.error) ** (csit.bits - flips)
        late = sum(w * chance[:, s] @ world.spend(g, np.full(len(g), s), receiver) for s in range(2**csit.bits))
    else:
        late = w @ world.spend(g, np.searchsorted(np.unique(g), g), receiver)
    return early + (1 - chosen.early) * late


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


@settings(max_examples=40)
@given(fading, threshold, real(0, 0.5), real(0, 1), real(-100, 70))
def test_capacity_rises_with_power_and_with_better_csit(law, step, eps, share, snr_db):
    bit = {"kind": "quantized", "step": step}
    ladder = ["none", bit | {"error": eps}, bit | {"error": eps * share}, bit, bit | {"bits": 3}, "full"]
    table = np.array(
        [bits("csir: effective, rate: capacity", [snr_db, snr_db + 0.1], fading=law, csit=csit) for csit in ladder]
    )
    assert np.all(table[:-1] <= SLACK * table[1:])
    assert np.all(table[:, 0] < table[:, 1])


@settings(max_examples=25)
@given(fading, st.just("full") | one_bit, st.sampled_from(["effective", "full"]), snr)
def test_delay_costs_and_its_limits_meet(law, csit, csir, snr_db):
    parts = {"fading": law, "csir": csir, "csit": csit, "rate": "gmi", "power": "optimal"}
    rates = np.array([rate_of(parts, snr_db, block={"length": 3, "delay": delay}) for delay in range(4)])
    assert np.all(rates[1:] <= SLACK * rates[:-1])
    ends = rate_of(parts, snr_db), rate_of(parts, snr_db, csit="none")
    assert rates[[0, -1]] == pytest.approx(ends, rel=2e-9)
    assert rate_of(parts, snr_db, block={"length": 1}) == pytest.approx(ends[0], rel=2e-9)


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


@pytest.mark.parametrize("csir", ["none", "indicator"])
def test_the_closed_form_for_beta_is_a_maximum(csir):
    def rates(beta):
        power = {"kind": "tmmse", "threshold": 0.4, "beta": beta}
        return scenario("fading: rayleigh, csit: full, rate: gmi", csir=csir, power=power).rates(5)

    best = rates("optimal")
    for factor in (0.999, 1.001):
        assert 0 < best.rate_bits - rates(factor * best.parameters["power_beta"][0]).rate_bits < 1e-6


@pytest.mark.parametrize("tx, rx", [(64, 64), (64, 5), (2, 64)])
def test_large_arrays_have_the_right_first_moments(tx, rx):
    """At low SNR the capacity is E tr(W) rho - E tr(W^2) rho^2 / 2, with rho = P / tx and W = H H^dagger."""
    rho = 1e-8 / tx
    found = bits("fading: rayleigh, csir: full, rate: capacity", -80, antennas={"tx": tx, "rx": rx})
    assert found * np.log(2) == pytest.approx(tx * rx * rho * (1 - (tx + rx) * rho / 2), rel=2e-12, abs=0)


def test_a_phase_that_only_the_csit_undoes_is_unknown_before_it_arrives():
    fading = {"kind": "discrete", "gains": [1], "probabilities": [1], "phase": "uniform"}
    found = bits("csir: none, csit: full, rate: gmi, block: {length: 4, delay: 1}", 0, fading=fading)
    assert found == pytest.approx(0.75)
