import numpy as np
import pytest
from support import FIGURES, drawing

from rateplot.curves.trace import coordinates


@pytest.mark.parametrize("name", FIGURES)
def test_the_line_stays_within_a_thousandth_of_the_curve(name):
    (drawn,) = drawing(name).panels
    for curve in drawn.panel.curves:
        points = drawn.rates[curve.id]
        assert np.all(np.diff(points.snr_db) > 0)
        between = curve.scenario.rates((points.snr_db[:-1] + np.outer([0.2, 0.5, 0.8], np.diff(points.snr_db))).ravel())
        for view in filter(None, (drawn.view, drawn.inset)):
            corners = view.fractions(*coordinates(view, points))
            true = view.fractions(*coordinates(view, between))
            start, chord = np.tile(corners[:-1], (3, 1)), np.tile(np.diff(corners, axis=0), (3, 1))
            along = np.clip(np.vecdot(true - start, chord) / np.vecdot(chord, chord), 0, 1)
            miss = np.linalg.norm(start + along[:, None] * chord - true, axis=1)
            assert np.all(miss[(np.abs(true - 0.5) <= 0.5).all(axis=1)] < 1e-3), curve.id


@pytest.mark.parametrize("name", FIGURES)
def test_curves_run_to_the_edge_of_the_window(name):
    (drawn,) = drawing(name).panels
    for curve, points in drawn.rates.items():
        for view in filter(None, (drawn.view, drawn.inset)):
            ends = view.fractions(*coordinates(view, points))[[0, -1]]
            inside = (np.abs(ends - 0.5) < 0.499).all(axis=1)
            # This design for high SNR starts at 0 dB on purpose.
            assert inside.tolist() == [(name, curve) == ("rf4", "tci-mi"), False], curve
