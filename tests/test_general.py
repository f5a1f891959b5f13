"""The vector GMI, the GMI from samples, and Shannon strategies."""

import json
import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat
from scipy.special import entr, erfc
from support import bits, run, write

from rateplot import InputError, sample_gmi, shannon_capacity, vector_gmi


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


def sample_text(header, row):
    return (
        header + "\n" + "".join(row(x, y, s) + "\n" for x, y, s in zip(X[:2000].tolist(), Y.tolist(), ON, strict=False))
    )


PARTS = sample_text("x_re,x_im,y_re,y_im,state", lambda x, y, s: f"{x.real},{x.imag},{y.real},{y.imag},{s}")


@pytest.mark.parametrize(
    "name, save",
    [
        ("a.csv", PARTS),
        ("a.csv", ("Run 7\n\n" + PARTS.upper().replace(",", ";").replace(".", ",")).encode("utf-16")),
        ("a.csv", sample_text("# x,y,state", lambda x, y, s: f" {x}, {y}, {complex(s)}")),
        (
            "a.csv",
            sample_text(
                "state,X1,Y1", lambda x, y, s: f"{'on' if s else 'off'},{x.real}{x.imag:+}i,{y.real} + {y.imag}i"
            ),
        ),
        ("a.npz", lambda path: np.savez(path, x=X[:2000], y=Y[:2000], state=ON[:2000])),
        ("a.mat", lambda path: savemat(path, {"X": X[:2000], "Y": Y[:2000, None], "state": ON[:2000]})),
    ],
    ids=["parts", "spreadsheet", "numpy", "matlab", "npz", "mat"],
)
def test_sample_files(folder, name, save):
    save(name) if callable(save) else write(name, save)
    found, expected = json.loads(run("gmi", name, "--json").stdout), sample_gmi(X[:2000], Y[:2000], ON[:2000])
    assert (found["gmi_bits"], found["stderr_bits"]) == pytest.approx(
        (expected.gmi_bits, expected.stderr_bits), rel=1e-9
    )


def test_numbered_columns_are_vectors(folder):
    x, h = normal(30, 20_000, 2), normal(31, 3, 2)
    y = x @ h.T + normal(32, 20_000, 3)
    header = ",".join(
        f"{s}{n}_{part}" for s, size in (("x", 2), ("y", 3)) for n in range(size) for part in ("re", "im")
    )
    np.savetxt("a.csv", np.hstack([x, y]).view(float), delimiter=",", header=header)
    found = json.loads(run("gmi", "a.csv", "--json").stdout)
    assert abs(found["gmi_bits"] - log2_det(np.eye(3) + h @ h.conj().T)) < 4 * found["stderr_bits"]


@pytest.mark.parametrize(
    "name, content, cause",
    [
        ("a.csv", PARTS + "1,2,oops,4,0\n", "a.csv:2002: in column 'y_re'"),
        ("a.csv", PARTS + "1,2,3,4,0,7\n", "a.csv:2002: expected 5 columns"),
        ("a.csv", PARTS.replace("x_im", "other"), "'x_re' lacks its other part"),
        ("a.csv", PARTS[:900].rsplit("\n", 1)[0], "too few"),
        ("a.csv", sample_text("x,y", lambda x, y, s: f"{x},{2 * x}"), "infinite"),
        ("a.npz", "junk", "not a valid .npz"),
        ("a.mat", "junk" * 99, "not a valid .mat"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_sample_files(folder, name, content, cause):
    assert cause in run("gmi", write(name, content), status=2).stderr


def binary_entropy(p):
    return (entr(p) + entr(1 - p)) / math.log(2)


def flip(p):
    return [[1 - p, p], [p, 1 - p]]


def by_state(*channels):
    return np.stack(channels, axis=1)


STUCK = by_state([[1, 0], [1, 0]], [[0, 1], [0, 1]], np.eye(2))


@pytest.mark.parametrize(
    "channel, states, csir, expected",
    [
        (by_state(flip(0), flip(1)), [0.5, 0.5], None, 1),
        (by_state(flip(0.1), flip(0.8)), [0.3, 0.7], None, 1 - binary_entropy(0.03 + 0.14)),
        (
            by_state(flip(0.1), flip(0.8)),
            [0.3, 0.7],
            ["a", "b"],
            1 - 0.3 * binary_entropy(0.1) - 0.7 * binary_entropy(0.2),
        ),
        (by_state([[1, 0], [0.5, 0.5]]), [1], None, math.log2(1.25)),
        (STUCK, [0.1, 0.1, 0.8], None, 1 - binary_entropy(0.1)),
        (STUCK, [0.1, 0.1, 0.8], np.eye(3), 0.8),
        (by_state(*(np.roll(np.eye(5), s, 1) for s in range(5))), [0.2] * 5, None, math.log2(5)),
        (by_state(flip(0.5), flip(0.5)), [0.5, 0.5], None, 0),
    ],
)
def test_shannon_capacity_in_closed_form(channel, states, csir, expected):
    found = shannon_capacity(channel, states, csir)
    assert found.capacity_bits - 1e-14 <= expected <= found.capacity_bits + found.gap_bits
    assert 0 <= found.gap_bits <= 1e-9


@settings(max_examples=60)
@given(st.integers(0, 999), st.integers(1, 4), st.integers(1, 4), st.integers(1, 6), st.sampled_from([0.05, 1, 30]))
def test_the_strategies_achieve_the_capacity_and_none_is_better(seed, inputs, states, outputs, evenness):
    random = np.random.default_rng(seed)
    channel, p = random.dirichlet([evenness] * outputs, (inputs, states)), random.dirichlet([1] * states)
    found = shannon_capacity(channel, p)
    rows = p @ channel[found.strategies, np.arange(states)]
    output = found.probabilities @ rows
    assert (entr(output).sum() - found.probabilities @ entr(rows).sum(axis=1)) / math.log(2) == pytest.approx(
        found.capacity_bits, abs=1e-12
    )
    every = p @ channel[np.array(list(product(range(inputs), repeat=states))), np.arange(states)]
    for weights in random.dirichlet([0.1] * len(every), 20):
        assert (entr(weights @ every).sum() - weights @ entr(every).sum(axis=1)) / math.log(
            2
        ) <= found.capacity_bits + found.gap_bits
    assert found.gap_bits <= 1e-9 and len(rows) <= outputs + 1


def test_too_many_strategies_and_bad_laws_are_refused():
    with pytest.raises(InputError, match="too many strategies: about 10\\^18"):
        shannon_capacity(np.random.default_rng(0).dirichlet([1, 1], (4, 30)), np.full(30, 1 / 30))
    with pytest.raises(InputError, match="sum to 1"):
        shannon_capacity(np.ones((2, 2, 2)), [0.5, 0.5])
