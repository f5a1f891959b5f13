import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import sqrtm
from support import bits

from rateplot import InputError, vector_gmi, vector_rgmi

ON_OFF = np.array([0, 2**0.5]).reshape(2, 1, 1)
NOISY_BIT = "fading: on-off, csit: {kind: quantized, step: 1, error: 0.1}, power: {kind: levels, ratios: [1, 3]}"
SEEN = np.array([[0.45, 0.05], [0.05, 0.45]])


def normal(random, *shape):
    return random.normal(size=(*shape, 2)).view(complex)[..., 0]


@pytest.mark.parametrize("snr_db", [-50, 0, 15, 60])
@pytest.mark.parametrize("csir, p", [("none", SEEN[:, None]), ("full", SEEN)])
def test_one_antenna_with_full_correlation_is_rgmi_and_mi(csir, p, snr_db):
    found = vector_rgmi(p, ON_OFF, 10 ** (snr_db / 10) * np.array([[[0.5]], [[1.5]]]))
    for rate, value, stderr in [
        ("rgmi", found.rgmi_bits, found.rgmi_stderr_bits),
        ("mi", found.mi_bits, found.mi_stderr_bits),
    ]:
        assert abs(value - bits(NOISY_BIT, snr_db, csir=csir, rate=rate)[0]) < 5 * stderr < 0.01 * value


@pytest.mark.parametrize("correlation", [0, 0.6, 1])
def test_a_known_channel_gives_log_det(correlation):
    random = np.random.default_rng(0)
    h, roots, colour = normal(random, 2, 3, 2), normal(random, 2, 2, 2), normal(random, 3, 3)
    q, noise = roots @ roots.conj().mT, colour @ colour.conj().T
    expected = np.linalg.slogdet(np.eye(3) + np.linalg.solve(noise, h @ q @ h.conj().mT))[1] @ [0.3, 0.7] / np.log(2)
    found = vector_rgmi(np.diag([0.3, 0.7]), h, q, noise, correlation=correlation)
    assert (found.rgmi_bits, found.mi_bits) == pytest.approx((expected, expected), rel=1e-12)
    # The same matrices once more, as outcomes that the receiver does not tell apart.
    twice = vector_rgmi(np.diag([0.3, 0.7])[..., None] * [0.4, 0.6], h[:, None], q, noise, correlation=correlation)
    assert (twice.rgmi_bits, twice.mi_bits) == pytest.approx((expected, expected), rel=1e-10)


def test_independent_entries_leave_the_receiver_to_guess_which_was_sent():
    """Y = X(S) + Z says nothing of S. So Cov[A | y] has the eigenvalues P - a/2, and that plus a multiple of |y|^2."""
    power, (energy, weight) = 4.0, np.polynomial.laguerre.laggauss(80)
    a = power**2 / (1 + power)
    expected = -weight @ np.log2((1 - a / power / 2) * (1 - a / power / 2 + energy * a / power / 2))
    found = vector_rgmi([0.5, 0.5], [[1]], [[power]], correlation=0)
    assert abs(found.rgmi_bits - expected) < 5 * found.rgmi_stderr_bits
    assert np.log2(1 + power) - 1 < found.mi_bits < np.log2(1 + power)


@settings(max_examples=12)
@given(st.integers(0, 999), *[st.integers(1, 2)] * 4, st.sampled_from([0.05, 1, 30]))
def test_the_forward_gmi_is_no_higher_and_the_mutual_information_no_lower(seed, states, seen, outputs, inputs, power):
    random = np.random.default_rng(seed)
    p = random.dirichlet(np.ones(states * seen * 2)).reshape(states, seen, 2)
    h, roots = normal(random, states, seen, 2, outputs, inputs), normal(random, states, inputs, inputs)
    q, given = power * roots @ roots.conj().mT, p / p.sum(axis=2, keepdims=True)
    mean = np.einsum("trk,trknm->trnm", given, h)
    spread = np.einsum("trk,trknm,trkab->trnmab", given, h - mean[:, :, None], (h - mean[:, :, None]).conj())
    forward = vector_gmi(p.sum(axis=2), mean, q, spread)

    codebook = np.array([sqrtm(each) for each in q]) @ forward.unitaries
    found = vector_rgmi(p, h, np.einsum("smu,tnu->smtn", codebook, codebook.conj()), samples=8192)
    assert forward.gmi_bits <= found.rgmi_bits + 5 * found.rgmi_stderr_bits
    assert found.rgmi_bits <= found.mi_bits + 5 * (found.rgmi_stderr_bits + found.mi_stderr_bits)


def test_it_is_seeded_and_silence_has_no_rate():
    first, again, other = (vector_rgmi([0.5, 0.5], ON_OFF, [[1]], samples=999, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert vector_rgmi([0.5, 0.5], ON_OFF, [[0]], samples=9).mi_bits == pytest.approx(0, abs=1e-15)


@pytest.mark.parametrize(
    "changes, cause",
    [
        ({"channel": np.ones((3, 1, 1))}, "does not fit"),
        ({"channel": [1, 2]}, "end in"),
        ({"correlation": 2}, "from 0 to 1"),
        ({"input_covariance": np.ones((2, 1, 2, 1)), "correlation": 0}, "either"),
        ({"input_covariance": np.array([[1, 2], [2, 1]]).reshape(2, 1, 2, 1)}, "semidefinite"),
        ({"samples": 0.5}, "whole number"),
        ({"samples": 10**12}, "limit"),
    ],
)
def test_bad_arguments(changes, cause):
    with pytest.raises(InputError, match=cause):
        vector_rgmi(**{"state_probabilities": [0.5, 0.5], "channel": ON_OFF, "input_covariance": [[1]]} | changes)
