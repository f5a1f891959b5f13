"""Rates from a separate scalar implementation, reached through specs."""

import numpy as np
import pytest
import yaml
from support import DATA, EXAMPLES, FIGURES, GROUPS, ROOT, SAMPLED, figure, rows, run, write

import rateplot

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


@pytest.mark.parametrize("spec", EXAMPLES, ids=lambda path: path.stem)
def test_a_committed_example_is_up_to_date(spec):
    """If not, run `make docs`. For the 13 figures, `make check` does the same."""
    checked = run("plot", spec, "--check", "--out", spec.parent, "--format", "png,csv", "-j", 1)
    assert "warning: curve" not in checked.stderr


@pytest.mark.parametrize("place", [ROOT / "docs", ROOT / "docs" / "recipes"], ids=lambda path: path.name)
def test_the_pictures_without_a_table_are_up_to_date(place):
    assert "up to date" in run("plot", *place.glob("*.yaml"), "--check", "--out", place, "--format", "png").stdout
