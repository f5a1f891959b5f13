import numpy as np
import pytest
from support import ROOT, rows, run, write

pytestmark = pytest.mark.usefixtures("folder")


def test_the_csv_format():
    text = "snr_db: [20, 0]\ndefaults: {fading: on-off, csir: none}\ncurves:\n"
    text += "  - {id: '=1+1', rate: hardening-bound}\n  - {id: 'a, \"é\"', rate: {kind: gmi-k2, threshold: P + 3}}\n"
    run("plot", write("s.yaml", text), "--format", "csv")
    found = rows(ROOT.cwd() / "figures" / "s.csv")
    assert list(found[0]) == ["curve", "snr_db", "ebn0_db", "rate_bits", "error_bits", "rate_threshold"]
    assert [row["curve"] for row in found] == ["'=1+1"] * 2 + ['a, "é"'] * 2
    assert list(found[1].values())[1:] == ["20", "inf", "0", "0", ""]
    assert float(found[0]["rate_bits"]) == pytest.approx(np.log2(3**0.5 / 1.5), rel=1e-14)
    assert found[3]["rate_threshold"] == "103"
