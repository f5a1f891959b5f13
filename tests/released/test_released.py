"""What users stored with each release: its specs, and some rows of their CSV files. Never edit those files.

The releases' API pages and recipes are here too, and `test_project.py` runs their examples.
"""

from pathlib import Path

import numpy as np
import pytest
from support import rows, run

import rateplot
from rateplot.curves.answers.reference import COMPARISONS
from rateplot.curves.evaluate import run_here
from rateplot.spec.load import read_figure
from rateplot.tables.evaluator import PanelEvaluator
from rateplot.tables.rows import columns_of

SPECS = sorted(Path(__file__).parent.glob("*/specs/*.yaml"))


def numbers(table, column):
    return np.array([row[column] or "nan" for row in table], float)


@pytest.mark.parametrize("path", SPECS, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_a_released_spec_gives_the_same_columns_and_rates(path):
    figure, stored, found = read_figure(path, {}), rows(path.parent.parent / "tables" / f"{path.stem}.csv"), []
    for panel in figure.panels:
        evaluator = PanelEvaluator(run_here, panel.reference)
        for curve in panel.curves:
            own = [row for row in stored if (row.get("panel", ""), row["curve"]) == (curve.panel, curve.id)]
            points = evaluator.table(curve, COMPARISONS)(numbers(own, curve.variable.column), True)
            found.append((curve, points))
            allowed = 1e-9 * points.rate_bits + points.error_bits + numbers(own, "error_bits")
            if curve.gives_a_rate:
                assert own and np.all(np.abs(points.rate_bits - numbers(own, "rate_bits")) <= allowed), curve.key
            else:
                ((name, column),) = points.parameters.items()
                assert own and column == pytest.approx(numbers(own, name), rel=1e-9), curve.key
    # New columns may follow the released ones. The number of mass points depends on the SNR.
    # The simulated points are not computed here.
    left_out = ("ring_", "simulated")
    new, old = ([name for name in names if not name.startswith(left_out)] for names in (columns_of(found), stored[0]))
    assert new[: len(old)] == old


@pytest.mark.parametrize("release", sorted({path.parent.parent for path in SPECS}), ids=lambda path: path.name)
def test_check_reads_a_releases_tables(release):
    specs = [path for path in SPECS if path.is_relative_to(release) and path.stem.startswith(("oof", "rf", "policies"))]
    run("plot", *specs, "--check", "--format", "csv", "--out", release / "tables", "--jobs", 1)


def test_a_scenario_keeps_its_released_properties():
    parts = {"fading": "rayleigh", "csir": "full", "rate": "mi"}
    delayed = rateplot.Scenario(**parts, block={"length": 4, "delay": 1}, antennas={"tx": 1})
    assert (delayed.early, delayed.flash, delayed.several_antennas) == (0.25, False, False)
    assert rateplot.Scenario(**parts, input={"kind": "flash", "duty": 0.5}).flash
    assert rateplot.Scenario(**parts, antennas={"rx": 2}).several_antennas
