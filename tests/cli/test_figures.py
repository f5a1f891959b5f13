import errno
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import AWGN, FIGURES, ROOT, rows, run, run_process, write

import rateplot

pytestmark = pytest.mark.usefixtures("folder")
SPEC = "title: Mine\nparams: {snr: 0}\nsnr_db: [snr]\ncurves: [{id: 'at-{{snr}}', " + AWGN + "}]\n"


def files(folder="figures"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_help_version_and_list():
    assert rateplot.__version__ in run("--version").stdout
    assert [line.split()[0] for line in run("list").stdout.splitlines()] == FIGURES
    assert "rf9" in run("fig", "--help").stdout
    assert "full CSIT and no CSIR" in run("fig", "rf4", "--help").stdout
    assert "did you mean 'rf4'" in run("fig", "RF4", status=2).stderr


def test_help_imports_nothing_heavy():
    code = "import sys, rateplot.cli; print({'numpy', 'yaml', 'pydantic', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_init_edit_and_draw():
    first = run("fig", "rf4")
    assert first.stdout.split() == ["figures/rf4.pdf", "figures/rf4.png", "figures/rf4.csv"]
    assert "built-in" in first.stderr and "%" not in first.stderr
    before = files()
    assert run("init", "rf4").stdout == "specs/rf4.yaml\n"
    edited = write("specs/rf4.yaml", Path("specs/rf4.yaml").read_text().replace("decay: 0.4", "decay: 0.3")).read_text()
    os.utime("specs/rf4.yaml", (0, 0))
    assert "rf4.yaml exists" in run("init").stderr
    assert len(list(Path("specs").glob("*.yaml"))) == 13 and Path("specs/rf4.yaml").read_text() == edited
    assert run("fig", "rf4").stderr == "rf4: using specs/rf4.yaml\n"
    assert all(before[name] != content for name, content in files().items())


def test_a_new_spec_is_a_new_subcommand_and_set_overrides_it():
    write("specs/my fig.yaml", SPEC)
    assert "Mine" in run("list").stdout
    run("fig", "my fig", "--set", "snr=10*log(3)/log(10)", "--format", "CSV", "--out", "a b/ü")
    (row,) = rows(Path("a b/ü/my fig.csv"))
    assert (row["curve"], float(row["rate_bits"])) == ("at-4.7712125472", pytest.approx(2))
    assert "did you mean 'snr'" in run("fig", "my fig", "--set", "sn=1", status=2).stderr
    assert "comma" in run("fig", "my fig", "--set", "snr=0,2", status=2).stderr


def test_bad_input_leaves_the_old_outputs_whole():
    run("plot", write("a.yaml", SPEC))
    before = files()
    run("plot", write("a.yaml", SPEC.replace("snr: 0", "snr: 1")), write("b.yaml", "curves: 3"), status=2)
    assert "same files" in run("plot", "a.yaml", write("other/a.yaml", SPEC), status=2).stderr
    assert "did you mean 'pdf'" in run("plot", "a.yaml", "--format", "pfd", status=2).stderr
    assert files() == before


def test_a_data_file_is_never_overwritten():
    write("a.csv", "snr_db,rate\n1,1\n")
    assert "overwritten" in run("plot", write("a.yaml", SPEC + "data: a.csv"), "--out", ".", status=2).stderr


@pytest.mark.parametrize("failure, status", [(OSError(errno.ENOSPC, "No space left"), 1), (KeyboardInterrupt(), 130)])
def test_a_full_disk_or_ctrl_c_while_writing(monkeypatch, failure, status):
    run("plot", write("a.yaml", SPEC))
    before, real = files(), Path.write_bytes

    def fail_on_the_second(path, content):
        real(path, content[:10])
        if content.startswith(b"\x89PNG"):
            raise failure

    monkeypatch.setattr(Path, "write_bytes", fail_on_the_second)
    run("plot", "a.yaml", "--set", "snr=5", status=status)
    assert files() == before


def test_a_folder_that_cannot_be_written():
    result = run("plot", write("a.yaml", SPEC), "--out", "a.yaml/figures", status=1)
    assert "a.yaml/figures/a.pdf: cannot be written" in result.stderr


def test_a_closed_pipe_and_a_full_standard_output():
    reader, writer = os.pipe()
    os.close(reader)
    assert run_process("schema", stdout=writer).stderr == ""
    os.close(writer)
    if os.path.exists("/dev/full"):
        with open("/dev/full", "w") as full:
            result = run_process("list", stdout=full)
        assert (result.returncode, result.stderr) == (1, "rateplot: error: standard output: No space left on device\n")


def test_installed_from_a_wheel_it_works_outside_the_checkout(folder):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    subprocess.run([sys.executable, "-m", "zipfile", "-e", next(folder.glob("*.whl")), "site"], check=True)
    environment = os.environ | {"PYTHONPATH": str(folder / "site")}
    result = run_process("fig", "rf4", env=environment)
    assert f"built-in spec {folder / 'site'}" in result.stderr
    assert sorted(files()) == ["rf4.csv", "rf4.pdf", "rf4.png"]
    assert (folder / "site" / "rateplot" / "checks" / "claims.yaml").exists()


@pytest.mark.parametrize("fresh", [False, True])
def test_outputs_are_all_old_if_the_last_cannot_be_replaced(monkeypatch, fresh):
    run("plot", write("a.yaml", SPEC), "--format", "csv" if fresh else "pdf,png,csv")
    before, real = files(), Path.replace

    def held_open(path, target):
        if Path(target).suffix == ".csv":
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, target)

    monkeypatch.setattr(Path, "replace", held_open)
    assert "a.csv: cannot be written" in run("plot", "a.yaml", "--set", "snr=5", status=1).stderr
    assert files() == before


def test_a_dash_is_standard_input():
    assert run_process("plot", "-", "--format", "csv", "--set", "snr=10", input=SPEC).stdout == "figures/figure.csv\n"
    assert rows(Path("figures/figure.csv"))[0]["curve"] == "at-10"
    options = ("--fading", "{kind: measured, file: '-'}", "--csir", "full", "--rate", "mi", "--snr-db", 0, "--csv")
    (row,) = rows(run_process("rate", *options, input="0.0\n2.0\n").stdout)
    assert float(row["rate_bits"]) == pytest.approx(np.log2(3) / 2)


def test_results_are_utf8_on_any_console():
    write("a.yaml", SPEC.replace("at-{{snr}}", "Δ"))
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert "\nΔ," in run_process("rate", "a.yaml", "--snr-db", 0, "--csv", env=environment, encoding="utf-8").stdout


@pytest.mark.parametrize(
    "typed, offered",
    [
        ("fig zzz --", ""),
        ("fig rf4 --wa", "plain,--watch"),
        ("plot ./", "file,./"),
        ("plot a.yaml --out fi", "dir,fi"),
        ("gmi da", "file,da"),
        ("rate oof1", "plain,oof1"),
    ],
)
def test_completion(typed, offered):
    words = {"COMP_WORDS": f"rateplot {typed}", "COMP_CWORD": str(len(typed.split()))}
    result = run_process(env=os.environ | words | {"_RATEPLOT_COMPLETE": "bash_complete"})
    assert result.stderr == "" and result.stdout.replace("plain,--help", "").strip() == offered


def test_list_shows_the_title_of_the_page_and_not_of_a_panel(folder):
    (folder / "specs").mkdir()
    write("specs/own.yaml", "legend: title\npanels: [{title: Inner, curves: [{formula: P}]}]\ntitle: Outer\n")
    assert re.search(r"own +Outer", run("list").output)
