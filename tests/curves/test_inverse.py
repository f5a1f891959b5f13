import numpy as np
import pytest

from rateplot import Rates
from rateplot.curves.answers.inverse import solve
from rateplot.curves.answers.reference import GAP_DB, Reference


class Awgn:
    """It notes the highest SNR that it was asked for."""

    tolerance, is_slow, is_concave, highest = 1e-9, True, True, -np.inf
    snr_range, can_jump = (-100, 80), False

    def __call__(self, snr_db, strict=True):
        self.highest = snr_db.max(initial=self.highest)
        return Rates(snr_db, np.log1p(10 ** (snr_db / 10)) / np.log(2), np.zeros(len(snr_db)))


def test_a_concave_curve_is_followed_only_as_far_as_the_question_needs():
    curve = Awgn()
    assert solve(curve, "rate_bits", np.array([4.0, 1.0])).points.snr_db == pytest.approx(
        10 * np.log10([15, 1]), abs=1e-9
    )
    assert solve(curve, "ebn0_db", 10 * np.log10([1.5])).points.rate_bits == pytest.approx([2], rel=1e-9)
    assert curve.highest == 15
    assert not len(solve(curve, "rate_bits", np.array([30.0])).points)


def test_a_concave_reference_is_followed_further_when_a_later_curve_needs_it():
    reference = Reference(Awgn())
    for bits, expected in [(1, 0), (10, -10 * np.log10(1023)), (2, -10 * np.log10(3)), (30, np.nan)]:
        point = Rates(np.zeros(1), np.array([bits], dtype=float), np.zeros(1))
        assert reference.column(GAP_DB, point)[0] == pytest.approx([expected], abs=1e-9, nan_ok=True)
