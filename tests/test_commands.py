import errno
import json
import os
import pty
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from support import AWGN, COMMAND, FIGURES, ROOT, rows, run, run_process, write

import rateplot
from rateplot.cli.build import Job
from rateplot.cli.workers import Memory
from rateplot.curves.evaluate import Task

pytestmark = pytest.mark.usefixtures("folder")
SPEC = "title: Mine\nparams: {snr: 0}\nsnr_db: [snr]\ncurves: [{id: 'at-{{snr}}', " + AWGN + "}]\n"


def files(folder="figures"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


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
    assert len(files("specs")) == 13 and Path("specs/rf4.yaml").read_text() == edited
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


def test_all_gives_the_same_files_in_parallel():
    for jobs in (1, 2):
        assert run_process("all", "--format", "csv", "--jobs", jobs, "--out", jobs).returncode == 0
    assert files("1") == files("2") and len(files("1")) == 13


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


def test_progress_on_a_terminal_and_ctrl_c_in_the_pool():
    slow = "snr_db: {from: 0, to: 9, points: 9000}\ncurves: [{fading: {kind: nakagami, m: 2}, csir: none, rate: mi}]"
    ours, theirs = pty.openpty()
    command = [*COMMAND, "plot", write("a.yaml", slow), write("b.yaml", slow), write("c.yaml", SPEC), "--jobs", "3"]
    process = subprocess.Popen(
        command, stderr=theirs, start_new_session=True, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)
    )
    shown = b""
    while not re.search(rb" [1-9]\d+ points", shown):
        shown += os.read(ours, 1000)
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait(60) == 130
    shown = os.read(ours, 100_000)
    os.close(ours), os.close(theirs)
    assert b"interrupted" in shown and b"Traceback" not in shown
    assert not Path("figures").exists()


def test_watch_survives_a_broken_edit():
    table, log = Path("figures/a.csv"), Path("log")
    with log.open("w") as errors:
        command = [*COMMAND, "plot", write("a.yaml", SPEC), "--watch", "--format", "csv"]
        process = subprocess.Popen(command, stdout=errors, stderr=errors)
    try:
        wait_until(table.exists)
        write("a.yaml", SPEC + "]")
        wait_until(lambda: "a.yaml:5:1: error" in log.read_text())
        assert "at-0" in table.read_text()
        write("a.yaml", SPEC.replace("snr: 0", "snr: 7"))
        wait_until(lambda: "at-7" in table.read_text())
    finally:
        process.kill()
        process.wait()


@pytest.mark.parametrize(
    "arguments",
    ["plot slow.yaml --format csv", "rate slow.yaml --bits 0.1", "wideband slow.yaml", "simulate slow.yaml --snr-db 0"],
)
def test_progress_shows_within_one_curve(arguments):
    write(
        "slow.yaml",
        "snr_db: {from: 0, to: 9, points: 9000}\ncurves: [{fading: {kind: nakagami, m: 2}, csir: none, rate: mi}]",
    )
    ours, theirs = pty.openpty()
    process = subprocess.Popen([*COMMAND, *arguments.split()], stderr=theirs, stdout=theirs, start_new_session=True)
    os.close(theirs)
    shown = b""
    while len(set(re.findall(rb" (\d\d?)%", shown))) < 3:
        shown += os.read(ours, 1000)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait(), os.close(ours)


def test_one_figure_gives_the_same_file_on_any_number_of_cores():
    for jobs in (1, 3):
        assert run_process("fig", "rf9", "--format", "csv", "--jobs", jobs, "--out", jobs).returncode == 0
    assert files("1") == files("3")


def test_watch_computes_only_what_changed(monkeypatch):
    computed, real = [], Task.run
    monkeypatch.setattr(Task, "run", lambda task: computed.append(task.parts.fading.kind) or real(task))
    job, memory = Job(Path("figures"), ["csv"], {}, 1, None), Memory()

    def build(label, k, gains):
        computed.clear()
        if gains:
            write("gains.csv", gains)
        curves = (
            f"[{{fading: {{kind: rice, k: {k}}}, label: {label}}}, {{fading: {{kind: measured, file: gains.csv}}}}]"
        )
        text = "defaults: {csir: full, rate: capacity}\naxes: {x: {range: [-2, 9]}, y: {range: [0, 4]}}\n"
        text += f"curves: {curves}"
        job.build(job.load([write("a.yaml", text)]), memory)
        return set(computed)

    assert build("Old", 1, "1\n2\n") == {"rice", "measured"}
    before = files()
    assert build("New", 1, None) == set() and files() == before
    assert build("New", 2, None) == {"rice"}
    assert build("New", 2, "1\n20\n") == {"measured"}


def test_rate_for_a_scenario_in_each_format():
    options = (
        "rate",
        "--fading",
        "rayleigh",
        "--csir",
        "full",
        "--csit",
        "full",
        "--rate",
        "capacity",
        "--snr-db",
        "10",
    )
    assert re.search(r"2\.979421865.*power_cutoff=0\.0767", run(*options).stdout)
    (as_json,), (as_csv,) = json.loads(run(*options, "--json").stdout), rows(run(*options, "--csv").stdout)
    assert as_json["rate_bits"] == pytest.approx(float(as_csv["rate_bits"])) == pytest.approx(2.97942186532)


def test_rate_by_ebn0_and_by_bits():
    def ask(*arguments):
        return json.loads(run("rate", *arguments, "--json").stdout)

    assert ask("rf5", "--curve", "tci-mi", "--ebn0-db", "-2")[0]["rate_bits"] == pytest.approx(3.10e-4, rel=1e-3)
    assert ask("oof1", "--curve", "no-fading", "--bits", "2")[0]["snr_db"] == pytest.approx(10 * np.log10(3), abs=1e-10)
    # The curve turns back at 4.8486 dB, so both solutions lie within one step of the first scan.
    both = ask("oof1", "--curve", "gmi-k2", "--ebn0-db", "4.849")
    assert [row["ebn0_db"] for row in both] == pytest.approx([4.849] * 2, abs=1e-9)
    assert 0.01 < both[1]["snr_db"] - both[0]["snr_db"] < 1
    assert "no solution" in run("rate", "oof1", "--curve", "gmi-k1", "--bits", "2", status=1).stderr


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("rf4", "one of --snr-db"),
        ("rf4 --snr-db 0 --bits 1", "one of --snr-db"),
        ("--snr-db 0", "either a figure"),
        ("--fading none --snr-db 0", "needs --csir and --rate"),
        ("--fading raleigh --csir full --rate mi --snr-db 0", "did you mean 'rayleigh'"),
        ("rf4 --curve tci-m --snr-db 0", "did you mean 'tci-mi'"),
        ("rf4 --snr-db 81", "-100 to 80"),
        ("rf4 --snr-db nan", "no number"),
        ("rf4 --bits 0", "above 0"),
        ("rf5 --snr-db 10", "curve 'tci-mi'.*at SNR 10 dB"),
        ("rf44 --snr-db 0", "did you mean 'rf4'"),
    ],
)
def test_rate_refuses_bad_questions(arguments, cause):
    assert re.search(cause, run("rate", *arguments.split(), status=2).stderr)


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
