import errno
import multiprocessing.synchronize
import os
import pty
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import AWGN, COMMAND, run, run_process, write

from rateplot.jobs.workers import processes_for

pytestmark = pytest.mark.usefixtures("folder")
SPEC = "title: Mine\nparams: {snr: 0}\nsnr_db: [snr]\ncurves: [{id: 'at-{{snr}}', " + AWGN + "}]\n"


def files(folder="figures"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_all_gives_the_same_files_in_parallel():
    for jobs in (1, 2):
        assert run_process("all", "--format", "csv", "--jobs", jobs, "--out", jobs).returncode == 0
    assert files("1") == files("2") and len(files("1")) == 13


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


@pytest.mark.parametrize("file", ["-", "/dev/stdin"])
def test_spawned_workers_get_what_was_piped(file):
    curve = f"{{fading: {{kind: measured, file: '{file}'}}, csir: full, csit: full, rate: capacity}}"
    spawning = "import multiprocessing as m; m.set_start_method('spawn'); import rateplot.cli as c; c.main()"
    arguments = ["plot", str(write("a.yaml", f"curves: [{curve}]")), "--format", "csv", "--jobs", "2", "--out"]
    for command, folder in ((COMMAND, "forked"), ([sys.executable, "-c", spawning], "spawned")):
        subprocess.run([*command, *arguments, folder], input=b"gain\n0.5\n1\n3\n", check=True, timeout=120)
    assert files("spawned") == files("forked")


def test_spawned_workers_do_not_read_a_data_file_again():
    write("gains.csv", "gain\n0.5\n1\n3\n")
    write("a.yaml", "curves: [{fading: {kind: measured, file: gains.csv}, csir: full, csit: full, rate: capacity}]")
    write(
        "sitecustomize.py",
        "import sys\nsys.addaudithook(lambda e, a: e == 'open' and 'gains.csv' in str(a[0]) and print('OPENED'))",
    )
    spawning = "import multiprocessing as m; m.set_start_method('spawn'); import rateplot.cli as c; c.main()"
    command = [sys.executable, "-c", spawning, "plot", "a.yaml", "--format", "csv", "--jobs"]
    alone, with_workers = (
        subprocess.run([*command, jobs], capture_output=True, check=True, env=os.environ | {"PYTHONPATH": "."}).stdout
        for jobs in "12"
    )
    assert with_workers.count(b"OPENED") == alone.count(b"OPENED") > 0


def test_without_semaphores_one_process_does_it_all(monkeypatch):
    def refuse(*arguments, **options):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(multiprocessing.synchronize.SemLock, "__init__", refuse)
    assert run("plot", "rf1", "rf2", "--format", "csv", "--jobs", 2).stdout.split() == [
        "figures/rf1.csv",
        "figures/rf2.csv",
    ]


def test_windows_gets_at_most_61_workers(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert processes_for(1e99, 128) == 61


@pytest.mark.skipif(sys.platform != "linux", reason="the test forks")
def test_workers_end_when_their_parent_is_killed():
    program = (
        "import os; from rateplot.jobs.workers import workers\nwith workers(3, print) as pool: os.kill(os.getpid(), 9)"
    )
    # The workers hold the pipe open for as long as they live.
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60).returncode == -9


@pytest.mark.skipif(sys.platform != "linux", reason="the test forks")
@pytest.mark.parametrize("victim", ["ForkProcess-1", "ForkProcess-1:1", "ForkProcess-1:2"])
def test_a_drawing_process_that_is_killed_is_an_error(victim):
    program = (
        "import os, multiprocessing as m, rateplot.cli as c, rateplot.picture.render as r; real = r.render\n"
        f"r.render = lambda *a: os.kill(os.getpid(), 9) if m.current_process().name == {victim!r} else real(*a)\n"
        "c.main()"
    )
    command = [sys.executable, "-c", program, "plot", "rf1", "rf2", "rf8", "--jobs", "3"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, "was killed" in done.stderr, os.listdir()) == (1, True, [])


def test_pictures_are_the_same_on_any_number_of_cores():
    for jobs in (1, 3):
        assert run_process("plot", "oof2", "rf2", "rf5", "rf8", "--jobs", jobs, "--out", jobs).returncode == 0
    assert files("1") == files("3")
