"""Random channels, saved with their axes in any order and in any container. Reading gives their rate, or a message.

`PYTHONPATH=tests python tests/data/test_array_round_trips.py 3000` runs that many, and counts the outcomes.
"""

import os
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat
from support import cell_array, save_as_version_7_3

import rateplot
from rateplot import load_spec

NAMES_A_KEY = re.compile(r"`(axes|column|missing|quantity|unit)\b")


def one_of(random, *options):
    return options[random.integers(len(options))]


def drawn_channel(random, *, is_flat):
    """The array with the names of its axes, the samples first; the antennas; and the rate of mmse at 10 dB."""
    count = int(random.integers(3, 9))
    sizes = {"time": one_of(random, 1, 1, 3), "rx": one_of(random, 1, 2, 3), "tx": one_of(random, 1, 2, 4)}
    sizes |= {"user": one_of(random, 1, 1, 2), "path": one_of(random, 1, 1, 1, 3)}
    if is_flat:
        kept = one_of(random, *sizes)
        sizes = {name: size if name == kept else 1 for name, size in sizes.items()}
    array = random.normal(size=(count, *sizes.values(), 2)).view(complex)[..., 0] * 10 ** random.uniform(-6, 3)
    if random.random() < 0.3:
        array[one_of(random, np.s_[1], np.s_[1, 0, 0, 0, 0, 0])] = np.nan
    h = array.sum(axis=-1).reshape(-1, sizes["rx"], sizes["tx"] * sizes["user"])
    h = h[np.isfinite(h).all(axis=(1, 2))]
    h /= np.sqrt(np.mean(np.abs(h) ** 2))
    errors = np.linalg.inv(np.eye(h.shape[2]) + 10 / h.shape[2] * h.conj().mT @ h).diagonal(axis1=1, axis2=2).real
    names = ["sample", *(name.replace("user", "tx") for name, size in sizes.items() if size > 1)]
    return array.squeeze(), names, {"rx": h.shape[1], "tx": h.shape[2]}, -np.log2(errors).sum(axis=1).mean()


def permuted(random, array, names, fixed=0):
    """The first `fixed` axes stay in place."""
    order = [*range(fixed), *fixed + random.permutation(array.ndim - fixed)]
    return array.transpose(order), [names[axis] for axis in order]


def as_variables(random, array, names, fixed=0):
    """Whole, with an axis for the two parts, or as two arrays. The third result is their `column`."""
    form = one_of(random, "whole", "whole", "axis", "parts")
    if form == "axis":
        array, names = np.stack([array.real, array.imag], axis=-1), [*names, "complex"]
    array, names = permuted(random, array, names, fixed)
    if form == "parts":
        keys = one_of(random, ("H_re", "H_im"), ("a", "b"))
        return dict(zip(keys, (array.real, array.imag), strict=True)), names, list(keys)
    return {(key := one_of(random, "H", "channel")): array}, names, key


def within(parent, column):
    return [f"{parent}.{name}" for name in column] if isinstance(column, list) else f"{parent}.{column}"


def by_numpy(random, array, names):
    variables, names, column = as_variables(random, array, names)
    if len(variables) == 1 and random.random() < 0.5:
        np.save("t.npy", one_of(random, np.asfortranarray, np.ascontiguousarray)(variables[column]))
        return "t.npy", names, None
    one_of(random, np.savez, np.savez_compressed)("t.npz", fc=2.4e9, notes={}, **variables)
    return "t.npz", names, column


def by_records(random, array, names):
    variables, names, column = as_variables(random, array, names, fixed=1)
    link = [(key, value.dtype, value.shape[1:]) for key, value in variables.items()]
    records = np.zeros(len(array), [("t", int), ("link", link)])
    records["t"] = 10 + np.arange(len(array))
    for key, value in variables.items():
        records["link"][key] = value
    if random.random() < 0.5:
        np.save("t.npy", records)
        return "t.npy", names, within("link", column)
    np.savez("t.npz", log=records)
    return "t.npz", names, within("log.link", column)


def save_for_matlab(random, variables):
    variables = variables | {"fs": np.array(1e6), "site": "roof"}
    if random.random() < 0.5:
        savemat("t.mat", variables, do_compression=random.random() < 0.5)
    else:
        save_as_version_7_3("t.mat", variables)


def by_structures(random, array, names):
    variables, names, column = as_variables(random, array, names)
    for parent in one_of(random, [], ["run"], ["link", "run"]):
        variables, column = {parent: variables | {"fc": np.array(2.4e9)}}, within(parent, column)
    save_for_matlab(random, variables)
    return "t.mat", names, column


def by_cells(random, array, names):
    """A cell for each sample, which is empty if it is missing; or a structure in each."""
    variables, names, column = as_variables(random, array, names, fixed=1)
    samples = {key: [np.zeros((0, 0)) if np.isnan(each).all() else each for each in x] for key, x in variables.items()}
    if random.random() < 0.5:
        save_for_matlab(random, {key: cell_array(*each) for key, each in samples.items()})
        return "t.mat", names, column
    drops = [{key: each[index] for key, each in samples.items()} for index in range(len(array))]
    save_for_matlab(random, {"drops": cell_array(*drops)})
    return "t.mat", names, within("drops", column)


def by_workbook(random, array, names):
    book, table = pytest.importorskip("openpyxl").Workbook(), array.reshape(len(array), -1)
    in_parts = random.random() < 0.5
    numbers = range(1, table.shape[1] + 1)
    book.active.append(["n", *(f"h{n}{part}" for n in numbers for part in (("_re", "_im") if in_parts else [""]))])
    for index, row in enumerate(table):
        cells = [part for value in row.tolist() for part in ((value.real, value.imag) if in_parts else [value])]
        book.active.append([index, *(None if np.isnan(x) else x if in_parts else str(x) for x in cells)])
    book.save("t.xlsx")
    return "t.xlsx", names, None


WRITERS = [by_numpy, by_numpy, by_records, by_structures, by_structures, by_cells, by_cells, by_workbook]


def outcome(seed):
    """Half of the specs have every key that helps, and must give the rate without a word."""
    random = np.random.default_rng(seed)
    writer = one_of(random, *WRITERS)
    array, names, antennas, meant = drawn_channel(random, is_flat=writer is by_workbook)
    file, names, column = writer(random, array, names)
    keys = {"axes": names, "column": column, "missing": "nan" if np.isnan(array).any() else None}
    is_complete = seed % 2 == 0
    keys = {key: value for key, value in keys.items() if value and (is_complete or random.random() < 0.5)}
    antennas |= {"receiver": "mmse"} if antennas["tx"] > 1 else {}
    curve = {"fading": {"kind": "measured", "file": file, **keys}, "antennas": antennas, "csir": "full", "rate": "mi"}
    try:
        spec = load_spec({"curves": [curve]})
    except rateplot.InputError as error:
        return "refused" if NAMES_A_KEY.search(str(error)) and not is_complete else f"WRONGLY REFUSED: {error}"
    told = [text for text in spec.warnings if "counts as a sample unless" not in text]
    told = [text for text in told if file in text]
    if is_complete and told:
        return f"WRONGLY WARNED: {told}"
    if spec.curves[0].scenario.rates(10).rate_bits[0] == pytest.approx(meant, rel=1e-10):
        return "the same, with a warning" if told else "the same"
    return "another rate, with a warning" if any(map(NAMES_A_KEY.search, told)) else "WRONG IN SILENCE"


@pytest.mark.parametrize("start", range(0, 400, 50))
def test_the_clean_rate_or_a_message_that_names_the_key(start):
    outcomes = {seed: outcome(seed) for seed in range(start, start + 50)}
    assert {seed: found for seed, found in outcomes.items() if found.startswith("WRONG")} == {}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as place:
        os.chdir(place)
        outcomes = {seed: outcome(seed) for seed in range(int(sys.argv[1]))}
        print(Counter(outcomes.values()), [seed for seed, found in outcomes.items() if found.startswith("WRONG")])
        os.chdir(Path.home())
