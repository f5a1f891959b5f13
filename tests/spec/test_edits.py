"""The built-in specs survive an edit of their params, and a window that misleads gets a warning."""

import numpy as np
import pytest
from support import AWGN, ROOT, bits, drawn, run, write

from rateplot.picture.layout.measure import points_of
from rateplot.picture.sketch import sketch
from rateplot.spec.load import read_figure
from rateplot.tables.compute import tables_of

EDITS = {
    "oof2": [("eps", value) for value in (0, 0.01, 0.3, 0.5)],
    "oof4": [("eps", value) for value in (0, 0.01, 0.3, 0.5)],
    "rf7": [("eps", value) for value in (0, 0.3, 0.9, [0.05, 0.6])],
    "rf9": [("L", 3), ("L", [5, 50]), ("delta", 1)],
}


@pytest.mark.parametrize(("name", "param", "value"), [(name, *edit) for name in EDITS for edit in EDITS[name]])
def test_an_inset_follows_an_edit(name, param, value):
    tables = tables_of(read_figure(name, {param: value}))
    frame, wanted = sketch(tables).plots[0].inset.frame, tables.figure.panels[0].page.inset.curves
    assert tables.warnings == []
    spans = [np.ptp(points_of(line, frame.view), axis=0).max() for line in frame.lines if line.id in wanted]
    assert len(spans) == len(wanted) and min(spans) > 0.4


@pytest.mark.parametrize(
    ("eps", "ids"), [(0, ["best-0", "gmi-0"]), ([0.3, 0], ["best-0", "best-0.3", "gmi-0.3", "gmi-0"])]
)
def test_a_value_that_a_spec_has_already_gives_no_second_curve(eps, ids):
    assert [curve.id for curve in read_figure("rf3", {"eps": eps}).curves[1:]] == ids


def test_an_estimate_without_an_error_is_waterfilled():
    link = "fading: rayleigh, csir: {kind: estimate, error: 0}, csit: csir, power: optimal, rate: gmi"
    wanted = bits("fading: rayleigh, csir: full, csit: full, rate: capacity", [-20, 10])
    assert bits(link, [-20, 10]) == pytest.approx(wanted, rel=1e-9)


def test_a_range_that_is_left_out_is_fitted():
    def inset(keys):
        return (
            drawn(f"axes: {{x: {{quantity: snr_db}}}}\ninset: {keys}\ncurves: [{{id: a, {AWGN}}}, {{formula: P}}]")
            .panels[0]
            .inset
        )

    low, high = inset("{x: [0, 10], curves: a}").y.span
    assert 0.5 <= low <= 1 and np.log2(11) <= high <= 4
    low, high = inset("{y: [1, 2], curves: [a]}").x.span
    assert -1 < low <= 0 and 4.77 <= high < 5.6


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ("inset: {x: [0, 1], y: [3, 4]}", "the inset shows no curve"),
        ("inset: {x: [500, 600]}", "the inset is left out"),
        ("axes: {x: {range: [0, 1]}, y: {range: [3, 4]}}", "has no point within the axes"),
    ],
)
def test_an_empty_window_gets_a_warning(keys, warning):
    assert warning in run("plot", write("a.yaml", f"{keys}\ncurves: [{{{AWGN}}}]"), "--format", "tex").stderr


def test_an_inset_names_curves_that_exist():
    assert (
        "did you mean 'awgn'"
        in run("check", write("a.yaml", f"inset: {{curves: [agwn]}}\ncurves: [{{id: awgn, {AWGN}}}]"), status=2).stderr
    )


@pytest.mark.parametrize(
    ("snr_db", "warning"), [("from: -60, to: 10", "ends at 10 dB"), ("from: 5, to: 30", "starts at 5 dB")]
)
def test_curves_that_stop_in_mid_air_get_a_warning(snr_db, warning):
    (found,) = drawn((ROOT / "specs" / "oof3.yaml").read_text().replace("from: -60, to: 30", snr_db)).warnings
    assert warning in found.text and "'gmi-k1'" in found.text
