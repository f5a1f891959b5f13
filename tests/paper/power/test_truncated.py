import numpy as np
import pytest
from support import bits, scenario

CSIT = "fading: rayleigh, csit: full, "


def test_inversion_without_a_threshold_works_where_the_inverse_has_a_mean():
    found = bits(
        "csir: none, csit: full, power: {kind: tci, threshold: 0}, rate: gmi",
        10,
        fading={"kind": "nakagami", "m": 1.01},
    )
    assert found == pytest.approx(np.log2(1 + 10 * 0.01 / 1.01), rel=1e-11)


def test_the_best_threshold_spans_its_whole_range():
    best = scenario(CSIT + "csir: indicator, power: {kind: tci, threshold: optimal}, rate: gmi").rates([-100, 80])
    assert best.parameters["power_threshold"][0] > 10
    edge = scenario(CSIT + "csir: none, power: {kind: tmf, threshold: optimal}, rate: gmi").rates([-20, 20])
    assert edge.parameters["power_threshold"].tolist() == [0, 0]
    tiny = scenario(CSIT + "csir: none, power: {kind: tci, threshold: optimal}, rate: gmi").rates(80)
    assert 0 < tiny.parameters["power_threshold"][0] < 1e-6
