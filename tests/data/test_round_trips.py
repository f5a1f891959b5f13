"""Tables of a known meaning, written by real writers. Reading gives the same numbers, or a message.

`PYTHONPATH=tests python tests/data/test_round_trips.py 5000` runs that many, and counts the outcomes.
"""

import csv
import os
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat
from support import save_as_version_7_3

import rateplot
from rateplot import load_spec

NOTES = ["ok", "", "moved antenna\n5, 6 were bad", 'a "fine" run', "see 1,5; 2", "rain 12 mm", "a|b", "# odd"]
TITLES = ["corridor run", "Run 7", "Results, 2024", "my points", "gain", "3 antennas, 12 m", "date: 2024-05-01", "a;b"]


def drawn_table(dice):
    """What it is for, its columns by name, and the numbers that it means."""
    count, digits = dice.choice([3, 4, 5, 8, 30, 90]), dice.choice([0, 1, 2, 3, 6])

    def column(low, high):
        return [round(dice.uniform(low, high), digits) if digits else dice.randint(low, high) for _ in range(count)]

    use = dice.choice(["gains", "gains", "data", "points"])
    if use == "gains":
        name, values = dice.choice([("gain", column(1, 9)), ("Gain (dB)", column(-20, 5)), ("gaindB", column(3, 30))])
        gains = np.array(values, float) if name == "gain" else 10 ** (np.array(values) / 10)
        return use, {name: values}, np.unique(gains / gains.mean())
    if use == "data":
        x, y = column(-3, 12), column(1, 6)
        return use, {dice.choice(["ebn0_db", "Eb/N0 (dB)"]): x, dice.choice(["rate", "rate_bits"]): y}, np.array([x, y])
    i, q = [value + 20 * n - 10 * count for n, value in enumerate(column(0, 9))], column(-9, 9)
    q[0] = -1
    points = np.array(i) + 1j * np.array(q)
    return use, {"I": i, "Q": q}, points / np.sqrt(np.mean(np.abs(points) ** 2))


def with_other_columns(dice, table, *, text):
    count = len(next(iter(table.values())))
    before = dice.choice(
        [{}, {}, {"n": list(range(count))}, {"when": [f"1 May 2024 10:{n % 60:02}" for n in range(count)]}]
    )
    after = dice.choice([{}, {"note": [dice.choice(NOTES) for _ in range(count - 1)] + ["last"]}])
    return before | table | after if text else table


def by_csv(dice, table):
    delimiter = dice.choice(",;\t|")
    decimal, table = dice.choice("..,"), with_other_columns(dice, table, text=True)
    with open("t.csv", "w", newline="", encoding=dice.choice(["utf-8", "utf-8-sig", "utf-16"])) as file:
        file.write(dice.choice(["", "", f"# {dice.choice(TITLES)}\n", f"{dice.choice(TITLES[:4])}\n\n"]))
        writer = csv.writer(file, delimiter=delimiter, quoting=dice.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
        writer.writerow(table)
        for row in zip(*table.values(), strict=True):
            writer.writerow([cell if isinstance(cell, str) else str(cell).replace(".", decimal) for cell in row])
            file.write(dice.choice([""] * 30 + ["\n", "# pause, 1,5 s\n"]))
    return "t.csv", True


def by_savetxt(dice, table):
    delimiter, named = dice.choice(" ,\t;"), dice.random() < 0.6
    header = delimiter.join(table) if named else dice.choice(["", *TITLES])
    header = dice.choice(["", "made by hand\n"]) + header
    np.savetxt(
        "t.txt", np.transpose([*table.values()]), dice.choice(["%.18e", "%.9g", "%14.7f"]), delimiter, header=header
    )
    return "t.txt", named


def by_pandas(dice, table):
    pandas, named = pytest.importorskip("pandas"), dice.random() < 0.8
    frame = pandas.DataFrame(with_other_columns(dice, table, text=named))
    sep, decimal = dice.choice([(",", "."), (";", ","), ("\t", "."), (" ", "."), ("\t", ","), (",", ",")])
    frame.to_csv("t.csv", sep=sep, decimal=decimal, header=named, index=dice.random() < 0.5)
    return "t.csv", named


def by_openpyxl(dice, table):
    book, table = pytest.importorskip("openpyxl").Workbook(), with_other_columns(dice, table, text=True)
    sheet = dice.choice([book.active, book.create_sheet("Run 2")])
    margin = dice.choice([[], [None]])
    for row in [*dice.choice([[], [[dice.choice(TITLES[:4])], []]]), list(table), *zip(*table.values(), strict=True)]:
        sheet.append([*margin, *row])
    book.save("t.xlsx")
    return "t.xlsx", True


def as_variables(dice, table):
    shape = dice.choice([(1, -1), (-1, 1)])
    names = {"Gain (dB)": "gain_dB", "Eb/N0 (dB)": "EbN0"}
    return {names.get(name, name): np.reshape(values, shape) for name, values in table.items()}


def by_savemat(dice, table):
    variables = as_variables(dice, table) | dice.choice([{}, {"site": "roof", "fs": 1e6}])
    savemat("t.mat", dice.choice([variables, {"run": variables}]), do_compression=dice.random() < 0.5)
    return "t.mat", True


def by_h5py(dice, table):
    save_as_version_7_3("t.mat", as_variables(dice, table) | {"site": "ro"})
    return "t.mat", True


WRITERS = [by_csv, by_csv, by_csv, by_savetxt, by_savetxt, by_pandas, by_pandas, by_openpyxl, by_savemat, by_h5py]


def read_back(use, file, keys):
    curve, more = {"fading": "none", "csir": "full", "rate": "mi"}, {}
    if use == "gains":
        curve["fading"] = {"kind": "measured", "file": file, **keys}
    elif use == "points":
        curve["input"] = {"kind": "points", "file": file}
    else:
        more["data"] = file
    spec = load_spec({"curves": [curve], **more})
    scenario = spec.curves[0].scenario
    if use == "data":
        return np.array([spec.data[0].x, spec.data[0].y]), spec.warnings
    return scenario.fading.values if use == "gains" else scenario.input.alphabet().points, spec.warnings


def outcome(seed):
    dice = random.Random(seed)
    use, table, meant = drawn_table(dice)
    file, named = dice.choice(WRITERS)(dice, table)
    try:
        found, told = read_back(use, file, {"unit": "db"} if not named and "dB" in next(iter(table)) else {})
    except rateplot.InputError as error:
        assert file in str(error)
        return "refused"
    if found.shape == meant.shape and np.allclose(found, meant, rtol=1e-9):
        return "the same, with a warning" if told else "the same"
    return "other numbers, with a warning" if told else "OTHER NUMBERS IN SILENCE"


@pytest.mark.parametrize("start", range(0, 400, 50))
def test_never_other_numbers_in_silence(start, folder):
    outcomes = {seed: outcome(seed) for seed in range(start, start + 50)}
    assert not [seed for seed, found in outcomes.items() if "SILENCE" in found]
    assert sum(found.startswith("the same") for found in outcomes.values()) >= 45


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as place:
        os.chdir(place)
        print(Counter(map(outcome, range(int(sys.argv[1])))))
        os.chdir(Path.home())
