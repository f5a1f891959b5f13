import math

import numpy as np
import pytest
from scipy.special import erfc
from support import bits

from rateplot import InputError, sample_gmi


def normal(seed, *shape):
    return np.random.default_rng(seed).normal(scale=0.5**0.5, size=(*shape, 2)).view(complex)[..., 0]


COUNT = 200_000
X, Z, ON = normal(20, COUNT) * 10**0.5, normal(21, COUNT), np.random.default_rng(22).integers(2, size=COUNT)
Y = 2**0.5 * ON * X + Z


def close(found, expected):
    return abs(found.gmi_bits - expected) < 4 * found.stderr_bits < 0.03


def test_on_off_fading_against_oof1():
    assert close(sample_gmi(X, Y), 0.874469117916)
    assert close(sample_gmi(X, Y, np.array(["off", "on"])[ON]), 2.19615871139)
    edges = np.quantile(np.abs(Y) ** 2, np.arange(1, 8) / 8)
    assert close(
        sample_gmi(X, Y, cells=8), bits("fading: on-off, csir: none", 10, rate={"kind": "gmi-cells", "edges": edges})[0]
    )


def test_a_soft_limiter_against_bussgang():
    clip = 1.1
    y = X * np.minimum(1, clip * 10**0.5 / np.abs(X)) + Z
    gain = 1 - math.exp(-(clip**2)) + math.sqrt(math.pi) / 2 * clip * erfc(clip)
    received = 1 + 10 * (1 - math.exp(-(clip**2)))
    assert close(sample_gmi(X, y), math.log2(received / (received - 10 * gain**2)))


def test_many_cells_cannot_inflate_the_rate():
    found = sample_gmi(X[:5000], Z[:5000], cells=1000)
    assert found.gmi_bits == 0
    assert sample_gmi(X[:5000], (X + Z)[:5000], cells=100).gmi_bits < math.log2(11)


def test_the_standard_error_is_the_spread():
    found = [sample_gmi(x, y) for x, y in zip(X.reshape(100, -1), Y.reshape(100, -1), strict=True)]
    assert np.std([f.gmi_bits for f in found]) == pytest.approx(np.mean([f.stderr_bits for f in found]), rel=0.25)


@pytest.mark.parametrize(
    "x, cause",
    [
        (np.sign(X.real) + 1j * np.sign(X.imag), "4 values"),
        (np.round(X), "constellation"),
        (X / np.abs(X), "not exponential"),
        (X.real, "real"),
        (X + 2, "mean"),
        (X * ON, "not exponential"),
        (np.abs(X) * 1j ** np.arange(COUNT), "phase"),
    ],
)
def test_an_input_that_is_not_gaussian_is_refused(x, cause):
    with pytest.raises(InputError, match=f"not circularly.*{cause}.*achievable"):
        sample_gmi(x, x + Z)


def test_a_cell_whose_error_exceeds_the_input_s_variance_gets_no_credit_for_it():
    """Y tells only whether |X|^2 is above its median. No AWGN model has an error above 1, so that cell adds 0."""
    u = normal(30, COUNT)
    is_strong = np.abs(u) ** 2 > math.log(2)
    y = np.where(is_strong, 10, 1) * (1 + 0.01 * np.abs(Z)) * np.exp(1j * np.angle(Z))
    weak_variance = 1 - math.log(2)
    assert close(sample_gmi(u, y, cells=2), (weak_variance - 1 - math.log(weak_variance)) / 2 / math.log(2))
