import numpy as np
import pytest

from rateplot.numerics.quadrature import gauss_legendre, integrate, integrate_outwards


@pytest.mark.parametrize("count", [14, 64, 144, 500])
def test_gauss_legendre(count):
    nodes, weights = gauss_legendre(count)
    assert weights @ nodes**27 == pytest.approx(1 / 28, rel=1e-14)


def test_integrals_adapt_each_for_itself():
    widths = np.array([1.0, 1e-2, 1e-4])
    found = integrate(
        lambda x, rows: widths[rows, None] / (widths[rows, None] ** 2 + x**2), np.tile([0.0, 1.0], (3, 1)), 1
    )
    np.testing.assert_allclose(found, np.arctan(1 / widths), rtol=1e-12)
    scales = np.array([1.0, 1e9])
    np.testing.assert_allclose(
        integrate_outwards(lambda x, rows: np.exp(-x / scales[rows, None]), 45 * scales, 1), scales, rtol=1e-13
    )
