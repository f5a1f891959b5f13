import numpy as np
import pytest
from support import bits


@pytest.mark.parametrize("tx, rx", [(64, 64), (64, 5), (2, 64)])
def test_large_arrays_have_the_right_first_moments(tx, rx):
    """At low SNR the capacity is E tr(W) rho - E tr(W^2) rho^2 / 2, with rho = P / tx and W = H H^dagger."""
    rho = 1e-8 / tx
    found = bits("fading: rayleigh, csir: full, rate: capacity", -80, antennas={"tx": tx, "rx": rx})
    assert found * np.log(2) == pytest.approx(tx * rx * rho * (1 - (tx + rx) * rho / 2), rel=2e-12, abs=0)
