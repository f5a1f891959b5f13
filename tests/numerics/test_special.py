import mpmath as mp
import numpy as np
import pytest

from rateplot.numerics.special import divergence_density, exp_excess, marcum_q


@pytest.mark.parametrize("a, b", [(0, 3), (1, 2), (18.5, 1e-4), (30, 1e-5), (2, 14), (30, 42), (5, 0)])
def test_marcum_q_keeps_its_tail_and_never_overflows(a, b):
    with mp.workdps(40):
        edges = mp.linspace(b, max(a, b) + 14, 30)
        true = mp.quad(
            lambda x: x * mp.exp(-(x * x + a * a) / 2) * mp.besseli(0, a * x), edges, method="gauss-legendre"
        )
    assert marcum_q(np.array(float(a)), np.array(float(b))) == pytest.approx(float(true), rel=1e-12, abs=0)


@pytest.mark.parametrize("x", [1e-12, -1e-5, 0.029, -0.031, 2.0, -40.0])
def test_forms_that_do_not_cancel(x):
    with mp.workdps(60):
        assert exp_excess(np.array(x)) == pytest.approx(float(mp.expm1(x) - x), rel=2e-14, abs=0)
        true = float(x * mp.exp(x) - mp.expm1(x))
    assert divergence_density(np.exp(x), np.array(1.0), np.array(x)) == pytest.approx(true, rel=2e-14, abs=0)
