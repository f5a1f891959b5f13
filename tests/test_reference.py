"""Rates from a separate scalar implementation, reached through specs."""

import numpy as np
import pytest
import yaml
from support import DATA, EXAMPLES, FIGURES, GROUPS, ROOT, SAMPLED, figure, rows, run, write

import rateplot
from rateplot.curves.evaluate import run_here
from rateplot.curves.method import tolerance_of
from rateplot.tables.evaluator import PanelEvaluator

REFERENCE = rows(DATA / "figures.csv")


def test_the_specs_have_exactly_the_82_curves():
    expected = {(row["figure"], row["curve"]) for row in REFERENCE}
    assert len(expected) == 82
    assert {(name, curve.id) for name in FIGURES for curve in figure(name).curves} == expected


@pytest.mark.parametrize("name", FIGURES)
def test_figure(name):
    for curve in figure(name).curves:
        mine = [row for row in REFERENCE if (row["figure"], row["curve"]) == (name, curve.id)]
        found = curve.scenario.rates([float(row["snr_db"]) for row in mine]).rate_bits
        np.testing.assert_allclose(found, [float(row["rate_bits"]) for row in mine], rtol=1e-9, err_msg=curve.id)


@pytest.mark.parametrize(
    "case", [pytest.param(case, id=f"{group}-{n}") for group, cases in GROUPS.items() for n, case in enumerate(cases)]
)
def test_scenario(case, folder):
    write("mine.yaml", yaml.safe_dump({"snr_db": case["snr_db"], "curves": [case["curve"]]}))
    run("plot", "mine.yaml", "--format", "csv")
    found = rows(folder / "figures" / "mine.csv")
    np.testing.assert_allclose([float(row["rate_bits"]) for row in found], case["rate_bits"], rtol=1e-9)
    assert all(float(row["error_bits"]) <= 1e-9 * float(row["rate_bits"]) for row in found)


@pytest.mark.parametrize("case", SAMPLED)
def test_sampled_scenario(case):
    found = rateplot.Scenario(**case["curve"]).rates(case["snr_db"])
    np.testing.assert_allclose(found.rate_bits, case["rate_bits"], rtol=2e-3)
    assert np.all(found.error_bits <= 1e-3 * found.rate_bits)


@pytest.mark.parametrize(
    "spec, table",
    [(ROOT / "specs" / f"{name}.yaml", ROOT / "figures" / f"{name}.csv") for name in FIGURES]
    + [(path, path.with_suffix(".csv")) for path in EXAMPLES],
    ids=lambda path: path.name,
)
def test_committed_csv_agrees_with_the_code_and_the_spec(spec, table):
    """Numerically, since the last digits, and so perhaps the traced points, differ between machines."""
    spec, stored = rateplot.load_spec(spec), rows(table)
    keys = [f"{row['panel']}/{row['curve']}" if "panel" in row else row["curve"] for row in stored]
    assert list(dict.fromkeys(keys)) == [curve.key for curve in spec.curves]
    for name, fresh in spec.compute().items():
        curve, own = spec.curve(name), [row for key, row in zip(keys, stored, strict=True) if key == name]
        along, ebn0, rate = np.array(
            [[float(row[key] or "nan") for key in (curve.variable.column, "ebn0_db", "rate_bits")] for row in own]
        ).T
        fresh_along = fresh.to_dict()[curve.variable.column]
        stale = f"{table.name}, {name}: run `make figures docs` and commit the result"
        np.testing.assert_allclose(along[[0, -1]], fresh_along[[0, -1]], atol=1e-6, err_msg=stale)
        assert abs(len(along) - len(fresh)) <= 0.2 * len(along), stale
        if len(along) != len(fresh) or np.abs(along - fresh_along).max() > 1e-12:
            fresh = PanelEvaluator(run_here).table(curve)(along, True)
        # Another machine may find other rings, Sobol points or trials. A rate with a looser tolerance then moves.
        is_exact = not curve.scenario or tolerance_of(curve.plan) == 1e-9
        gap = 0 if is_exact else (fresh.error_bits / np.maximum(fresh.rate_bits, 1e-300)).max()
        np.testing.assert_allclose(rate, fresh.rate_bits, rtol=2e-9 + 2 * gap, err_msg=stale)
        np.testing.assert_allclose(ebn0, fresh.ebn0_db, atol=1e-7 + 10 * gap, err_msg=stale)
