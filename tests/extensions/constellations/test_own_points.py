"""A user's constellation, however it was typed or saved."""

import numpy as np
import pytest
from scipy.io import savemat
from support import bits, rows, run, scenario, write

import rateplot

pytestmark = pytest.mark.usefixtures("folder")
BICM = "fading: none, csir: full, rate: bicm"
QPSK = np.array([1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j])
PAIRS, LABELS = np.column_stack([QPSK.real, QPSK.imag]), np.array([0, 1, 3, 2])
BITS = np.column_stack([LABELS >> 1, LABELS & 1])


def assert_is_gray_qpsk(**keys):
    assert bits(BICM, 0, input={"kind": "points", **keys}) == pytest.approx(bits(BICM, 0, input="qpsk"), rel=1e-10)


@pytest.mark.parametrize(
    "text",
    [
        "1,1\n1,-1\n-1,1\n-1,-1\n",
        "\ufeff0,7;0,7\r\n0,7;-0,7\r\n-0,7;0,7\r\n-0,7;-0,7\r\n",
        "I,Q,Remarks\n1,1,checked\n1,-1,\n-1,1,\n-1,-1,new\n",
        "Source: lab\n0.7,0.7\n0.7,-0.7\n-0.7,0.7\n-0.7,-0.7\n",
        "1+1i\n1-1i\n-1+1i\n-1-1i\n",
        " (1+1j)\n (1-1j)\n (-1+1j)\n (-1-1j)\n",
        "1+1i, 1-1i, -1+1i, -1-1i\n",
        "1 1 0\n1 -1 1\n-1 -1 3\n-1 1 2\n",
        "1 1 1\n2 1 -1\n3 -1 1\n4 -1 -1\n",
        "1,1,0,0\n1,-1,0,1\n-1,-1,1,1\n-1,1,1,0\n",
        "bits,Q,I,probability\n00,1,1,0.25\n01,-1,1,0.25\n11,-1,-1,0.25\n10,1,-1,0.25\n",
        ",I,Q,label\n0,1,1,1\n1,1,-1,2\n2,-1,-1,4\n3,-1,1,3\n",
    ],
)
def test_text_files(text):
    assert_is_gray_qpsk(file=write("points.csv", text))


@pytest.mark.parametrize(
    "variables",
    [{"X": PAIRS, "L": BITS}, {"L": BITS.T, "X": PAIRS.T}, {"c": QPSK, "labels": LABELS}, {"C": PAIRS[LABELS].T}],
)
def test_matlab_files(variables):
    savemat("points.mat", variables)
    assert_is_gray_qpsk(file="points.mat")


@pytest.mark.parametrize("labels", ["[0, 1, 3, 2]", "[00, 01, 11, 10]", "[[0, 0], [0, 1], [1, 1], [1, 0]]"])
def test_points_in_a_spec(labels, folder):
    points = f"{{kind: points, values: [1, j, [-1, 0], 0-1i], labels: {labels}}}"
    run("plot", write("own.yaml", f"snr_db: 0\ncurves: [{{{BICM}, input: {points}}}]"), "--format", "csv")
    found = float(rows(folder / "figures" / "own.csv")[0]["rate_bits"])
    assert found == pytest.approx(bits(BICM, 0, input="qpsk")[0], rel=1e-10)


def test_a_file_beside_its_spec_is_announced_and_read_anew():
    write("sub/points.txt", "1 0\n-1 0\n")
    path = write("sub/own.yaml", f"snr_db: 40\ncurves: [{{{BICM}, input: {{kind: points, file: points.txt}}}}]")
    assert "2 points" in run("check", path).stderr
    write("sub/points.txt", "1 0\n-1 0\n0 1\n0 -1\n")
    assert rateplot.load_spec(path).compute()["curve-1"].rate_bits[0] == pytest.approx(2)


@pytest.mark.parametrize(
    "text, words",
    [
        ("1,1\n1,-1\n1,1\n-1,-1\n", "points 1 and 3 are equal"),
        ("1,1,0\n1,-1,1\n-1,1,1\n-1,-1,2\n", "points 2 and 3 have the same label"),
        ("1,1,1,-1\n1,-1,-1,1\n-1,1,1,1\n-1,-1,-1,-1\n", "4 dimensions"),
        ("1+1j,1-1j\n1-1j,1+1j\n", "4 dimensions"),
        ("1,1\n1,-1\n-1,1\n", r"2\^m"),
        ("1.5,1.5\n1.5,(0.5)\n2.5,1.5\n3.5,1.5\n", "points.csv:2"),
        ("1,1\n1,x\n-1,1\n-1,-1\n", "points.csv:2"),
        ("".join(f"{n}.5,1\n" for n in range(257)), "limit of 256"),
    ],
    ids=lambda text: text[:12],
)
def test_faults_are_named(text, words):
    with pytest.raises(rateplot.InputError, match=words):
        scenario(BICM, input={"kind": "points", "file": write("points.csv", text)})
