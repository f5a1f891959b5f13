"""The claims. Each yields what contradicts it, and raises `NotApplicable` where it says nothing."""

import math
import warnings
from typing import NamedTuple

import numpy as np
from scipy.special import poch

from rateplot.curves.answers.reference import GAP_DB, Reference
from rateplot.curves.evaluate import Evaluator
from rateplot.curves.method import method_of
from rateplot.curves.points import is_too_rare
from rateplot.extensions.constellations.constellation import Constellation
from rateplot.extensions.simulation.check import simulate

from . import capacities
from .case import CSV_ROUNDING, MOST_WORK_OF_A_SCAN, Case, NotApplicable, require
from .draw import Dice, has_matrices
from .optimal import challenges


def optimal_beats_fixed_values(case):
    tried = [*challenges(case.model, 10 ** (case.snr / 10), case.point, case.dice.random)] if case.model else []
    for parameter in getattr(case.model, "of_the_code", []):
        for value in case.dice.random.uniform(0, 3, 4).tolist():
            fixed = case.variant(input=case.parts["input"] | {parameter.key: value}).rates(case.snr)
            tried.append((value, fixed.rate_bits[0] - fixed.error_bits[0]))
    if case.parts["rate"].get("bits") == "optimal" and case.bits:
        for factor in np.exp(case.dice.random.normal(size=3) * [0.01, 0.1, 1]).tolist():
            bits = min(factor * case.point.parameters["code_bits"][0], 1000)
            fixed = case.variant(rate=case.parts["rate"] | {"bits": bits}).rates(case.snr)
            tried.append((bits, fixed.rate_bits[0] - fixed.error_bits[0]))
    require(tried)
    for design, bits in tried:
        if bits > case.bits + case.error:
            yield f"beaten by {bits / (case.bits or 1) - 1:.1e} at {design}"


def a_reported_design_gives_the_reported_rate(case):
    reported = {name: float(f"{column[0]:.15g}") for name, column in case.point.parameters.items()}
    reported["rate_bits"] = reported.get("code_bits")
    typed = {
        slot: {
            key: reported.get(f"{slot}_{key}") or 0.0 if value == "optimal" else value for key, value in part.items()
        }
        | {"kind": part["kind"]}
        for slot, part in case.parts.items()
        if isinstance(part, dict) and "kind" in part
    }
    levels = [value for name, value in reported.items() if name.startswith("power_level_")]
    if any(levels) and not reported.keys() & {"power_scale_0", "power_early"} and case.scenario.rate.kind != "capacity":
        typed["power"] = {"kind": "levels", "ratios": levels}
    if typed["power"]["kind"] == "optimal" and reported.get("power_p_hat"):
        typed["power"] = {"kind": "tci", "threshold": reported["power_threshold"]}
    require(any(typed[slot] != case.parts[slot] for slot in typed))
    if case.differs_from(again := case.variant(**typed).rates(case.snr)):
        yield f"{again.rate_bits[0]!r} with {str(typed)[-300:]}"


def a_point_does_not_depend_on_its_neighbours(case):
    require(case.is_on_a_curve)
    if case.differs_from(alone := case.scenario.rates(case.snr)):
        yield f"{alone.rate_bits[0]!r} alone"


def an_expression_gives_what_its_value_gives(case):
    written = {
        slot: case.parts[slot] | {key: f"{value!r} + 0 * P"}
        for slot in ("csir", "csit", "power", "input", "rate")
        for key, value in case.parts[slot].items()
        if isinstance(value, int | float) and accepts_an_expression(getattr(case.scenario, slot), key)
    }
    require(written)
    scenario = case.variant(**written)
    require(method_of(scenario.plan).work < 10 * MOST_WORK_OF_A_SCAN)
    if case.differs_from(other := scenario.rates(case.snr)):
        yield f"{other.rate_bits[0]!r} with {written}"


def accepts_an_expression(part, key):
    limits = part.limits(key)
    return limits and (limits.varies or limits.design) and not limits.whole


def gain_db_shifts_a_curve(case):
    require(gain_db := case.parts.get("gain_db"))
    plain = case.variant(gain_db=None)
    if case.differs_from(shifted := plain.rates(np.clip(case.snr + gain_db, -100, 80))):
        yield f"{shifted.rate_bits[0]!r} without gain_db"
    if case.work < MOST_WORK_OF_A_SCAN:
        (gap,), (error,) = Reference(Evaluator(plain.plan)).column(GAP_DB, case.point)
        # On a plateau, or where a curve falls again, the reference had this rate sooner.
        is_sooner = gap + gain_db > error + 1e-9
        if gap + gain_db < -error - 1e-9 or (is_sooner and not reaches(plain, case.snr - gap, case.bits - case.error)):
            yield f"the gap is {gap} +- {error}"
        if is_sooner and reaches(plain, case.snr - gap - 0.02, case.bits + case.error):
            yield f"the reference has the rate before the gap {gap}"


def reaches(scenario, snr_db, bits):
    point = Evaluator(scenario.plan)(np.array([snr_db]), strict=False)
    return point.rate_bits[0] + point.error_bits[0] >= bits * (1 - 2 * CSV_ROUNDING)


def the_snr_for_a_rate_is_the_least(case):
    case.require_a_cheap_scan()
    require(case.bits)
    with warnings.catch_warnings(record=True, action="always") as doubts:
        found = case.scenario.rates_at_bits(case.bits)
    if not len(found):
        lowest = Evaluator(case.scenario.plan)(np.array(case.scenario.snr_range[:1]), strict=False)
        if not doubts and lowest.rate_bits[0] < case.bits:
            yield "the rate is said not to be reached"
        return
    snr, error = found.snr_db[0], found.parameters["snr_error_db"][0]
    if error > 0.0101 or (snr - error > case.snr and not doubts):
        yield f"the first SNR is {snr} +- {error}"
    if not reaches(case.scenario, snr, case.bits):
        yield f"{snr} dB gives {found.rate_bits[0]!r}"
    lower = Evaluator(case.scenario.plan)(np.array([snr - 3 * error - 1e-7]), strict=False)
    if lower.rate_bits[0] - lower.error_bits[0] >= case.bits:
        # With its log term, a short codeword's rate starts above 0 and falls at first.
        require(not reaches(case.scenario, case.scenario.snr_range[0], case.bits))
        yield f"less than {snr} +- {error} dB gives the rate too"


def csit_that_never_arrives_is_none(case):
    require(case.parts["csit"]["kind"] != "none" and case.work < 10 * MOST_WORK_OF_A_SCAN)
    length = case.parts.get("block", {"length": 1})["length"]
    late = case.variant(block={"length": length, "delay": length})
    without = case.variant(block={"length": length}, csit=None, power=None)
    first, second = late.rates(case.snr), without.rates(case.snr)
    if abs(first.rate_bits - second.rate_bits) > first.error_bits + second.error_bits:
        yield f"{first.rate_bits[0]!r} with late CSIT, and {second.rate_bits[0]!r} without"


def better_receivers_get_more(case):
    require(has_matrices(case.scenario) and case.scenario.plan.channel.has_no_csit)
    antennas = case.parts.get("antennas", {})
    require(better := {"zf": "mmse", "mf": "mmse", "mmse": "joint"}.get(antennas.get("receiver")))
    point = Evaluator(case.variant(antennas=antennas | {"receiver": better}).plan)(np.array([case.snr]))
    if point.rate_bits[0] + point.error_bits[0] < case.bits - case.error:
        yield f"{better} gets {point.rate_bits[0]!r}"


def second_moment(fading):
    """E[G^2] in closed form; None if the law has none here."""
    if (values := fading.values) is not None:
        return values**2 @ fading.atoms.probabilities
    forms = {
        "rayleigh": lambda: 2.0,
        "nakagami": lambda: 1 + 1 / fading.m,
        "rice": lambda: (2 + 4 * fading.k + fading.k**2) / (1 + fading.k) ** 2,
        "alpha-mu": lambda: poch(fading.mu, 4 / fading.alpha) / poch(fading.mu, 2 / fading.alpha) ** 2,
        "kappa-mu": lambda: (
            1
            + (1 + 2 * fading.kappa + fading.mu * fading.kappa**2 / (fading.m or math.inf))
            / (fading.mu * (1 + fading.kappa) ** 2)
        ),
        "product": lambda: math.prod(second_moment(law) or 0 for law in fading.of),
        "lognormal": lambda: math.exp((fading.sigma_db * math.log(10) / 10) ** 2),
    }
    return forms.get(fading.kind, lambda: None)()


def wideband_values_keep_to_theory(case):
    case.require_a_cheap_scan()
    scenario, found = case.scenario, case.scenario.wideband()
    if isinstance(scenario.input, Constellation):
        highest = (
            math.inf if getattr(scenario.rate, "length", None) else math.log2(len(scenario.input.alphabet().points))
        )
        if found.high_snr == "grows" or (found.rate_limit_bits or 0) > highest * (1 + CSV_ROUNDING):
            yield f"{found.high_snr} {found.rate_limit_bits}, beyond the entropy"
    if found.least_ebn0_db is not None and case.bits:
        highest = case.snr - 10 * math.log10(case.bits - case.error)
        if found.least_ebn0_db - found.least_ebn0_error_db > highest + 1e-9:
            yield f"the least Eb/N0 is {found.least_ebn0_db}, but this point has {highest}"
    plan = scenario.plan
    informed = (
        plan.rate.is_tight and plan.power_is_constant and plan.input_is_gaussian and plan.channel.receiver_sees_fading
    )
    if informed and not scenario.several_antennas and (moment := second_moment(scenario.fading)):
        expected = 10 * math.log10(math.log(2)) - scenario.gain_db, 2 / moment
        given, errors = (found.ebn0_limit_db, found.slope), (found.ebn0_limit_error_db, found.slope_error)
        if None not in given and not np.allclose(given, expected, rtol=1e-6, atol=np.array(errors)):
            yield f"the limit and the slope are {given}, not {expected}"


def simulation_agrees(case):
    require(-25 < case.snr + case.scenario.gain_db < 35)
    check = simulate(case.scenario, case.point, 4000, case.dice.seed)
    require(check.verdict != "too few samples")
    # One in many checks of so few samples errs by chance, since their errors are not yet normal.
    if check.verdict != "agrees" and simulate(case.scenario, case.point, 200_000, 1).verdict == "DISAGREES":
        yield str(check)


CLAIMS = [
    optimal_beats_fixed_values,
    a_reported_design_gives_the_reported_rate,
    a_point_does_not_depend_on_its_neighbours,
    an_expression_gives_what_its_value_gives,
    gain_db_shifts_a_curve,
    the_snr_for_a_rate_is_the_least,
    csit_that_never_arrives_is_none,
    better_receivers_get_more,
    wideband_values_keep_to_theory,
    simulation_agrees,
    *capacities.CLAIMS,
]


class Report(NamedTuple):
    tried: list[str]
    verdict: str
    """Empty if every claim stood up; else it begins with WRONG or FAILED."""


def examine(seed):
    dice, tried = Dice(seed), []
    parts, scenario = dice.scenario()
    snrs = dice.snrs(scenario)
    shown = {key: str(value) if len(str(value)) < 150 else str(value)[:50] + "..." for key, value in parts.items()}
    name = "the rate"
    heading = f"seed {seed}, {snrs[0]:g} dB of {len(snrs)}: {shown}".replace("'", "").replace('"', "")
    try:
        with warnings.catch_warnings(action="ignore"):
            if has_matrices(scenario) and is_too_rare(Evaluator(scenario.plan)(snrs)).any():
                return Report(["too rare for the samples, and says so"], "")
            case = Case(dice, parts, scenario, scenario.rates(snrs)[:1], len(snrs) > 1)
            for claim in CLAIMS:
                name = claim.__name__.replace("_", " ")
                try:
                    objections = list(claim(case))
                except NotApplicable:
                    continue
                tried.append(name)
                if objections:
                    return Report(tried, f"WRONG {heading}\n  {name}, at {case.bits!r} bit: {objections[0]}")
    except Exception as error:
        return Report(tried, f"FAILED {heading}\n  {name}: {error!r}")
    return Report(tried, "")
