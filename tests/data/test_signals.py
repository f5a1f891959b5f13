import json
import math

import numpy as np
import pytest
from scipy.io import savemat
from support import run, write

from rateplot import sample_gmi


def normal(seed, *shape):
    return np.random.default_rng(seed).normal(scale=0.5**0.5, size=(*shape, 2)).view(complex)[..., 0]


def log2_det(matrix):
    return np.linalg.slogdet(matrix)[1] / math.log(2)


COUNT = 200_000
X, Z, ON = normal(20, COUNT) * 10**0.5, normal(21, COUNT), np.random.default_rng(22).integers(2, size=COUNT)
Y = 2**0.5 * ON * X + Z


def sample_text(header, row):
    return (
        header + "\n" + "".join(row(x, y, s) + "\n" for x, y, s in zip(X[:2000].tolist(), Y.tolist(), ON, strict=False))
    )


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a pickle was loaded",)


def octave(name, values):
    cells = (f" ({value.real!r},{value.imag!r})\n" if name != "state" else f" {value}\n" for value in values.tolist())
    kind = "matrix" if name == "state" else "complex matrix"
    return f"# name: {name}\n# type: {kind}\n# rows: {len(values)}\n# columns: 1\n{''.join(cells)}\n\n"


SOME = {"x": X[:2000], "y": Y[:2000], "state": ON[:2000]}
WORDS = np.array(["off", "on"], dtype=object)[ON[:2000]]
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
        ("a.npz", lambda path: np.savez(path, **SOME, X=np.fft.fft(X[:2000]), Y=Z[:2000], notes=Trap())),
        ("a.mat", lambda path: savemat(path, SOME | {"X": Z[:2000], "Y": Z[:2000], "state": WORDS})),
        ("a.mat", lambda path: savemat(path, {"run": SOME})),
        ("a.npz", lambda path: np.savez(path, **{key: value.reshape(4, 20, 25) for key, value in SOME.items()})),
        ("a.mat", "# Created by Octave\n" + "".join(octave(key, value) for key, value in SOME.items())),
    ],
    ids=["parts", "spreadsheet", "numpy", "matlab", "npz", "mat", "twins", "cells", "struct", "batches", "octave"],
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


@pytest.mark.parametrize(
    "name, save, options",
    [
        ("a.csv", sample_text("", lambda x, y, s: f"{x},{y}"), ""),
        ("a.txt", sample_text("", lambda x, y, s: f"{x.real} {x.imag} {y.real} {y.imag}"), ""),
        ("a.csv", sample_text("rx,a,b", lambda x, y, s: f"{y},{x.real},{x.imag}"), "--x 2,b --y RX"),
        ("a.npy", lambda path: np.save(path, [X[:2000], Y[:2000]]), ""),
        (
            "a.npz",
            lambda path: np.savez(path, x=X[:2000].reshape(40, 50), y=Y[:2000].reshape(40, 50)),
            "--vector-axis 0",
        ),
    ],
    ids=["complex", "parts", "chosen", "npy", "batches"],
)
def test_columns_without_the_usual_names(folder, name, save, options):
    save(name) if callable(save) else write(name, save)
    result = run("gmi", name, "--json", *options.split())
    assert json.loads(result.stdout)["gmi_bits"] == pytest.approx(sample_gmi(X[:2000], Y[:2000]).gmi_bits, rel=1e-9)
    assert result.stderr.startswith(f"read {name}: 2,000 rows; x in column")
