import re

import pytest

from . import SPECS, snapshots_of

MEASURED = r"-?\d+\.\d{2,4}(?!\d)"
"""Lengths and positions, which move a little with the version of the fonts and of FreeType."""


@pytest.mark.parametrize("spec", SPECS, ids=lambda path: path.stem)
def test_a_picture_is_as_in_its_snapshots(spec):
    for path, text in snapshots_of(spec).items():
        stored = path.read_text("utf-8")
        assert re.sub(MEASURED, "#", text) == re.sub(MEASURED, "#", stored)
        found, wanted = ([float(number) for number in re.findall(MEASURED, each)] for each in (text, stored))
        assert found == pytest.approx(wanted, rel=0.02, abs=0.02)
