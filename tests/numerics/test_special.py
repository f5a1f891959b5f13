import mpmath as mp
import numpy as np
import pytest

from rateplot.numerics.special import divergence_density, exp_excess, marcum_p, marcum_q, marcum_q_by_row


def rice_probability(a, low, high):
    """The density is scaled, since mpmath's rule stops at an absolute error."""
    with mp.workdps(30):
        a, nearest = mp.mpf(a), min(max(a, low), high)
        shift = (nearest - a) ** 2 / 2
        edges = mp.linspace(max(low, nearest - 12), min(high, nearest + 12), 25)
        scaled = mp.quad(
            lambda x: x * mp.exp(shift - (x * x + a * a) / 2) * mp.besseli(0, a * x), edges, method="gauss-legendre"
        )
        return float(scaled * mp.exp(-shift))


@pytest.mark.parametrize(
    "a, b",
    [(0, 3), (1, 2), (18.5, 1e-4), (30, 1e-5), (2, 14), (30, 42), (1, 20), (20, 45), (0.1, 15), (100, 70), (20, 2),
     (1e3, 1009), (3e5, 3e5), (3e5, 3e5 + 10), (3e5, 3e5 - 3)],
)  # fmt: skip
def test_marcum_q_and_its_complement_keep_their_tails(a, b):
    arguments = np.array(float(a)), np.array(float(b))
    assert marcum_q(*arguments) == pytest.approx(rice_probability(a, b, np.inf), rel=1e-12, abs=0)
    assert marcum_p(*arguments) == pytest.approx(rice_probability(a, 0, b), rel=1e-12, abs=0)


def test_marcum_q_far_out_and_at_0():
    assert marcum_q(np.array([5, 1e9, 0, 0]), np.array([0, 1, 1e9, np.inf])).tolist() == pytest.approx([1, 1, 0, 0])


@pytest.mark.parametrize("x", [1e-12, -1e-5, 0.029, -0.031, 2.0, -40.0])
def test_forms_that_do_not_cancel(x):
    with mp.workdps(60):
        assert exp_excess(np.array(x)) == pytest.approx(float(mp.expm1(x) - x), rel=2e-14, abs=0)
        true = float(x * mp.exp(x) - mp.expm1(x))
    assert divergence_density(np.exp(x), np.array(1.0), np.array(x)) == pytest.approx(true, rel=2e-14, abs=0)


def test_the_series_for_marcums_q_agrees_with_its_integral():
    a, b = np.array([0, 0.18, 0.7, 1.999, 2.5]), np.array([0, 1, 4, 8, 30])

    def integral(a, b):
        def density(x):
            return x * mp.exp((b * b - x * x - a * a) / 2) * mp.besseli(0, a * x)

        return float(mp.quad(density, [b, b + 1, b + 16]) * mp.exp(-b * b / 2))

    expected = [[integral(each, mp.mpf(row)) for each in a.tolist()] for row in b.tolist()]
    assert marcum_q_by_row(np.tile(a, (len(b), 1)), b) == pytest.approx(np.array(expected), rel=1e-12, abs=0)
