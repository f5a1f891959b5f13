import mpmath as mp
import numpy as np
import pytest

from rateplot.paper.integrals.phase_only import phase_only_information


@pytest.mark.parametrize("snr", [1e-7, 1e-3, 0.9, 1.1, 30, 1e5])
def test_the_information_in_a_constant_modulus(snr):
    with mp.workdps(40):
        a = mp.sqrt(snr)

        def integrand(r):
            density = mp.exp(-r * r - snr) * mp.besseli(0, 2 * a * r)
            return -2 * r * density * mp.log(density)

        true = mp.quad(integrand, mp.linspace(max(a - 10, 0), a + 10, 11), method="gauss-legendre") - 1
    assert phase_only_information(np.array([snr]), 1)[0] == pytest.approx(float(true), rel=5e-14, abs=0)
