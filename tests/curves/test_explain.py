"""What `explain` says is true of the plan, and its formulas give the curves."""

import json
import re

import numpy as np
import pytest
from refute.draw import EVERY_KIND, Dice
from support import FIGURES, figure, run, scenario, typed_in, write

import rateplot
from rateplot.curves.evaluate import Task
from rateplot.curves.explain.closed_forms import closed_form
from rateplot.curves.explain.words import explanation_of


def told(*arguments):
    return " ".join(run("explain", *arguments).stdout.split())


@pytest.mark.parametrize("name", FIGURES)
def test_each_curve_has_a_source_and_its_formula_gives_its_rates(name):
    for curve, fields in zip(figure(name).curves, json.loads(run("explain", name, "--json").stdout), strict=True):
        assert re.fullmatch(r"Kramer \(2023\), Sec\. [IVX]+-[A-H], \(\d+\).*", fields["source"])
        assert bool(fields["formula"]) == (curve.scenario.rate.kind in ("capacity", "gmi", "gmi-k2"))
        for snr_db in (-12, 1, 24) if fields["formula"] else ():
            point = curve.scenario.rates(np.clip(snr_db, *curve.variable.span))
            assert typed_in(curve.scenario, point) == pytest.approx(point.rate_bits[0], rel=1e-9), curve.id


def test_the_formulas_hold_on_random_links_of_the_paper():
    seen = set()
    for dice in map(Dice, range(2500)):
        number, error = dice.decades(0.05, 3), dice.one_of(0, dice.between(0, 1), dice.between(0, 0.5), "0.3 / (1 + P)")
        threshold = dice.one_of(0, number, "optimal", "1 / (1 + P)")
        parts = {
            "fading": dice.one_of("rayleigh", "rayleigh", "on-off", "on-off", "none", {"kind": "rice", "k": number}),
            "csir": dice.one_of(
                "none",
                "none",
                "full",
                "effective",
                "indicator",
                *({"kind": kind, "error": error} for kind in ("flipped", "estimate")),
            ),
            "csit": dice.one_of("none", "full", "full", "csir", {"kind": "quantized", "step": number, "error": error}),
            "power": dice.one_of(
                *("constant", "optimal", "optimal", "waterfilling", "best-csir"),
                {"kind": "levels", "ratios": [dice.one_of(0, number), 1]},
                *({"kind": kind, "threshold": threshold} for kind in ("tcp", "tmf", "tci")),
                {"kind": "tmmse", "threshold": threshold, "beta": dice.one_of(number, "optimal")},
            ),
            "rate": dice.one_of("capacity", "gmi", "gmi", "mi", {"kind": "gmi-k2", "threshold": number}),
            "gain_db": dice.one_of(0, 0, dice.between(-9, 9)),
            "block": dice.one_of(None, None, None, {"length": 3, "delay": dice.one_of(0, 1, 3)}),
        }
        try:
            link = rateplot.Scenario(**parts)
        except rateplot.InputError:
            continue
        if form := closed_form(link.plan):
            point = link.rates(dice.between(-10, 20))
            assert typed_in(link, point) == pytest.approx(point.rate_bits[0], rel=1e-8, abs=1e-13), parts
            seen.add(form.equations)
    assert len(seen) >= 25


def test_it_follows_an_edit_and_computes_nothing(monkeypatch):
    monkeypatch.setattr(Task, "run", None)
    assert "error = 0.25" in told("oof2", "--curve", "mi", "--set", "eps=0.25")
    assert "t = P^-0.3" in told("rf4", "--curve", "tci-k2", "--set", "decay=0.3")
    assert "Anew at each SNR: `power.threshold`" in told("rf6", "--curve", "tcp")
    assert "Optimised Nothing" in told("rf6", "--curve", "tcp", "--set", "t=0.5")


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("fading: rayleigh, csir: full, rate: gmi", "this rate equals the mutual information"),
        ("fading: rayleigh, csir: indicator, csit: full, power: {kind: tci, threshold: 1}, rate: rgmi", "equals the"),
        ("fading: rayleigh, csir: full, csit: csir, rate: capacity", "`csit: csir` is the same as `full`"),
        ("fading: rayleigh, csir: full, power: waterfilling, rate: mi", "`power: waterfilling` is constant"),
        ("fading: on-off, csir: none, input: {kind: flash, duty: 1}, rate: mi", "is a Gaussian input"),
        ("fading: rayleigh, csir: full, csit: full, power: optimal, input: qpsk, rate: mi", "Mercury/waterfilling"),
    ],
)
def test_it_says_when_one_thing_is_computed_as_another(link, words):
    assert words in " ".join(scenario(link).explain().split())


def test_a_gmi_with_an_unknown_gain_is_not_called_the_mutual_information():
    assert "Computed as" not in scenario("fading: on-off, csir: none, rate: gmi").explain()


@pytest.mark.parametrize("seed", range(len(EVERY_KIND)))
def test_every_kind_is_put_into_sentences(seed):
    fields = explanation_of(Dice(seed).scenario()[1].plan)
    for text in (fields.channel, fields.receiver, fields.transmitter, fields.input, fields.rate, fields.method):
        assert text.endswith(".") and " " in text and "Kramer" not in text and "rateplot." not in text
    assert "Kramer" not in fields.power and "object at" not in fields.power


def test_options_a_formula_and_a_sweep():
    assert "k = 3" in told("--fading", "{kind: rice, k: 3}", "--csir", "none", "--rate", "gmi")
    text = (
        "params: {a: 2}\nsnr_db: 0\nsweep: {param: a, from: 1, to: 2}\ncurves: [{formula: a * P, source: 'Mine, (1)'}]"
    )
    assert re.search(r"Formula 2 \* P .* a is swept.* Source Mine, \(1\)", told(write("a.yaml", text)))
