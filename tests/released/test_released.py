"""What users stored with version 1.0.0: its specs, and some rows of their CSV files. Never edit those files.

Its API page is here too, and `test_project.py` runs the examples.
"""

from pathlib import Path

import numpy as np
import pytest
from support import rows

import rateplot
from rateplot.output.rows import columns_of

HERE = Path(__file__).parent


@pytest.mark.parametrize("path", sorted((HERE / "specs").iterdir()), ids=lambda path: path.stem)
def test_a_released_spec_gives_the_same_columns_and_rates(path):
    spec, stored, found = rateplot.load_spec(path), rows(HERE / "tables" / f"{path.stem}.csv"), {}
    for curve in spec.curves:
        snr, bits = np.array([[row["snr_db"], row["rate_bits"]] for row in stored if row["curve"] == curve.id], float).T
        found[curve.id] = curve.scenario.rates(snr)
        np.testing.assert_allclose(found[curve.id].rate_bits, bits, rtol=1e-9, err_msg=curve.id)
    assert columns_of([(curve, found[curve.id]) for curve in spec.curves]) == list(stored[0])


def test_a_scenario_keeps_its_released_properties():
    parts = {"fading": "rayleigh", "csir": "full", "rate": "mi"}
    delayed = rateplot.Scenario(**parts, block={"length": 4, "delay": 1}, antennas={"tx": 1})
    assert (delayed.early, delayed.flash, delayed.several_antennas) == (0.25, False, False)
    assert rateplot.Scenario(**parts, input={"kind": "flash", "duty": 0.5}).flash
    assert rateplot.Scenario(**parts, antennas={"rx": 2}).several_antennas
