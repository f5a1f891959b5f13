"""Nothing that a user writes is ignored in silence, and no hint leads astray."""

import os
import re
import sys

import numpy as np
import pytest
from refute.draw import EVERY_KIND, KINDS, Dice, accepted
from support import AWGN, EXAMPLES, FIGURES, ROOT, bits, drawn, rows, run, write

import rateplot
from rateplot import load_spec
from rateplot.curves.advice import all_warnings_about, warnings_about_points
from rateplot.curves.method import method_of

pytestmark = pytest.mark.usefixtures("folder")
RAYLEIGH = "fading: rayleigh, csir: full, rate: mi"
CODE = "fading: rayleigh, csir: full, rate: {kind: throughput, bits: 1}"
OUTAGE_AXIS = "axes: {y: {quantity: outage_probability}}\n"


def one(keys):
    return f"curves: [{{{keys}}}]"


@pytest.mark.parametrize(
    "text, expected",
    [
        ("axes: {x: {label: SNR (dB)}}\n" + one(AWGN), "1:19: .*set `quantity: snr_db`"),
        ("axes: {x: {quantity: snr_db, label: '$E_b/N_0$'}}\n" + one(AWGN), "`quantity: ebn0_db`"),
        ("axes: {y: {label: Outage probability}}\n" + one(CODE), "`quantity: outage_probability`"),
        (one(RAYLEIGH + ", power: waterfilling"), "`power` has no effect.*`csit`"),
        (one(RAYLEIGH + ", csit: full"), "`csit` has no effect.*`power`"),
        (one(RAYLEIGH + ", antennas: {tx: 4, rx: 4, combining: mrc}"), "`antennas.combining` has no effect"),
        (one(RAYLEIGH + ", block: {length: 10}"), "`block` has no effect"),
        (OUTAGE_AXIS + f"curves: [{{{CODE}}}, {{{AWGN}}}]", "'curve-2' gets no line"),
        (one(AWGN + ", snr_db: [0, 30]"), "{from: 0, to: 30}"),
        (one(AWGN + ", style: {line: none, marker: none}"), "legend entry"),
        ("snr_db: {from: 0, to: 30}\naxes: {x: {quantity: snr_db, range: [0, 60]}}\n" + one(AWGN), "`snr_db` runs"),
        ("defaults: {fading: rayleigh}\n" + one(AWGN), "`fading` in `defaults` has no effect"),
        ("defaults: {power: optimal}\n" + one(RAYLEIGH), "`power` has no effect"),
        ("params: {m: 2}\n" + one(AWGN), "nothing uses 'm'"),
    ],
)
def test_check_warns_once(text, expected):
    (warning,) = run("check", write("a.yaml", text)).stderr.splitlines()
    assert re.search(expected, warning)


@pytest.mark.parametrize(
    "text",
    [
        f"defaults: {{{RAYLEIGH}, power: optimal}}\ncurves: [{{id: a}}, {{id: b, csit: full}}]",
        one(RAYLEIGH + ", for: {n: [1, 2]}, antennas: {rx: n, combining: selection}"),
        "axes: {x: {label: SNR per bit}, y: {label: Outage capacity}}\n" + one(AWGN),
        one("fading: rayleigh, csir: none, csit: full, rate: gmi"),
    ],
)
def test_a_key_that_some_curve_uses_draws_no_warning(text):
    assert run("check", write("a.yaml", text)).stderr == ""


def test_our_own_specs_draw_no_warning():
    recipes = re.findall(r"```yaml\n# (\S+)\n(.*?)```", (ROOT / "docs" / "recipes.md").read_text(), re.DOTALL)
    for target in [*FIGURES, *EXAMPLES, *(write(name, text) for name, text in recipes)]:
        assert load_spec(target).warnings == []


def test_without_snr_db_a_curve_fills_the_window():
    assert drawn("axes: {x: {quantity: snr_db, range: [0, 60]}}\n" + one(AWGN)).rates["curve-1"].snr_db[-1] == 60


def idle_keys(seed):
    """The keys of a random scenario that no other value changes, and that draw no warning."""
    dice, snr_db = Dice(seed), np.array([-10.0, 3.0, 15.0])
    for _ in range(20):
        parts, scenario = dice.parts(*EVERY_KIND[seed % len(EVERY_KIND)])
        parts = {key: value for key, value in parts.items() if key != "gain_db"} | {"tolerance": 1e-4}
        if (scenario := accepted(parts)[0]) and method_of(scenario.plan).work < 5e4:
            break
    else:
        return
    try:
        point = scenario.rates(snr_db)
    except rateplot.RateplotError:
        return
    if all_warnings_about(scenario.plan) or [*warnings_about_points(scenario.plan, point)]:
        return
    for slot, written in parts.items():
        for key in sorted(written.keys() - {"kind"}) if isinstance(written, dict) else ():
            draw = (lambda slot=slot: dice.part(slot, parts[slot]["kind"])) if slot in KINDS else getattr(dice, slot)
            values = [value for _ in range(14) if (value := draw().get(key, written[key])) != written[key]]
            others = (accepted(parts | {slot: written | {key: value}})[0] for value in values)
            outcomes = (differs(other, point) for other in others if other and method_of(other.plan).work < 2e5)
            tried = 0
            for tried, outcome in enumerate(outcomes, 1):  # noqa: B007
                if outcome:
                    break
            else:
                yield from [f"{slot}.{key} in {str(parts)[:600]}"] * (tried >= 5)


def differs(scenario, point):
    try:
        other = scenario.rates(point.snr_db)
    except rateplot.RateplotError:
        return True
    same = (
        np.allclose(other.rate_bits, point.rate_bits, rtol=1e-13, atol=0)
        and other.parameters.keys() == point.parameters.keys()
    )
    # The change may show only in the design, as when the same codewords get through.
    same = same and all(
        np.allclose(other.parameters[key], x, rtol=1e-3, atol=0, equal_nan=True) for key, x in point.parameters.items()
    )
    return not same or bool(all_warnings_about(scenario.plan))


@pytest.mark.parametrize("seed", range(len(EVERY_KIND)))
def test_changing_a_key_changes_the_result_or_draws_a_warning(seed):
    assert list(idle_keys(seed)) == []


@pytest.mark.parametrize(
    "text, hint",
    [
        (one(RAYLEIGH.replace("rayleigh", "{kind: rice, k: 10 dB}")), "linear.*`k_db: 10`"),
        (one(RAYLEIGH + ", csit: {kind: quantized, step: 3 dB}"), r"linear.*10\^\(3 / 10\)"),
        (one(RAYLEIGH.replace("rayleigh", "{kind: lognormal, sigma_db: 6 dB}")), "without its unit"),
        ("snr_db: 0:2:30\n" + one(AWGN), "{from: 0, to: 30, step: 2}"),
        (one("label: Rayleigh, no CSIT, " + RAYLEIGH), "quotes, as in 'Rayleigh, no CSIT'"),
        (one("formula: log2(1 + SNR)"), "linear SNR is called P$"),
        (one("formula: log2(1 + z)"), "the names are: P, EbN0, G, pi$"),
        (
            f"defaults: {{block: {{length: 2, delay: 1}}, {RAYLEIGH}}}\n"
            "curves: [{id: a}, {id: b, antennas: {tx: 2}}]",
            "curve 'b': block: several antennas",
        ),
        (one(RAYLEIGH.replace("rayleigh", "worse-than-rayleigh")), "the kinds are"),
        (one(RAYLEIGH.replace("rayleigh", "Rician fading")), "Write {kind: rice, k: ...}"),
        (one(RAYLEIGH.replace("mi", "ergodic")), "did you mean 'capacity'"),
        (one(RAYLEIGH + ", csit: full, power: inversion"), "{kind: tci, threshold: ...}"),
        (one(RAYLEIGH + ", input: 8-ASK"), "{kind: pam, order: 8}"),
        ("xlabel: SNR\n" + one(AWGN), "'axes.x.label'"),
        (one(RAYLEIGH.replace("rayleigh", "{kind: nakagami, m: [1, 2]}")), r"`for: {m: \[...\]}`"),
        (OUTAGE_AXIS + one(RAYLEIGH.replace("mi", "{kind: outage-capacity, probability: 0.1}")), "no curve has"),
        ("axes: {y: {quantity: power_cutoff}}\n" + one(RAYLEIGH), "no curve has the column 'power_cutoff'"),
    ],
)
def test_a_hint_leads_to_what_was_meant(text, hint):
    message = run("check", write("a.yaml", text), status=2).stderr
    assert re.search(hint, message.splitlines()[0]) and message.count("error") == 1


def test_the_rice_factor_in_decibels():
    text = "csir: none, rate: gmi, fading: {kind: rice, k_db: 10}"
    assert bits(text, 10) == pytest.approx(np.log2(1 + (100 / 11) / (1 + 10 / 11)))


def test_data_count_towards_the_limit_of_points():
    write("d.csv", "ebn0,rate\n" + "1,2.5\n" * 100_000)
    text = f"data: {['d.csv'] * 6}\n{one(AWGN)}\npanels: [{{}}, {{}}]"
    assert "limit of 1000000 points" in run("check", write("a.yaml", text), status=2).stderr


def test_a_heading_is_checked_like_a_label():
    write("d.csv", "a\x1b[31m,,b,\nX,Y,X,Y\n1,2,3,4\n")
    message = run("check", write("a.yaml", "data: d.csv\n" + one(AWGN)), status=2).stderr
    assert "control character" in message and "\x1b" not in message


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_name_that_is_not_utf_8():
    name = os.fsdecode(b"caf\xe9")
    run("plot", write(name + ".yaml", one(AWGN)), "--format", "pdf,svg,png,tex,csv")
    assert len(os.listdir("figures")) == 5


def test_an_id_with_a_semicolon_is_quoted():
    table = run("rate", write("a.yaml", one(AWGN + ", id: 'a;=1+1'")), "--snr-db", 0, "--csv").stdout
    assert '\n"a;=1+1",0,' in table and rows(table)[0]["curve"] == "a;=1+1"
