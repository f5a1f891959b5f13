import numpy as np
import pytest
from scipy.io import savemat
from support import DATA, bits, run, scenario, write

import rateplot

pytestmark = pytest.mark.usefixtures("folder")
GAINS = np.array([0.2, 1.5, 0.7, 1.6])
H = np.sqrt(GAINS) * (0.6 + 0.8j)
LEVELS = "-60.5\n-63\n-70\n-57\n"


def capacity(gains):
    return np.log2(1 + 10 * gains / gains.mean()).mean()


def read(file, options=""):
    """The capacity at 10 dB, and the lines on standard error."""
    fading = f"{{kind: measured, file: '{file}', {options}}}"
    result = run("rate", "--fading", fading, "--csir", "full", "--rate", "capacity", "--snr-db", 10, "--csv")
    return float(result.stdout.split(",")[-2]), result.stderr.splitlines()


@pytest.mark.parametrize(
    "name, options, expected, warning",
    [
        ("pandas-series.csv", "unit: db", 2.9827, "csv:1: this 0 is taken for a header"),
        ("pandas-series.csv", "unit: db, header: true", 2.9827, None),
        ("r-table.txt", "", 3.1681, None),
        ("octave-text.txt", "", 3.2593, None),
        ("camel-case.csv", "", 3.2593, None),
        ("comment-with-db.txt", "", 3.1681, "txt:1: this text speaks of dB"),
        ("comment-with-db.txt", "unit: linear", 3.1681, None),
        ("path-loss.csv", "", 2.9827, "sounds like a loss"),
        ("path-loss.csv", "quantity: loss", 2.9827, None),
        ("network-analyser.csv", "column: S21(DB)", 2.9827, None),
        ("network-analyser.csv", "column: 2", 2.9827, None),
        ("complex-gains.csv", "", 3.1681, None),
    ],
)
def test_files_of_other_programs(name, options, expected, warning):
    found, (summary, *warnings) = read(DATA / "inputs" / name, options)
    assert found == pytest.approx(expected, abs=5e-5)
    assert name in summary and "4 rows" in summary and "scaled by" in summary
    assert [warning in line for line in warnings] == ([True] if warning else [])


def lines(*columns, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


@pytest.mark.parametrize(
    "name, save",
    [
        ("row.csv", "0.2,1.5,0.7,1.6\n"),
        ("row.txt", "0.2 1.5 0.7 1.6"),
        ("row.csv", "gain;0,2;1,5;0,7;1,6\n"),
        ("pandas.csv", ",0\n" + lines(range(4), GAINS)),
        ("r.csv", '"","x"\n' + lines([f'"{n}"' for n in range(1, 5)], GAINS)),
        ("r.tsv", "x\n" + lines(range(1, 5), GAINS, mark="\t")),
        ("r.txt", "gain\n" + lines(range(1, 5), GAINS, mark=" ")),
        ("indexed.dat", lines(range(1, 5), GAINS, mark=" ")),
        ("parts.csv", "t,h_re,h_im\n" + lines(range(5, 9), H.real, H.imag)),
        ("parts.csv", "I;Q\n" + lines(H.real, H.imag, mark=";")),
        ("complex.txt", lines(H)),
        ("units.csv", "Time,Gain\n[s],[dB]\n" + lines(range(4), 10 * np.log10(GAINS))),
        ("feedback.csv", "feedback\n" + lines(GAINS)),
        ("ascii.mat", lines([f"   {gain:.7e}" for gain in GAINS])),
        ("a.npy", lambda path: np.save(path, GAINS[None])),
        ("a.npy", lambda path: np.save(path, H)),
        ("a.npy", lambda path: np.save(path, np.rec.fromarrays([GAINS + 1, GAINS], names="t,gain"))),
        ("a.npz", lambda path: np.savez(path, GAINS)),
        ("a.npz", lambda path: np.savez(path, t=GAINS + 1, gain_dB=10 * np.log10(GAINS), notes={})),
        ("a.mat", lambda path: savemat(path, {"H": H, "fs": 1e6, "site": "roof"})),
    ],
)
def test_the_same_gains_in_other_forms(name, save):
    save(name) if callable(save) else write(name, save)
    found, told = read(name)
    assert found == pytest.approx(capacity(GAINS), rel=1e-12)
    # A name that is not on the list gets a warning.
    assert ["`quantity: power`" in line for line in told[1:]] == [True] * (name in ("r.csv", "r.tsv", "feedback.csv"))


@pytest.mark.parametrize(
    "text, cause, key",
    [
        ("gain_db\n-60.5\n-63\n-999\n-70\n-57\n", "g.csv:4: -999 looks like a code", "missing: -999"),
        ("gain_db\n9999\n" + LEVELS + "9999\n", "g.csv:2: 9999 looks like a code", "missing: 9999"),
        ("gain_db\n-60.5\n-63\n0\n-70\n-57\n", "g.csv:4: this one sample carries 100.0%", "skip: [4]"),
        ("gain_db\n" + LEVELS + "\n-62.625\n", "g.csv:7: this value is the mean", "skip: [7]"),
        (
            "t,gain_db\n" + lines(range(4), LEVELS.split()) + "Average,-62.6\n",
            "g.csv:6: this row, 'Average'",
            "skip: [6]",
        ),
        ("# measured on the roof, all values in dBm\n" + LEVELS, "g.csv:1: this text speaks of dB", "unit: db"),
        ("RSRP (dBm)\n" + LEVELS.replace("-", ""), "without the minus", "quantity: loss"),
        ("envelope\n" + lines(10 ** (np.array(LEVELS.split(), float) / 20)), "may hold |H|", "quantity: amplitude"),
    ],
)
def test_a_doubt_names_the_line_and_the_key_that_settles_it(text, cause, key):
    _, (_, warning) = read(write("g.csv", text))
    assert cause in warning and f"`{key}`" in warning
    found, told = read("g.csv", key)
    assert found == pytest.approx(capacity(10 ** (np.array(LEVELS.split(), float) / 10))) and len(told) == 1


def test_an_snr_without_a_unit_may_be_in_decibels():
    found, (_, warning) = read(write("g.csv", "SNR\n" + lines(GAINS)))
    assert found == pytest.approx(capacity(GAINS)) and "set `unit`" in warning


def test_an_accountants_brackets_are_no_complex_numbers():
    with pytest.raises(rateplot.InputError, match="g.csv:2: .*'\\(60.5\\)'"):
        bits(
            "csir: full, rate: mi",
            0,
            fading={"kind": "measured", "file": write("g.csv", "t,gain_db\n5,(60.5)\n7,(63)\n")},
        )


def test_a_first_gain_of_0_stays_a_sample():
    found, (_, warning) = read(write("g.csv", "0\n1.5\n2.5\n"))
    assert found == pytest.approx(capacity(np.array([0, 1.5, 2.5]))) and "`header: true`" in warning


def test_plain_samples_raise_no_doubt():
    for seed in range(30):
        gains = np.random.default_rng(seed).exponential(size=50 * 2 ** (seed % 6))
        assert len(read(write(f"{seed}.csv", "gain_db\n" + lines((10 * np.log10(gains)).round(1))))[1]) == 1


def test_python_gets_the_warnings_too():
    with pytest.warns(UserWarning, match="sounds like a loss"):
        bits("csir: full, rate: mi", 0, fading={"kind": "measured", "file": DATA / "inputs" / "path-loss.csv"})
    law = {"kind": "discrete", "gains": [0.8333, 83.33, 333.33], "probabilities": [0.1, 0.5, 0.4]}
    with pytest.warns(UserWarning, match="divided by their mean, 175.08"):
        rateplot.Scenario(fading=law, csir="full", csit="full", power={"kind": "tci", "threshold": 83.33}, rate="mi")


@pytest.mark.parametrize("lowest, warns", [(-135, False), (-160, True)])
def test_a_value_far_below_all_others_is_suspect_though_it_is_no_usual_code(lowest, warns, folder):
    write("g.csv", f"gain_db\n-70\n-75\n-72\n{lowest}\n-80\n-71\n")
    fading = scenario("csir: full, rate: mi", fading={"kind": "measured", "file": "g.csv"}).fading
    assert any("missing: " in text for text in fading.readings[0].warnings) == warns
