import math

import numpy as np
import pytest

from rateplot import InputError, sample_gmi, vector_gmi


def normal(seed, *shape):
    return np.random.default_rng(seed).normal(scale=0.5**0.5, size=(*shape, 2)).view(complex)[..., 0]


def covariances(seed, count, size):
    roots = normal(seed, count, size, size)
    return roots @ roots.conj().mT


def log2_det(matrix):
    return np.linalg.slogdet(matrix)[1] / math.log(2)


P3 = np.array([0.2, 0.5, 0.3])


def test_scalars_give_lemma_3():
    h, variance, q = normal(0, 3), np.array([0.1, 0.4, 0.0]), np.array([0.5, 2.0, 4.0])
    signal, received = (P3 @ (np.abs(h) * np.sqrt(q))) ** 2, 1 + P3 @ ((np.abs(h) ** 2 + variance) * q)
    found = vector_gmi(P3, *(x[:, None, None] for x in (h, q, variance)))
    assert found.gmi_bits == pytest.approx(math.log2(received / (received - signal)), rel=1e-12)


@pytest.mark.parametrize("power", [1e-8, 1, 1e4])
def test_one_output_gives_the_miso_remark(power):
    h, q = normal(1, 3, 1, 4), power * covariances(2, 3, 4)
    sigma = np.sqrt((h @ q @ h.conj().mT).real.ravel())
    expected = np.log1p((P3 @ sigma) ** 2 / (1 + P3 @ (sigma - P3 @ sigma) ** 2)) / math.log(2)
    assert vector_gmi(P3, h, q).gmi_bits == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("steady", [True, False])
def test_a_product_channel_gives_the_sum(steady):
    """The remark keeps the inputs apart. If their strengths swap between the states, mixing them does better."""
    h, q = normal(3, 3, 2), np.abs(normal(4, 3, 2)) * 5
    if steady:
        h, q = h / np.abs(h) * [3, 1], np.abs(normal(4, 3, 1)) * [1, 1]
    signal, received = (P3 @ (np.abs(h) * np.sqrt(q))) ** 2, 1 + P3 @ (np.abs(h) ** 2 * q)
    found, apart = (
        vector_gmi(P3, h[..., None] * np.eye(2), q[..., None] * np.eye(2)),
        np.log2(received / (received - signal)).sum(),
    )
    assert found.gmi_bits == pytest.approx(apart, rel=1e-10) if steady else found.gmi_bits > apart


def test_a_known_channel_gives_log_det():
    h, q, noise = normal(5, 3, 2, 3), covariances(6, 3, 3), covariances(7, 1, 2)[0]
    found = vector_gmi(np.diag(P3), h[None], q, noise_covariance=noise)
    expected = P3 @ log2_det(np.eye(2) + np.linalg.solve(noise, h @ q @ h.conj().mT))
    assert (found.gmi_bits, found.theorem_bits) == pytest.approx((expected, expected), rel=1e-12)


def test_one_codebook_cannot_suit_every_receiver_state():
    """One receiver state wants X(0) = X(1) and the other X(0) = -X(1). Theorem 4 grants both."""
    h = np.array([[1, 1], [1, -1]])[..., None, None]
    found = vector_gmi(np.full((2, 2), 0.25), h, [[3.0]])
    assert found.theorem_bits == pytest.approx(2)
    turn = np.linspace(0, np.pi, 721)
    tried = sum(-np.log2(1 - 0.75 * np.abs(1 + sign * np.exp(1j * turn)) ** 2 / 4) for sign in (1, -1)) / 2
    assert found.gmi_bits == pytest.approx(tried.max()) == pytest.approx(1)


def test_the_vector_gmi_is_what_its_codebook_achieves_on_samples():
    count, h, q = 200_000, normal(8, 3, 2, 2, 2), 2 * covariances(9, 3, 2)
    joint, blur = np.outer(P3, [0.4, 0.6]), 0.1 * covariances(10, 1, 4)[0]
    found = vector_gmi(joint, h, q, blur.reshape(1, 1, 2, 2, 2, 2))
    t, r = np.divmod(np.random.default_rng(0).choice(6, count, p=joint.ravel()), 2)
    values, vectors = np.linalg.eigh(q)
    precoder = vectors * np.sqrt(values)[:, None] @ vectors.conj().mT @ found.unitaries
    channel = h[t, r] + (normal(11, count, 4) @ np.linalg.cholesky(blur).T).reshape(count, 2, 2)
    u = normal(12, count, 2, 1)
    measured = sample_gmi(u[..., 0], (channel @ precoder[t] @ u)[..., 0] + normal(13, count, 2), r)
    assert abs(measured.gmi_bits - found.gmi_bits) < 4 * measured.stderr_bits < 0.03


@pytest.mark.parametrize(
    "arguments",
    [([0.5, 0.6], [[[1]]] * 2, [[1]]), ([1], [[1]], [[1]]), ([1], [[[1]]], [[-1]]), ([1], [[[1, 2]]], [[1]])],
)
def test_vector_arguments_are_checked(arguments):
    with pytest.raises(InputError):
        vector_gmi(*arguments)
