import numpy as np
import pytest
from support import bits


def test_the_pilot_search_sees_differences_of_order_p():
    text = "fading: {kind: nakagami, m: 0.5}, csir: full, block: {length: 2}, rate: mi"
    best, even = (
        bits(text, -85, csit={"kind": "output", "threshold": threshold}, power={"kind": "pilot", "pilot": pilot})
        for threshold, pilot in (("optimal", "optimal"), (0, "P"))
    )
    assert best >= even


def test_a_large_pilot():
    """With all the energy in the first symbol, the rate tends to E log(4 pi G P_1 / e) / 2 per block."""
    text = "fading: rayleigh, csir: full, csit: {kind: output, threshold: 1}, block: {length: 100}, rate: mi"
    found = bits(text, 80, power={"kind": "pilot", "pilot": "100 * P"})
    assert found == pytest.approx((np.log(4 * np.pi * 1e10) - 1 - np.euler_gamma) / 200 / np.log(2), rel=1e-8)
