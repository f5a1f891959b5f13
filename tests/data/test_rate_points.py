import numpy as np
import pytest
from scipy.io import savemat
from support import AWGN, DATA, run, write

import rateplot

pytestmark = pytest.mark.usefixtures("folder")
DIGITIZED = [[0.3, 1.4, 3.1], [0.5, 1, 1.5]]


def loaded(file, options=""):
    return rateplot.load_spec(write("s.yaml", f"data: {{file: '{file}', {options}}}\ncurves: [{{{AWGN}}}]"))


@pytest.mark.parametrize(
    "name, options, expected, warning",
    [
        ("es-no.csv", "x: Es/No (dB)", [[3.0103, 2.9897], [0.5, 2]], None),
        ("es-no.csv", "", [[3.0103, 2.9897], [0.5, 2]], None),
        ("digitized.csv", "", DIGITIZED, "nothing says what column 1 holds"),
        ("digitized.csv", "x: 1, y: 2, quantity: ebn0_db", DIGITIZED, None),
        ("digitized.csv", "quantity: snr_db", [[3.3103, 1.4, 1.3391], [0.5, 1, 1.5]], None),
        ("long-preamble.txt", "y: MI", [[0, 2], [0.48, 0.64]], None),
        ("missing-point.dat", "", [[3.0103, 3.4473], [0.5, 1.8]], "dat:3: this point lacks a number"),
    ],
)
def test_files_of_other_programs(name, options, expected, warning):
    spec = loaded(DATA / "inputs" / name, options)
    np.testing.assert_allclose([spec.data[0].x, spec.data[0].y], expected, atol=1e-4)
    assert [warning in text for text in spec.warnings] == ([True] if warning else [])


def test_a_digitizers_series_keep_their_labels():
    data = loaded(DATA / "inputs" / "digitized-two-series.csv").data
    assert [(each.label, each.x.tolist()) for each in data] == [("LDPC", [0.3, 1.4, 3.1]), ("Polar", [0.9, 2.0])]


@pytest.mark.parametrize(
    "name, save",
    [
        ("a.mat", lambda path: savemat(path, {"EbNo": DIGITIZED[0], "rate": DIGITIZED[1], "frames": 100})),
        ("a.mat", lambda path: savemat(path, {"results": DIGITIZED})),
        ("a.npy", lambda path: np.save(path, np.transpose(DIGITIZED))),
        ("a.npz", lambda path: np.savez(path, rate=[*DIGITIZED[1], np.nan], ebn0_db=[*DIGITIZED[0], 9])),
    ],
)
def test_arrays(name, save):
    save(name)
    (data,) = loaded(name).data
    np.testing.assert_allclose([data.x, data.y], DIGITIZED)


@pytest.mark.parametrize("command", ["check", "plot --format csv", "rate --snr-db 0", "wideband"])
def test_every_command_says_what_it_read(command):
    loaded(write("mine.csv", "snr_db,rate\n1,0.5\n4,1\n"))
    name, *options = command.split()
    assert run(name, "s.yaml", *options).stderr == (
        "read mine.csv: 2 rows, column 'snr_db': SNR in dB, from 1 to 4, converted to Eb/N0; "
        "column 'rate': rate in bits, from 0.5 to 1\n"
    )
