"""Helpers that several test files share."""

import csv
import io
import itertools
import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import yaml
from click.testing import CliRunner

import rateplot
from rateplot.cli import cli
from rateplot.curves.explain.words import explanation_of
from rateplot.extensions.simulation.check import simulate
from rateplot.picture.interactive import figure_of
from rateplot.picture.render import render, scene_of
from rateplot.picture.sketch import sketch
from rateplot.spec.load import read_figure
from rateplot.tables.compute import tables_of

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
FIGURES = [f"oof{n}" for n in range(1, 5)] + [f"rf{n}" for n in range(1, 10)]
EXAMPLES = sorted((ROOT / "docs" / "examples").glob("*.yaml"))
COMMAND = [sys.executable, "-m", "rateplot"]
GROUPS = yaml.safe_load((DATA / "scenarios.yaml").read_text())
"""The reference scenarios with exact rates."""
SAMPLED = GROUPS.pop("sampled-matrices")
LOWER_BOUNDS = GROUPS.pop("blind-capacity")
CAPACITIES = GROUPS.pop("capacities")
AWGN = "fading: none, csir: full, rate: capacity"
CLEAN = """\
title: Café
snr_db: [-10, 3]
curves:
  - id: mine
    fading: on-off
    csir: {kind: flipped, error: 0.125}
    rate: gmi
"""


def scenario(text, **more):
    """A scenario from the inside of a YAML mapping."""
    return rateplot.Scenario(**yaml.safe_load("{" + text + "}") | more)


def bits(text, snr_db, **more):
    return scenario(text, **more).rates(snr_db).rate_bits


def simulated(chosen, snr_db, samples=30_000):
    """The simulation's verdict."""
    return simulate(chosen, chosen.rates(snr_db), samples, seed=2).verdict


@cache
def figure(name):
    return rateplot.load_spec(ROOT / "specs" / f"{name}.yaml")


@cache
def drawing(name):
    return tables_of(read_figure(ROOT / "specs" / f"{name}.yaml", {}))


@cache
def example(name):
    return tables_of(read_figure(ROOT / "docs" / "examples" / f"{name}.yaml", {}))


def typed_in(scenario, point):
    """The rate that `explain` gives a formula for, as a `formula` curve at one point; None if it gives none."""
    told = explanation_of(scenario.plan)
    if not told.formula:
        return None
    params = {symbol: float(point.parameters[column][0]) for symbol, column in told.columns.items()} | told.params
    has_a_mean = any("mean(" in text for text in (told.formula, *told.params.values()))
    curve = {"id": "a", "formula": told.formula, "fading": scenario.fading if has_a_mean else None}
    spec = {"params": params, "snr_db": point.snr_db, "curves": [{key: x for key, x in curve.items() if x}]}
    return rateplot.load_spec(spec).compute()["a"].rate_bits[0]


def run(*arguments, status=0):
    """Runs a command in this process. An exception that would have been a traceback fails the test."""
    result = CliRunner().invoke(cli, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def run_process(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([*COMMAND, *map(str, arguments)], text=True, timeout=120, **options)


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def cell_array(*items):
    cells = np.empty(len(items), object)
    for index, item in enumerate(items):
        cells[index] = item
    return cells


def save_as_version_7_3(path, variables):
    """As MATLAB lays it out. A dict is a structure, and an array of objects a cell array."""
    h5py = pytest.importorskip("h5py")

    def put(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for key, field in value.items():
                put(item, key, field)
        elif isinstance(value, str):
            item, kind = group.create_dataset(name, data=np.array([[ord(c)] for c in value], "u2")), "char"
        elif (value := np.atleast_2d(value)).dtype == object:
            hidden = file.require_group("#refs#")
            references = [put(hidden, f"cell{next(numbers)}", cell).ref for cell in value.T.flat]
            data = np.array(references, h5py.ref_dtype).reshape(value.T.shape)
            item, kind = group.create_dataset(name, data=data), "cell"
        elif not value.size:
            item, kind = group.create_dataset(name, data=np.array(value.shape, "u8")), "double"
            item.attrs["MATLAB_empty"] = 1
        else:
            parts = np.rec.fromarrays([value.T.real, value.T.imag], names="real,imag")
            item, kind = group.create_dataset(name, data=parts if np.iscomplexobj(value) else value.T), "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    with h5py.File(path, "w", userblock_size=512) as file:
        numbers = itertools.count()
        for name, value in variables.items():
            put(file, name, value)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def rows(source):
    return list(csv.DictReader(io.StringIO(source.read_text("utf-8") if isinstance(source, Path) else source)))


def tool(name):
    """Skips a test if a program is missing, except in CI, which installs them all."""
    return pytest.mark.skipif(not shutil.which(name) and not os.environ.get("CI"), reason=f"{name} is not installed")


def drawn(text):
    return tables_of(read_figure(write("figure.yaml", text), {}))


def pictured(tables):
    """The scene, and its matplotlib figure."""
    scene = scene_of(sketch(tables))
    return scene, figure_of(scene)


def rendered(tables, *formats):
    return render(sketch(tables), formats)[0]


def compiled(body):
    """pdflatex's log for an IEEEtran paper with the preamble that our files name."""
    preamble = r"\documentclass[conference]{IEEEtran}\usepackage{amsmath,amssymb,pgfplots}\pagestyle{empty}"
    write("paper.tex", preamble + r"\begin{document}" + body + "\n" + r"\end{document}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"], capture_output=True)
    log = Path("paper.log").read_text("latin-1")
    assert done.returncode == 0 and "Missing character" not in log, log[-1500:]
    return log
