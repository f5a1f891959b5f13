from itertools import permutations

import numpy as np
import pytest
from scipy.io import savemat
from scipy.optimize import brentq
from support import DATA, bits, run, scenario, simulated, write

import rateplot
from rateplot import load_spec
from rateplot.core.errors import RateplotWarning

H = 7 * np.random.default_rng(0).normal(size=(5, 10, 3, 2, 2)).view(complex)[..., 0]
"""By (sample, subcarrier, rx, tx)."""
UNIT = H.reshape(-1, 3, 2) / np.sqrt(np.mean(np.abs(H) ** 2))
GRAM = UNIT.conj().mT @ UNIT
JOINT = np.log2(np.linalg.det(np.eye(2) + 5 * GRAM).real)
"""At 10 dB."""


def measured(file="h.npy", antennas=None, text="rate: mi", **keys):
    fading = {"kind": "measured", "file": file, **keys}
    return scenario(f"csir: full, {text}", fading=fading, antennas=antennas or {"tx": 2, "rx": 3})


@pytest.mark.parametrize("order", list(permutations(range(4)))[::3])
def test_axes_in_any_order_and_any_format(order):
    h = H.transpose(order)
    np.save("h.npy", h)
    np.savez("h.npz", frequencies=np.arange(10.0), channel=h)
    np.savez("parts.npz", H_real=h.real, H_imag=h.imag)
    savemat("h.mat", {"H": h, "fc": 2.4e9})
    expected = -np.log2(np.linalg.inv(np.eye(2) + 5 * GRAM).diagonal(axis1=1, axis2=2).real).sum() / 50
    names = [["samples", "Subcarrier", "rx", "tx"][axis] for axis in order]
    for file in ("h.npy", "h.npz", "parts.npz", "h.mat"):
        by_size, by_name = (
            measured(file, {"tx": 2, "rx": 3, "receiver": "mmse"}),
            measured(file, {"receiver": "mmse"}, axes=names),
        )
        assert by_size.rates(10).rate_bits == pytest.approx(expected, rel=1e-13)
        assert by_name.rates(10).rate_bits == pytest.approx(expected, rel=1e-13)


def test_every_rate_is_exact_for_the_samples():
    np.save("h.npy", H)
    rising = np.sort(JOINT)
    for text, expected in {
        "rate: mi": JOINT.mean(),
        "rate: {kind: outage-capacity, probability: 0.1}": rising[5],
        "rate: {kind: outage-capacity, probability: 0}": rising[0],
        "rate: {kind: outage-probability, bits: 7}": 7 * np.mean(JOINT >= 7),
        "rate: {kind: throughput, bits: optimal}": max(rate * np.mean(rate <= JOINT) for rate in JOINT),
    }.items():
        point = measured(text=text).rates(10)
        assert point.rate_bits == pytest.approx(expected, rel=1e-11) and point.error_bits < 1e-9 * expected
        assert simulated(measured(text=text), 10) == "agrees"

    gains, filling = np.linalg.eigvalsh(GRAM), measured(text="csit: full, rate: capacity")
    level = brentq(lambda level: np.maximum(level - 1 / gains, 0).sum() / 50 - 0.1, 0, 9, xtol=1e-15)
    expected = [np.log2(np.maximum(level * gains, 1)).sum() / 50, np.log1p(50e-10 * gains.max()) / np.log(2) / 50]
    np.testing.assert_allclose(filling.rates([-10, -100]).rate_bits, expected, rtol=1e-12)


def test_one_receive_array_and_skipped_matrices():
    np.save("h.npy", H[..., 0])
    np.save("gains.npy", (np.abs(H[..., 0]) ** 2).sum(axis=2).ravel()[1:])
    expected = bits("fading: {kind: measured, file: gains.npy}, csir: full, rate: mi", 3, gain_db=10 * np.log10(3))
    found = bits("fading: {kind: measured, file: h.npy, axes: [sample, time, rx], skip: [1]}, csir: full, rate: mi", 3)
    assert found == pytest.approx(expected, rel=1e-12)


def test_the_line_says_which_axis_was_taken_for_which():
    np.save("h.npy", H[0, :, :2])
    spec = "curves: [{fading: {kind: measured, file: h.npy}, csir: full, rate: mi, antennas: {tx: 2, rx: 2}}]"
    said = run("check", write("a.yaml", spec)).stderr
    assert "10 x 2 x 2 with the axes [sample, rx, tx]" in said and "axis 2 is taken for rx and axis 3 for tx" in said
    assert "warning" not in said
    with pytest.warns(RateplotWarning, match=r"set `axes: \[sample, rx, tx\]`"):
        measured(antennas={"tx": 2, "rx": 2, "receiver": "zf"})
    savemat("h.mat", {"H": H[0, :2, :2]})
    with pytest.warns(RateplotWarning, match=r"several axes.*\[rx, tx, sample\]"):
        measured("h.mat", {"tx": 2, "rx": 2})


@pytest.mark.parametrize(
    "array, keys, cause",
    [
        (H[..., :1], {}, "no two axes of these sizes"),
        (H, {"axes": ["sample", "rx", "tx"]}, "names 3 axes"),
        (H, {"axes": ["sample", "sample", "tx", "rx"]}, "has 2 rx antennas, but `antennas` has 3"),
        (H, {"axes": ["sample", "rx", "rx", "tx"]}, "has 30 rx antennas"),
        (H, {"axes": ["sample", "sample", "rx", "complex"]}, "complex already"),
        (H.real, {"axes": ["sample", "complex", "rx", "tx"]}, "an axis of two real numbers"),
        (H.real, {"axes": ["sample", "path", "rx", "tx"], "unit": "db"}, "adds up values of H"),
        (H, {"axes": ["sample", "user", "rx", "tx"]}, "not allowed"),
        (np.where(H[0, 0, 1, 0] == H, np.nan, H), {}, "entry 1.*not a finite number; `missing: nan`"),
        (0 * H, {}, "largest entry"),
        (H[:0], {}, "no samples"),
    ],
)
def test_bad_files(array, keys, cause):
    np.save("h.npy", array)
    with pytest.raises(rateplot.InputError, match=cause):
        measured(**keys)


def test_doubtful_files():
    with pytest.raises(rateplot.InputError, match="a table cannot"):
        measured(str(write("h.csv", "gain\n1\n2\n")))
    np.save("h.npy", np.abs(H))
    with pytest.warns(RateplotWarning, match="numbers are real"):
        measured()
    np.save("h.npy", H)
    with pytest.warns(RateplotWarning, match="pooled as single gains"):
        measured(antennas={"rx": 1})
    with pytest.warns(RateplotWarning, match="`unit` has no effect"):
        measured(unit="db")


TWO_BY_TWO = {"rx": 2, "tx": 2}


@pytest.mark.parametrize(
    "name, keys, antennas, expected, warning",
    [
        ("two-antennas.npy", {}, {"rx": 2}, 3.118363, ""),
        ("two-antennas.npy", {"axes": ["sample", "rx"]}, {}, 3.118363, ""),
        ("two-antennas.npy", {}, {"rx": 2, "combining": "selection"}, 2.534084, ""),
        ("paths.mat", {}, TWO_BY_TWO, 5.571205, "`axes: [sample, sample, rx, tx]`"),
        ("paths.mat", {"axes": ["sample", "path", "tx", "rx"]}, {}, 5.337011, ""),
        ("re-im-axis.mat", {}, {"rx": 3, "tx": 4}, 7.895615, "[sample, rx, tx, complex]"),
        ("re-im-axis.mat", {"axes": ["sample", "rx", "tx", "complex"]}, {}, 8.240424, ""),
        ("two-users.npy", {"axes": ["sample", "tx", "tx", "rx"]}, {}, 11.899057, ""),
        ("cells.mat", {}, TWO_BY_TWO, 5.953144, ""),
        ("nan-user.npy", {"missing": "nan"}, TWO_BY_TWO, 5.076305, ""),
    ],
)
def test_arrays_as_simulators_save_them(name, keys, antennas, expected, warning):
    fading = {"kind": "measured", "file": DATA / "inputs" / name, **keys}
    spec = load_spec({"curves": [{"fading": fading, "antennas": antennas, "csir": "full", "rate": "mi"}]})
    told = "\n".join(spec.warnings)
    assert spec.curves[0].scenario.rates(10).rate_bits == pytest.approx(expected, abs=1e-6)
    assert warning in told and bool(told) == bool(warning)


@pytest.mark.parametrize("combining", ["mrc", "egc", "selection"])
def test_antennas_that_were_measured_together_are_combined_together(combining):
    h = UNIT[..., 0] / np.sqrt(np.mean(np.abs(UNIT[..., 0]) ** 2))
    gains = {"mrc": (abs(h) ** 2).sum(1), "egc": abs(h).sum(1) ** 2 / 3, "selection": abs(h).max(1) ** 2}[combining]
    np.save("h.npy", h)
    np.savetxt("h.csv", 20 * np.log10(np.abs(h)), delimiter=",", header="gain1_db,gain2_db,gain3_db", comments="")
    for file in ("h.npy", "h.csv"):
        antennas = {"rx": 3, "combining": combining}
        assert measured(file, antennas).rates(10).rate_bits == pytest.approx(np.log2(1 + 10 * gains).mean(), rel=1e-12)
    assert simulated(measured(antennas=antennas, text="rate: mi, input: qpsk"), 0) == "agrees"


def test_transmit_antennas_that_were_measured_together():
    h = UNIT[..., 0] / np.sqrt(np.mean(np.abs(UNIT[..., 0]) ** 2))
    np.save("h.npy", h)
    for chosen in (measured(antennas={"tx": 3}), measured(antennas={"rx": 1}, axes=["sample", "tx"])):
        expected = np.log2(1 + 10 / 3 * (np.abs(h) ** 2).sum(axis=1)).mean()
        assert chosen.rates(10).rate_bits == pytest.approx(expected, rel=1e-12) and simulated(chosen, 10) == "agrees"
    with pytest.raises(rateplot.InputError, match="equal powers"):
        measured(antennas={"tx": 3}, text="rate: capacity")


def test_axes_without_antennas_give_the_law_of_independent_branches():
    np.save("h.npy", np.array([[1, 1j], [3, -3]]))
    found = measured(antennas={"rx": 2}, axes=["sample", "time"]).rates(0).rate_bits
    assert found == pytest.approx(np.log2(1 + np.array([2, 10, 10, 18]) / 5).mean(), rel=1e-12)
