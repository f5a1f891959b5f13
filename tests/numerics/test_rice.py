import mpmath as mp
import numpy as np
import pytest

from rateplot.numerics.rice import rice_rule


@pytest.mark.parametrize(
    "los_mean, std, low, high",
    [(0, 1, 0, np.inf), (1, 0.5, 0, np.inf), (1, 0.5, 0, 1e-6), (2, 0.3, 5, np.inf), (1, 1e-6, 1, 2), (3, 0.2, 0.5, 1)],
)
def test_every_interval_keeps_its_relative_accuracy(los_mean, std, low, high):
    def integrand(r):
        bessel = mp.besseli(0, 2 * r * los_mean / std**2)
        return 2 * r / std**2 * mp.exp(-(r * r + los_mean**2) / std**2) * bessel * mp.log1p(1e8 * r * r)

    top = min(high, max(low, los_mean) + 9 * std)
    bottom = max(low, min(high, los_mean) - 9 * std)
    with mp.workdps(40):
        los_mean, std = mp.mpf(los_mean), mp.mpf(std)
        edges = sorted({*mp.linspace(bottom, top, 40), *(x for x in (1e-5, 1e-4, 1e-3, 1e-2) if bottom < x < top)})
        size = max(map(integrand, edges))
        true = size * mp.quad(lambda r: integrand(r) / size, edges, method="gauss-legendre")
    radius, weight = rice_rule(np.array(float(los_mean)), np.array(float(std)), low, high, refinement=1)
    assert weight @ np.log1p(1e8 * radius**2) == pytest.approx(float(true), rel=1e-11, abs=0)
