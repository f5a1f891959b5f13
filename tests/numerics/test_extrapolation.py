import math

import numpy as np
import pytest

from rateplot.numerics.extrapolation import derivative_at_zero, exponent_at_zero, keeps_rising, limit_of

DECADES = 10.0 ** np.arange(-4, 0)
NOISE = np.full(4, 1e-14)
X = np.geomspace(1e-10, 1, 41)


@pytest.mark.parametrize("exponent", [0.25, 0.5, 1, 2])
def test_a_limit_is_within_its_error(exponent):
    found = limit_of(3 + DECADES**exponent - 0.2 * DECADES ** (2 * exponent), NOISE)
    assert abs(found.value - 3) <= found.error < 0.1


def test_a_logarithm_has_no_limit():
    assert limit_of(-np.log(DECADES), NOISE) is None and keeps_rising(-np.log(DECADES), NOISE)
    assert not keeps_rising(1 - DECADES, NOISE)


def test_a_derivative_is_within_its_error_despite_noise():
    noise = 1e-10 * np.random.default_rng(0).uniform(-1, 1, len(X))
    found = derivative_at_zero(X, np.expm1(-7 * X) + noise, np.full(len(X), 1e-10))
    assert abs(found.value + 7) <= found.error < 1e-3


def test_an_exponent_counts_only_if_it_is_steady():
    assert exponent_at_zero(X, X**0.5, np.full(len(X), 1e-12)) == pytest.approx(0.5)
    assert math.isnan(exponent_at_zero(X, X**0.5 * (1 + np.sin(np.log(X)) / 2), np.full(len(X), 1e-12)))
