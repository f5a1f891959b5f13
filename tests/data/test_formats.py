"""Files that people really have, with rates at 10 dB from a separate implementation."""

import sys

import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import eye_array
from support import DATA, bits, cell_array, run, save_as_version_7_3, scenario, simulated, write

import rateplot
from rateplot import load_spec

pytestmark = pytest.mark.usefixtures("folder")
INPUTS = DATA / "inputs"
AWGN = {"fading": "none", "csir": "full", "rate": "mi"}


def rate_and_warnings(**curve):
    spec = load_spec({"curves": [AWGN | curve]})
    return spec.curves[0].scenario.rates(10).rate_bits[0], "\n".join(spec.warnings)


def points_in(file, **keys):
    spec = load_spec({"curves": [AWGN], "data": {"file": file, **keys}})
    return [spec.data[0].x.tolist(), spec.data[0].y.tolist()], "\n".join(spec.warnings)


@pytest.mark.parametrize(
    "name, keys, expected, warning",
    [
        ("camel-amp.csv", {}, 2.747539, "`quantity: amplitude`"),
        ("comment-ints.csv", {"unit": "db", "quantity": "loss", "column": 2}, 2.982666, ""),
        ("line-break.csv", {}, 3.348131, ""),
        ("hash-names.csv", {"column": "gain"}, 3.319939, ""),
        ("link.s2p", {"column": 4, "unit": "db"}, 2.982666, ""),
        ("matrix.mat", {}, 2.787303, "`axes: [sample, sample]`"),
        ("matrix.mat", {"axes": ["sample", "time"]}, 2.787303, ""),
        ("unsigned-rssi.csv", {}, 2.198838, "`unit: db` with `quantity: loss`"),
        ("unsigned-rssi.csv", {"unit": "db", "quantity": "loss"}, 2.198838, ""),
        ("unsigned-rssi.csv", {"unit": "linear"}, 3.448033, ""),
        ("db-matrix.mat", {}, 2.884244, "`axes: [sample, sample]`"),
        ("records.npz", {}, 3.221081, ""),
        ("nested.mat", {}, 3.221081, ""),
        ("nested.mat", {"column": "run.link.gain"}, 3.221081, ""),
        ("re-im.s2p", {"column": [4, 5]}, 2.861696, ""),
        ("two-line-header.csv", {}, 3.095914, ""),
    ],
)
def test_gains(name, keys, expected, warning):
    found, told = rate_and_warnings(fading={"kind": "measured", "file": INPUTS / name, **keys})
    assert found == pytest.approx(expected, abs=1e-6) and warning in told and bool(told) == bool(warning)


@pytest.mark.parametrize(
    "name, keys, rate, expected, warning",
    [
        ("polar.csv", {}, "mi", 1.993513, ""),
        ("pam-prob.csv", {}, "mi", 1.70408, "`columns: [i, probability]`"),
        ("pam-prob.csv", {"columns": ["i", "probability"]}, "mi", 1.70408, ""),
        ("pam-prob.csv", {"columns": ["i", "q"]}, "mi", 1.868610, ""),
        ("comment-spaces.txt", {}, "mi", 1.993513, ""),
        ("comment-spaces.txt", {}, "bicm", 1.993513, "`labels`"),
        ("merged.csv", {}, "bicm", 1.49411, ""),
    ],
)
def test_constellations(name, keys, rate, expected, warning):
    found, told = rate_and_warnings(input={"kind": "points", "file": INPUTS / name, **keys}, rate=rate)
    assert found == pytest.approx(expected, abs=1e-5) and warning in told and bool(told) == bool(warning)


def test_equal_points_are_one_point_with_two_labels():
    merged = {"kind": "points", "file": INPUTS / "merged.csv"}
    ternary = {"kind": "points", "values": [-1, 0, 1], "probabilities": [0.25, 0.5, 0.25]}
    text = "fading: rayleigh, csir: full, rate: mi"
    assert bits(text, [0, 20], input=merged) == pytest.approx(bits(text, [0, 20], input=ternary), rel=1e-10)
    assert scenario(text, input=merged).wideband().rate_limit_bits == pytest.approx(1.5)
    assert simulated(scenario(text, input=merged, rate="bicm"), 8) == "agrees"


@pytest.mark.parametrize(
    "labels", ["0\n1\n3\n2\n", "0 1 3 2\n", "0 0\n0 1\n1 1\n1 0\n", "n,bits\n1,00\n2,01\n3,11\n4,10\n"]
)
def test_labels_in_a_second_file(labels):
    points = {"kind": "points", "values": ["1", "j", "-1", "-j"], "labels": {"file": write("labels.txt", labels)}}
    assert rate_and_warnings(input=points, rate="bicm") == (pytest.approx(1.993513, abs=1e-6), "")


@pytest.mark.parametrize(
    "name, count, warning",
    [
        ("modcod.csv", 2, "'Spectral efficiency' is drawn, and not 'Rate'"),
        ("object.mat", 3, ""),
        ("octave-range.txt", 3, ""),
    ],
)
def test_points(name, count, warning):
    (x, y), told = points_in(INPUTS / name)
    assert len(x) == count and warning in told and bool(told) == bool(warning)
    assert name != "modcod.csv" or y == [0.99, 2.23]
    assert name != "octave-range.txt" or x == [0, 2, 4]


@pytest.mark.parametrize("axis, column", [("ebn0_db", "snr_db"), ("snr_db", "ebn0_db")])
def test_a_point_of_the_rate_0_is_left_out_where_it_has_no_place(axis, column):
    file = write("p.csv", f"{column},rate\n-5,0\n3,1\n")
    spec = load_spec({"curves": [AWGN], "axes": {"x": {"quantity": axis}}, "data": str(file)})
    (warning,) = spec.warnings
    assert (spec.data[0].x, spec.data[0].y) == (3, 1) and "p.csv:2: at the rate 0" in warning and "left out" in warning


@pytest.mark.parametrize("keys", [{}, {"decimal": "comma"}])
def test_a_workbooks_numbers_are_not_read_as_text(keys):
    pytest.importorskip("openpyxl")
    found = rate_and_warnings(fading={"kind": "measured", "file": INPUTS / "mixed.xlsx", **keys})
    assert found == (pytest.approx(3.139063, abs=1e-6), "")


def test_two_readings_are_named_and_keys_settle_them():
    with pytest.raises(rateplot.InputError, match="`column`.*`decimal: comma`"):
        rate_and_warnings(fading={"kind": "measured", "file": INPUTS / "comment-ints.csv", "unit": "db"})
    law = {"kind": "measured", "file": write("g.txt", "# run\n0,5\n1,5\n")}
    assert rate_and_warnings(fading=law | {"decimal": "comma"}) == (pytest.approx(np.log2(6 * 16) / 2), "")
    assert "`delimiter: comma`" in rate_and_warnings(fading=law | {"column": 1})[1]
    assert points_in(write("p.txt", "ebn0:rate\n1.234,5:2\n"), delimiter=":", decimal=",") == ([[1234.5], [2]], "")
    assert points_in(write("p.txt", "ebn0;rate\n1,234;2\n"), decimal="point") == ([[1234], [2]], "")
    assert "`sheet` has no effect" in points_in("p.txt", decimal="comma", sheet=1)[1]


@pytest.mark.parametrize("compressed", [False, True])
def test_the_limit_counts_what_is_loaded(compressed):
    large = np.zeros(2_500_000)
    others = {"sparse": eye_array(30_000).tocsc(), "cell": np.array([large, "text"], dtype=object)}
    savemat(
        "a.mat",
        {"ebn0": [0, 2], "rate": [1, 2], "sparse": others["sparse"]} | (others if compressed else {}),
        do_compression=compressed,
    )
    assert points_in("a.mat") == ([[0, 2], [1, 2]], "")
    savemat("a.mat", {"run": {"ebn0": large, "rate": [1, 2]}}, do_compression=True)
    with pytest.raises(rateplot.InputError, match="limit"):
        points_in("a.mat")


def many_references(path):
    h5py = pytest.importorskip("h5py")
    with h5py.File(path, "w") as file:
        array = file.create_group("#refs#").create_dataset("a", data=np.ones(100_000))
        file.create_dataset("rate", data=np.array([array.ref] * 1000, h5py.ref_dtype))


@pytest.mark.parametrize(
    "name, save",
    [
        ("a.mat", lambda path: savemat(path, {"a": {"b": {"rate": np.ones(2_500_000, "u1")}}}, do_compression=True)),
        ("a.mat", lambda path: savemat(path, {"rate": cell_array(np.ones(100_000), *[np.ones(0)] * 100)})),
        ("a.mat", many_references),
        ("a.npz", lambda path: np.savez_compressed(path, log=np.zeros(1_200_000, [("ebn0", "u1"), ("rate", "u1")]))),
    ],
    ids=["bytes in a structure", "empty cells", "references", "records"],
)
def test_the_limit_counts_what_nested_data_expands_to(name, save):
    save(name)
    with pytest.raises(rateplot.InputError, match="limit of 16 MiB"):
        points_in(name)


class Marker:
    def __reduce__(self):
        return open, ("unpickled", "w")


@pytest.mark.parametrize(
    "save",
    [
        lambda: np.save("a.npy", cell_array(Marker(), Marker())),
        lambda: np.save("a.npy", np.array([(1.0, Marker())] * 2, [("gain", float), ("note", object)])),
        lambda: np.savez("a.npz", gain=cell_array(Marker(), Marker())),
        lambda: np.savez("a.npz", log=np.array([(1.0, Marker())] * 2, [("gain", float), ("note", object)])),
    ],
)
@pytest.mark.parametrize("keys", [{}, {"column": "gain"}])
def test_nothing_pickled_is_loaded(save, keys, folder):
    save()
    (file,) = folder.iterdir()
    with pytest.raises(rateplot.InputError, match="pickled"):
        rate_and_warnings(fading={"kind": "measured", "file": file, **keys})
    assert list(folder.iterdir()) == [file]


@pytest.mark.parametrize("save", [savemat, save_as_version_7_3])
def test_a_path_chooses_among_structures_and_points_are_found_in_them(save):
    runs = {"near": {"gain": np.array([1.0, 3])}, "far": {"gain": np.array([1.0, 1, 4])}}
    save("a.mat", {"run": runs, "t": np.arange(9.0), "results": {"qpsk": {"ebn0": np.ones(2), "rate": np.ones(2)}}})
    fading = {"kind": "measured", "file": "a.mat"}
    for column in ("run.near.gain", "Near.Gain"):
        assert rate_and_warnings(fading=fading | {"column": column}) == (pytest.approx(np.log2(6 * 16) / 2), "")
    with pytest.raises(rateplot.InputError, match="'run.(near|far).gain' or 'run.(near|far).gain'"):
        rate_and_warnings(fading=fading | {"column": "gain"})
    assert points_in("a.mat") == ([[1, 1], [1, 1]], "")


def test_cells_of_unequal_vectors_are_joined_and_unequal_matrices_refused():
    savemat("a.mat", {"gain": cell_array(np.array([1.0, 3]), np.array([3.0, 1, 1, 3]))})
    assert rate_and_warnings(fading={"kind": "measured", "file": "a.mat"}) == (pytest.approx(np.log2(6 * 16) / 2), "")
    savemat("a.mat", {"H": cell_array(np.ones((2, 2)), np.ones((2, 3)))})
    with pytest.raises(rateplot.InputError, match="cells must have equal shapes"):
        rate_and_warnings(fading={"kind": "measured", "file": "a.mat"})


def test_the_sheets_of_a_workbook():
    book = pytest.importorskip("openpyxl").Workbook()
    for title, rate in (("First", 1), ("Second", 2)):
        (sheet := book.create_sheet(title)).append(["ebn0", "rate"])
        sheet.append([3, rate])
    book.save("a.xlsx")
    assert points_in("a.xlsx") == ([[3], [1]], "a.xlsx: the sheet 'First' is read, and not 'Second'; set `sheet`")
    assert points_in("a.xlsx", sheet="second") == points_in("a.xlsx", sheet=3) == ([[3], [2]], "")


@pytest.mark.parametrize(
    "library, content",
    [("openpyxl", b"PK\3\4 xl/workbook.xml"), ("h5py", b"MATLAB 7.3".ljust(512) + b"\x89HDF")],
    ids=["xlsx", "mat"],
)
def test_without_the_extra_a_message_says_how_to_get_it(library, content, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    assert "rateplot[formats]" in run("gmi", write("a.dat", content), status=2).stderr
