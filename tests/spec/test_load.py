import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import AWGN, CLEAN, EXAMPLES, ROOT, run, write

import rateplot


def load(content, **params):
    return rateplot.load_spec(write("spec.yaml", content), params)


def refusal(content):
    with pytest.raises(rateplot.InputError) as caught:
        load(content)
    return str(caught.value)


def curve(text):
    return f"curves:\n  - {{{text}}}\n"


pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\t\n", "  \n\n")),
        *(CLEAN.replace("on-off", word) for word in ("On_Off", "ON OFF", "on–off", "{Kind: on-off}", "'on-off'")),
        *(
            CLEAN.replace("0.125", n)
            for n in ("125e-3", "1.25E-1", ".125", "1/8", "'0.125'", "2^-3", "2**-3", "+0.125")
        ),
        CLEAN.replace("-10", "−10"),
        CLEAN.replace("-10", "-010"),
        CLEAN.replace("[-10, 3]", "[3, -10, 3]"),
        CLEAN.replace("[-10, 3]", "{from: -10, to: 3, step: 13}"),
        CLEAN.replace(": ", ":\xa0"),
        CLEAN.replace("snr_db", "SNR-dB").replace("csir", "CSIR"),
        CLEAN.replace("Café", "“Café”"),
        "---\n" + CLEAN + "...\n",
        CLEAN.replace("rate: gmi", "<<: {rate: gmi, fading: rayleigh}"),
    ],
)
def test_the_same_as_a_clean_file(content):
    clean, typed = load(CLEAN), load(content)
    assert typed.title == "Café"
    assert typed.curves[0].scenario == clean.curves[0].scenario
    assert typed.curves[0].grid.tolist() == [-10, 3]


@pytest.mark.parametrize("word", ["no", "off", "on", "null", "010", "1e3", "2024-01-01", "1:30"])
def test_ids_and_labels_stay_text(word):
    (found,) = load(f"defaults: {{{AWGN}}}\ncurves:\n  - id: {word}\n    label: {word}\n").curves
    assert found.id == found.label == word


@pytest.mark.parametrize(
    "old, new, place, cause",
    [
        ("[-10, 3]", "1:30", "2:9", r"from: 1, to: 30"),
        ("0.125", "true", "6:34", "expected a number, not 'true'"),
        ("0.125", "0,1", "6:34", "comma.*write 0.1"),
        ("{kind: flipped, error: 0.125}", "\n      kind: flipped\n      error: 0,1", "8:14", "comma"),
        ("[-10, 3]", "[0,5, 1,5]", "2:10", "comma.*write 0.5"),
        ("0.125", "12.5%", "6:34", "write a fraction"),
        ("0.125", "1.5", "6:34", "between 0 and 1"),
        ("0.125", "optimal", "6:34", "cannot be 'optimal'"),
        ("0.125", ".nan", "6:34", "unexpected"),
        ("0.125", "1e999", "6:34", "no finite value"),
        ("0.125", "9^9^9^9", "6:34", "no finite value"),
        ("0.125", "\"__import__('os')\"", "6:34", "unknown function"),
        ("0.125", "P", "6:34", "curve 'mine'.*at SNR 3 dB"),
        ("0.125", "{{eps}}", "6:35", "single quotes"),
        ("[-10, 3]", "[-10, 90]", "2:15", "-100 to 80 dB"),
        ("[-10, 3]", "[-10 dB]", "2:10", "without its unit"),
        ("    rate: gmi", "    rate: gmi\n    rate: mi", "8:5", "twice.*line 7 and line 8"),
        ("    rate: gmi", "    rate: gmi\n    Rate: mi", "8:5", "twice.*line 7 and line 8"),
        ("id: mine", 'label: "$\\alpha$"', "4:12", "single quotes"),
        ("id: mine", 'label: "$\\nu$"', "4:12", "single quotes"),
        ("id: mine", 'label: "$\\sigma$"', "4:14", "single quotes"),
        ("id: mine", "label: '$\\alfa$'", "4:12", "cannot be typeset.*alfa"),
        ("id: mine", "label: '{{epz}}'", "4:12", "'epz' is not in `params`"),
        ("id: mine", "style: {color: bleu}", "4:20", "did you mean 'blue'"),
        ("on-off", "raleigh", "5:13", "did you mean 'rayleigh'"),
        ("kind: flipped", "kind: fliped", "6:18", "did you mean 'flipped'"),
        ("fading", "fadign", "5:5", "did you mean 'fading'"),
        ("    fading", "\tfading", "5:1", "tab"),
        ("    rate: gmi\n", "", "4:5", "'rate' is missing"),
        ("rate: gmi", "rate: capacity\n    csit: full", "7:11", "capacity is known only where"),
        ("title: Café", "version: 2", "1:10", "upgrade"),
        ("title: Café", "title: !!python/name:os.system x", "1:8", "tag"),
        ("title: Café", "axes: {x: {range: [4, -4]}}", "1:23", "must rise"),
        ("title: Café", "axes: {y: {range: [0, 1], scale: log}}", "1:19", "above 0"),
        ("title: Café", "params: {P: 3}", "1:10", "meaning of its own"),
        ("rate: gmi\n", "rate: gmi\n---\ntitle: x\n", "9:1", "second YAML document"),
    ],
)
def test_an_error_names_the_place_and_the_cause(old, new, place, cause):
    first, line, marks = refusal(CLEAN.replace(old, new)).split("\n")
    assert re.match(rf"spec.yaml:{place}: error: .*{cause}", first)
    number, column = map(int, place.split(":"))
    assert line.endswith(CLEAN.replace(old, new).split("\n")[number - 1].replace("\t", " "))
    assert marks.index("^") - marks.index("|") - 1 == column


def test_all_errors_come_at_once_and_each_only_once():
    text = "titel: x\ndefaults: {fading: raleigh}\ncurves:\n  - {csir: ful, rate: gmi}\n  - {csir: none, rate: gmy}\n"
    result = run("check", write("a.yaml", text), write("b.yaml", CLEAN), "missing.yaml", status=2)
    assert re.findall(r"a.yaml:(\d):", result.stderr) == ["1", "2", "4", "5"]
    assert "missing.yaml: cannot be read" in result.stderr
    assert "b.yaml: ok" in result.stdout


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))
GROWING = "params:\n  p0: P + P\n" + "".join(f"  p{n + 1}: 1 * p{n} + p{n}\n" for n in range(60)) + curve(AWGN)


@pytest.mark.parametrize(
    "content",
    [
        "curves: " + "[" * 1000 + "]" * 1000,
        "curves: " + "[" * 500_000,
        BOMB,
        "curves: &a [*a]",
        "a: &a 1\nb: [" + "*a, " * 2000 + "]",
        "#" * (2 << 20),
        CLEAN.replace("0.125", "0" + "+0" * 400),
        CLEAN.replace("0.125", "(" * 100 + "0" + ")" * 100),
        CLEAN.replace("[-10, 3]", "{from: 0, to: 1, step: 1e-9}"),
        CLEAN.replace("[-10, 3]", str([0] * 110_000)),
        CLEAN.replace("id: mine", "label: $" + "{" * 50 + "1" + "}" * 50 + "$"),
        curve(AWGN + ", for: {" + ", ".join(f"n{n}: [1, 2, 3]" for n in range(30)) + "}"),
        "snr_db: {from: 0, to: 1, points: 100000}\n" + curve(AWGN + f", for: {{n: {list(range(20))}}}"),
        GROWING,
        CLEAN + "".join(f"k{n}: 1\n" for n in range(50_000)),
        "a: &a '" + "{{x}}" * 500 + "'\nb: [" + "*a, " * 900 + "]",
        CLEAN.replace("[-10, 3]", str(["{{x}}"] * 5000)),
    ],
    ids=lambda content: content[:30],
)
def test_past_a_limit_is_refused_by_name(content):
    assert "limit" in refusal(content)


def test_params_loops_and_defaults():
    text = """
params: {base: 0.1, errors: [base, 2 * base], name: tci, t: P^-0.4}
defaults: {fading: rayleigh, csir: none, csit: full, rate: gmi}
curves:
  - {id: 'e{{e}}-{{n}}', label: '$10^{{{n}}}$', for: {e: errors, n: [1, 2]},
     csir: {kind: estimate, error: e / n}, csit: none}
  - {label: '{{name}}, t = {{t}}', power: {kind: name, threshold: 2 * t}}
"""
    curves = load(text, base="1e-2").curves
    assert [c.id for c in curves] == ["e0.01-1", "e0.01-2", "e0.02-1", "e0.02-2", "curve-2"]
    assert [curves[1].label, curves[1].scenario.csir.error] == ["$10^{2}$", 0.005]
    assert curves[-1].label == "tci, t = P^-0.4"
    assert curves[-1].scenario.policy.threshold({"P": np.array(32.0)}) == pytest.approx(0.5)


def test_an_expression_that_leaves_its_range_only_at_run_time():
    rate = "rate: {kind: gmi-k2, threshold: 5 - P_hat}"
    spec = write(
        "s.yaml",
        "snr_db: [-10, 20]\n"
        + curve(f"id: x, fading: rayleigh, csir: none, csit: full, power: {{kind: tci, threshold: 1}}, {rate}"),
    )
    assert re.search("s.yaml:3:5: error: curve 'x': .*at SNR 20 dB", run("plot", spec, status=2).stderr)


SAMPLES = [path.read_text() for path in (*sorted((ROOT / "specs").glob("*.yaml")), *EXAMPLES)]
JUNK = st.text(max_size=4) | st.sampled_from(
    [*"[]{}:,&*!|>'\"#-?\n\t$\\", "", "<<: ", "{{", "*a", "&a ", "[]", "{}", "null", "-1", "1e400", "P", "for"]
)


@st.composite
def damaged(draw):
    tokens = re.findall(r"[\w.-]+|\W", re.sub(r"#.*", "", draw(st.sampled_from(SAMPLES))))
    for _ in range(draw(st.integers(1, 3))):
        tokens[draw(st.integers(0, len(tokens) - 1))] = draw(JUNK | st.sampled_from(tokens))
    return "".join(tokens)


@settings(max_examples=500)
@given(damaged() | st.text() | st.binary())
def test_no_text_crashes_the_loader(content):
    try:
        assert load(content).curves
    except rateplot.InputError as error:
        assert str(error).startswith("spec.yaml")
