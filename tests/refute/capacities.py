"""Claims about a capacity whose input is sought. Its rate plus its error is an upper bound."""

import math

import numpy as np

from rateplot.core.setting import Setting
from rateplot.curves.evaluate import Evaluator
from rateplot.extensions.best_input.certified import certified
from rateplot.extensions.best_input.channels import ChannelAtPower

from .case import require
from .draw import accepted
from .rings import information, power, rings_of

ORACLE = 1e-7
"""The relative error of `information`."""
NEARLY = 1e-7


def require_a_sought_input(case):
    require(case.scenario.plan.finds_its_input and "antennas" not in case.parts)


def has_plain_parts(case):
    """`csit: csir` without CSIR is no CSIT, and the oracle does not know that."""
    return case.parts["csit"]["kind"] == case.scenario.plan.channel.csit.kind


def the_rings_achieve_the_capacity(case):
    require_a_sought_input(case)
    require(has_plain_parts(case) and case.snr + case.scenario.gain_db > -40)
    rings = rings_of(case.point)
    if not math.isclose(spent := power(case.parts, case.point, rings), 10 ** (case.snr / 10), rel_tol=ORACLE):
        yield f"they spend {spent}"
    if not math.isclose(bits := information(case.parts, case.point, rings), case.bits, rel_tol=10 * ORACLE):
        yield f"they give {bits!r}"


def no_other_rings_beat_the_bound(case):
    """A new ring is mixed in, or all rings move a little. The power stays."""
    require_a_sought_input(case)
    require(has_plain_parts(case) and -40 < case.snr + case.scenario.gain_db < 8)
    random, found = case.dice.random, rings_of(case.point)
    for _ in range(6):
        share, jitter = case.dice.decades(1e-5, 0.1), case.dice.one_of(0, 0, 0.02)
        rings = [
            (np.append(a * random.lognormal(0, jitter, len(a)), random.exponential(a.max())), [*p * (1 - share), share])
            for a, p in found
        ]
        scale = math.sqrt(10 ** (case.snr / 10) / power(case.parts, case.point, rings))
        bits = information(case.parts, case.point, [(scale * a, np.array(p)) for a, p in rings])
        if bits > case.bits * (1 + ORACLE) + case.error:
            yield f"{bits!r} with {rings}"


def a_finer_search_stays_within_the_error(case):
    require_a_sought_input(case)
    require(case.snr + case.scenario.gain_db < 10)
    with np.errstate(all="ignore"):
        channel = ChannelAtPower(case.scenario.plan.channel, Setting(np.array([10 ** (case.snr / 10)])))
        fine = certified(channel, 2e-6)
    if not -case.error - fine.gap / math.log(2) <= fine.nats / math.log(2) - case.bits <= case.error:
        yield f"{fine.nats / math.log(2)!r}, beyond {case.error}"


def no_other_rate_beats_the_bound(case):
    require_a_sought_input(case)
    dice, tried = case.dice, 0
    for _ in range(40):
        other = {
            "rate": {"kind": dice.one_of("mi", "mi", "mi", "gmi", "rgmi", "gmi-kinf", "hardening-bound")},
            "power": dice.one_of({"kind": "optimal"}, {"kind": "optimal"}, lambda: dice.part("power")),
            "input": dice.one_of("gaussian", "gaussian", "qpsk", {"kind": "flash", "duty": dice.decades(1e-3, 1)}),
        }
        if tried < 3 and (scenario := accepted(case.parts | other | {"tolerance": 1e-5})[0]):
            tried, point = tried + 1, Evaluator(scenario.plan)(np.array([case.snr]), strict=False)
            if point.rate_bits[0] - point.error_bits[0] > case.bits + case.error:
                yield f"{point.rate_bits[0]!r} with {other}"


def the_best_csir_gives_more(case):
    require_a_sought_input(case)
    csir, csit = case.parts["csir"], case.parts["csit"]
    if csit["kind"] == "csir" and csir["kind"] == "flipped":
        csit = {"kind": "quantized", "step": 1, "error": csir["error"]}
    elif csit["kind"] == "csir":
        # An estimate is the true gain outdated, or else at least no more than the true gain.
        outdated = {"kind": "outdated", "correlation": math.sqrt(1 - csir.get("error", 1))}
        csit = outdated if case.parts["fading"]["kind"] == "rayleigh" else {"kind": "full"}
    best = case.variant(csir="effective", csit=csit).rates(case.snr)
    if best.rate_bits[0] + best.error_bits[0] < case.bits:
        yield f"{best.rate_bits[0]!r} with the best CSIR"


def a_capacity_meets_those_at_its_ends(case):
    """A tiny error gives the capacity with a known gain, and the largest one that without the side information."""
    require_a_sought_input(case)
    slot = "csir" if "error" in case.parts["csir"] else "csit"
    part, is_estimate = case.parts[slot], case.parts["csir"]["kind"] == "estimate"
    require("error" in part and -20 <= case.snr + case.scenario.gain_db <= 10)
    ends = [
        (NEARLY, {slot: part | {"error": 0}}),
        (1 if is_estimate else 0.5, {"csit": None, slot: "none"}),
    ]
    for error, known in ends:
        ours, theirs = (case.variant(**each).rates(case.snr) for each in ({slot: part | {"error": error}}, known))
        # An error costs at most its entropy, or the noise that it adds.
        allowed = ours.error_bits[0] + theirs.error_bits[0] + (40 * NEARLY if error == NEARLY else 0)
        if abs(ours.rate_bits[0] - theirs.rate_bits[0]) > allowed:
            yield f"{ours.rate_bits[0]!r} at the error {error}, and not {theirs.rate_bits[0]!r}"


CLAIMS = [
    the_rings_achieve_the_capacity,
    no_other_rings_beat_the_bound,
    a_finer_search_stays_within_the_error,
    no_other_rate_beats_the_bound,
    the_best_csir_gives_more,
    a_capacity_meets_those_at_its_ends,
]
