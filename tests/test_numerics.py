import mpmath as mp
import numpy as np
import pytest

from rateplot.integrals.phase_only import phase_only_information
from rateplot.numerics.atoms import Atoms
from rateplot.numerics.quadrature import gauss_legendre, integrate, integrate_outwards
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


def test_many_atoms_are_summed_exactly():
    values = np.append(np.random.default_rng(0).exponential(size=100_000), 0)
    atoms = Atoms(values, np.full(len(values), 1 / len(values)))
    g, w = atoms.rule(np.array([0.0, 0.7]), np.array([0.7, np.inf]), 1, graded=False)
    assert g.shape[1] < 1000
    for row, inside in enumerate((values < 0.7, values >= 0.7)):
        assert w[row] @ np.log1p(1e4 * g[row]) == pytest.approx(
            np.log1p(1e4 * values[inside]).sum() / len(values), rel=1e-12
        )


@pytest.mark.parametrize("snr", [1e-7, 1e-3, 0.9, 1.1, 30, 1e5])
def test_the_information_in_a_constant_modulus(snr):
    with mp.workdps(40):
        a = mp.sqrt(snr)

        def integrand(r):
            density = mp.exp(-r * r - snr) * mp.besseli(0, 2 * a * r)
            return -2 * r * density * mp.log(density)

        true = mp.quad(integrand, mp.linspace(max(a - 10, 0), a + 10, 11), method="gauss-legendre") - 1
    assert phase_only_information(np.array([snr]), 1)[0] == pytest.approx(float(true), rel=5e-14, abs=0)
