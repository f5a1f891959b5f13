"""The capacities with side information. `tests/refute/capacities.py` tries their claims at random."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from refute.draw import Dice
from refute.rings import information, power, rings_of
from scipy.stats import ncx2
from strategies import real
from support import CAPACITIES, bits, rows, run, scenario, simulated, write

import rateplot
from rateplot.core.setting import Setting
from rateplot.extensions.best_input.bound import AmplitudeScan, Lagrangian
from rateplot.extensions.best_input.certified import certified
from rateplot.extensions.best_input.channels import ChannelAtPower
from rateplot.extensions.best_input.outputs import Outputs
from rateplot.extensions.simulation.check import simulate

BIT = "csir: full, csit: {kind: quantized, step: 1, error: 0.1}, rate: capacity"
ESTIMATE = "csir: {kind: estimate, error: 0.2}, csit: csir, rate: capacity"
GUESS = "fading: on-off, csir: {kind: flipped, error: 0.1}, rate: capacity"


@pytest.mark.parametrize("case", CAPACITIES)
def test_the_reference_capacities(case):
    found = rateplot.Scenario(**case["curve"]).rates(case["snr_db"])
    np.testing.assert_allclose(found.rate_bits, case["rate_bits"], rtol=2e-4)
    assert (found.error_bits < 1e-4 * found.rate_bits).all()
    assert (case["rate_bits"] <= found.rate_bits + found.error_bits).all()


@pytest.mark.parametrize("case", CAPACITIES)
def test_the_rings_achieve_the_rate_within_the_power(case):
    parts = {"csit": "none"} | case["curve"]
    parts = {key: {"kind": part} if isinstance(part, str) else part for key, part in parts.items()} | {"gain_db": 6}
    chosen = rateplot.Scenario(**parts)
    point = chosen.rates(-9)
    assert power(parts, point, rings_of(point)) == pytest.approx(10**-0.9, rel=1e-8)
    assert information(parts, point, rings_of(point)) == pytest.approx(point.rate_bits[0], rel=1e-6)
    assert simulate(chosen, point, 60_000, seed=1).verdict == "agrees"


def test_full_csit_doubles_the_power_of_on_off_fading():
    told = bits("fading: on-off, csir: none, csit: full, rate: capacity", [-20, 3])
    assert told == pytest.approx(bits("fading: on-off, csir: none, rate: capacity", [-20, 3] + 10 * np.log10(2)), 1e-6)


@pytest.mark.parametrize("link, csit", [("fading: on-off, csir: none, rate: capacity", "full"), (GUESS, "csir")])
def test_csit_that_comes_too_late_is_none(link, csit):
    assert bits(link, -5, csit=csit, block={"length": 1, "delay": 1}) == bits(link, -5)


@settings(max_examples=25)
@given(st.integers(0, 10**6), real(0.02, 1), st.sampled_from([1e-9, 1e-3]))
def test_no_mass_point_is_above_the_maximum_of_the_lagrangian(seed, multiplier, tail_weight):
    """Against the output of any input, and also far beyond the scan."""
    dice = Dice(seed)
    channel = ChannelAtPower(dice.sought_capacity()[1].plan.channel, Setting(np.ones(1)))
    state = channel.states(3, multiplier)[-1]
    scan, shape = AmplitudeScan(state, multiplier, tail_weight), (1500, len(state.duties))
    sent, probabilities = dice.random.uniform(0, scan.reach / 2, (6, shape[1])), dice.random.dirichlet(np.ones(6))
    highest = Lagrangian(scan, scan.outputs.inputs(sent), probabilities, 0.0).maximum(multiplier)

    scan.outputs = Outputs(state, 2 * scan.reach)
    lagrangian = Lagrangian(scan, scan.outputs.inputs(sent), probabilities, 0.0)
    trials = scan.reach * dice.random.random(shape) ** 2 * dice.random.choice([1, 1, 2], (shape[0], 1))
    near_peaks = np.abs(lagrangian.peaks(multiplier) + dice.random.normal(0, 1e-3, shape[1]))
    found = lagrangian.at(np.vstack([trials, near_peaks]), multiplier).max()
    assert highest - 1e-3 < found <= highest + 1e-9


@pytest.mark.parametrize("text", [f"fading: rayleigh, {BIT}", f"{GUESS}, csit: csir"])
def test_the_simulation_notices_swapped_states(text):
    chosen = scenario(text)
    point = chosen.rates(-5)
    swapped = {name: 1 - x if name.startswith("ring_state") else x for name, x in point.parameters.items()}
    wrong = rateplot.Rates(point.snr_db, point.rate_bits, point.error_bits, swapped)
    assert simulate(chosen, wrong, 30_000, seed=0).verdict == "DISAGREES"


def test_the_states_of_an_estimate_are_a_rule_for_its_gain():
    point = scenario(ESTIMATE, fading={"kind": "rice", "k": 1}).rates(-10)
    gains, weights = ([x[0] for key, x in point.parameters.items() if f"state_{name}" in key] for name in "gp")
    mean_log = ncx2(2, 2 * 0.5 / 0.4, scale=0.4 / 2).expect(lambda g: math.log1p(4 * g))
    assert (sum(weights), np.log1p(4 * np.array(gains)) @ weights) == pytest.approx((1, mean_log), rel=1e-7)
    assert point.rings(0, 0)[0].tolist() == [0] and point.rings(0, len(gains) - 1)[0].max() > 1


def test_a_nearly_exact_bit_costs_at_most_its_entropy():
    bit, error = "fading: on-off, csit: {kind: quantized, step: 1, error: 0.99976}, rate: capacity", 0.00024
    loss = bits(bit, 14.5, csir="effective") - bits(bit, 14.5, csir="full")
    assert 0 < loss < -error * math.log2(error) - (1 - error) * math.log2(1 - error) + 1e-4 * 3


def test_the_error_covers_a_rule_that_is_cut_at_a_poor_first_guess():
    rice = {"kind": "rice", "k": 0.3358}
    found = scenario(ESTIMATE.replace("0.2", "1e-7"), fading=rice).rates(-15.8)
    known = bits("csir: full, csit: full, rate: capacity", -15.8, fading=rice)
    assert abs(found.rate_bits - known) < found.error_bits + 1e-7


def test_the_bound_covers_a_ring_that_the_search_s_rule_underrates():
    text = "fading: {kind: rice, k: 0.4899}, csir: full, csit: {kind: quantized, step: 2.44, error: 0.96355}"
    chosen = scenario(f"{text}, rate: capacity")
    with np.errstate(all="ignore"):
        at = ChannelAtPower(chosen.plan.channel, Setting(np.array([10**-1.612])))
        rough, fine = certified(at, 1e-4), certified(at, 2e-6)
    assert fine.nats <= rough.nats + rough.gap


def test_rings_are_asked_for_by_state():
    points = scenario(BIT, fading="on-off").rates([5, -20])
    (low, p), (high, q) = points.rings(1, 0), points.rings(1, state=1)
    assert p.tolist() == q.tolist() and (low <= high).all() and len(p) < len(points.rings(0, 0)[0])
    for state in (None, 2, -1, "on"):
        with pytest.raises(rateplot.InputError, match="go from 0 to 1"):
            points.rings(0, state)


def test_an_error_may_follow_the_power():
    chosen = scenario("fading: rayleigh, csir: {kind: estimate, error: '1 / (1 + P)'}, rate: capacity")
    found = chosen.rates([0, 10 * math.log10(4)])
    assert found.parameters["csir_error"] == pytest.approx([0.5, 0.2])
    fixed = bits("fading: rayleigh, csir: {kind: estimate, error: 0.2}, rate: capacity", 10 * math.log10(4))
    assert found.rate_bits[1] == pytest.approx(fixed, rel=1e-4) and simulated(chosen, 3) == "agrees"


@pytest.mark.parametrize(
    "text, known",
    [
        ("fading: rayleigh, csir: {kind: estimate, error: 0 * P}, csit: csir", "fading: rayleigh, csit: full"),
        ("fading: on-off, csir: {kind: flipped, error: 0 * P}, csit: csir", "fading: on-off, csit: full"),
        ("fading: on-off, csir: full, csit: {kind: quantized, step: 3, error: 0 * P}", "fading: on-off"),
        ("fading: rayleigh, csir: full, csit: {kind: quantized, step: 100, error: 0.1}", "fading: rayleigh"),
        ("fading: rayleigh, csir: full, csit: {kind: quantized, step: 0, error: 0.1}", "fading: rayleigh"),
    ],
)
def test_the_search_finds_a_capacity_that_has_a_formula(text, known):
    found = scenario(f"{text}, rate: capacity").rates([-15, 4])
    missing = bits(f"{known}, csir: full, rate: capacity", [-15, 4]) - found.rate_bits
    assert (np.abs(missing) <= found.error_bits).all()


@pytest.mark.parametrize(
    "text, gain",
    [
        ("fading: on-off, csir: none, csit: full, rate: capacity", 2),
        (GUESS, 1),
        (f"{GUESS}, csit: csir", 1.8),
        (f"fading: rayleigh, {BIT}", (0.1 + 0.8 * 2 / math.e) / (0.1 + 0.8 / math.e)),
        (f"fading: rayleigh, {ESTIMATE}", math.inf),
    ],
)
def test_the_least_energy_is_that_of_the_best_state(text, gain):
    chosen = scenario(text, tolerance=1e-3)
    limits, point = chosen.wideband(), chosen.rates(-70)
    if gain < math.inf:
        assert limits.ebn0_limit_db == pytest.approx(10 * math.log10(math.log(2) / gain), abs=1e-6)
        assert limits.slope == 0 and 0 < point.ebn0_db[0] - limits.ebn0_limit_db < 1
    else:
        assert limits.low_snr == "falls without bound" and point.ebn0_db[0] < -10
    assert limits.high_snr == "grows"


@pytest.mark.parametrize(
    "text, cause",
    [
        (f"fading: {{kind: nakagami, m: 2}}, {BIT}", "on-off, Rayleigh and Rice"),
        (f"fading: rayleigh, antennas: {{rx: 2}}, {BIT}", "one antenna"),
        (f"fading: rayleigh, block: {{length: 2}}, {ESTIMATE}", "without a block"),
        ("fading: rayleigh, " + BIT.replace("step: 1", "step: 1, bits: 2"), "one noisy bit"),
        ("fading: rayleigh, " + BIT.replace("step: 1", "step: optimal"), "csit: .*given step"),
        (f"{GUESS}, csit: full", "known only"),
        (f"{GUESS}, csit: csir, power: best-csir", "optimal powers.*would work with `power: optimal`"),
        (f"{GUESS}, input: qpsk", "chooses its own input"),
    ],
)
def test_other_channels_are_refused_with_the_reason(text, cause):
    with pytest.raises(rateplot.InputError, match=cause):
        scenario(text)


def test_what_is_out_of_reach_says_so():
    with pytest.raises(rateplot.ComputationError, match="45 dB.*too many rings.*leave this SNR out"):
        bits(BIT, 45, fading="rayleigh")


def test_the_commands_show_the_rings(folder):
    write("a.yaml", f"snr_db: [-20, -5]\ncurves: [{{{GUESS}, csit: csir}}]")
    run("plot", "a.yaml", "--format", "csv")
    first = rows(folder / "figures" / "a.csv")[0]
    assert (first["ring_amplitude_0"], first["ring_probability_0"], first["ring_state_0"]) == ("0", "1", "0")
    assert "ring_state_1=1" in run("rate", "a.yaml", "--snr-db", -20).stdout
    explained = " ".join(run("explain", "a.yaml").stdout.split())
    assert "rings of its own" in explained and "upper bound by duality" in explained
    write("b.yaml", f"snr_db: 0\naxes: {{y: {{quantity: power}}}}\ncurves: [{{{GUESS}, csit: csir}}]")
    assert "no policy" in run("plot", "b.yaml", status=2).stderr


def test_a_gap_to_such_a_capacity_is_sought_only_for_an_axis(folder):
    curves = f"reference: c\ncurves: [{{id: c, {GUESS}}}, {{id: g, {GUESS.replace('capacity', 'gmi')}}}]"
    for quantity in ("ratio", "gap_db"):
        write("a.yaml", f"snr_db: [-5]\naxes: {{y: {{quantity: {quantity}}}}}\n{curves}")
        run("plot", "a.yaml", "--format", "csv")
        run("plot", "a.yaml", "--format", "csv", "--check")
        capacity, gmi = rows(folder / "figures" / "a.csv")
        assert float(gmi["ratio"]) == pytest.approx(float(gmi["rate_bits"]) / float(capacity["rate_bits"]))
        assert ("gap_db" in gmi) == (quantity == "gap_db")
    assert bits(GUESS, -5 - float(gmi["gap_db"])) == pytest.approx(float(gmi["rate_bits"]), rel=2e-4)
