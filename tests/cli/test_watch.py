import subprocess
import time
from pathlib import Path

import pytest
from support import AWGN, COMMAND, write

from rateplot.curves.evaluate import Task
from rateplot.jobs.build import Job
from rateplot.jobs.workers import Memory

pytestmark = pytest.mark.usefixtures("folder")
SPEC = "title: Mine\nparams: {snr: 0}\nsnr_db: [snr]\ncurves: [{id: 'at-{{snr}}', " + AWGN + "}]\n"


def files(folder="figures"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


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


def test_watch_computes_only_what_changed(monkeypatch):
    computed, real = [], Task.run
    monkeypatch.setattr(Task, "run", lambda task: computed.append(task.plan.parts.fading.kind) or real(task))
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
        job.build(job.load([write("a.yaml", text)])[0], memory)
        return set(computed)

    assert build("Old", 1, "1\n2\n") == {"rice", "measured"}
    before = files()
    assert build("New", 1, None) == set() and files() == before
    assert build("New", 2, None) == {"rice"}
    assert build("New", 2, "1\n20\n") == {"measured"}


def test_watch_never_lets_one_spec_overwrite_another(folder):
    log, specs = Path("log"), [folder / name / "a.yaml" for name in ("one", "two")]
    for spec in specs:
        spec.parent.mkdir()
        spec.write_text(SPEC)
    with log.open("w") as errors:
        process = subprocess.Popen([*COMMAND, "plot", *specs, "--watch", "--format", "csv"], stderr=errors)
    try:
        wait_until(lambda: "would write the same files" in log.read_text())
        specs[0].write_text(SPEC + "\n")
        wait_until(lambda: log.read_text().count("would write the same files") == 2)
        assert not Path("figures/a.csv").exists()
    finally:
        process.kill()
        process.wait()
