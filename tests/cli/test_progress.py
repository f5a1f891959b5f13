"""The notice of a slow command. The tests are not on a terminal, and wait a moment in place of ten seconds."""

import re
import time

import numpy as np
import pytest
from support import AWGN, run, write

import rateplot.extensions.any_channel.samples
from rateplot.curves.evaluate import Task

SEARCHED = "fading: rayleigh, csir: full, csit: {kind: quantized, step: optimal}, rate: capacity, id: slow"


@pytest.fixture
def slowly(monkeypatch):
    """Makes a function wait until a notice is due."""
    monkeypatch.setattr("rateplot.jobs.progress.FIRST_NOTICE_SECONDS", 0.05)

    def delay(owner, name):
        function, start = getattr(owner, name), time.monotonic()

        def delayed(*arguments, **options):
            if not calls:
                calls.append(time.sleep(3.2 * (time.monotonic() - start) + 0.2))
            return function(*arguments, **options)

        calls = []
        monkeypatch.setattr(owner, name, delayed)

    return delay


def notices(*arguments):
    return "\n".join(re.findall(r"^rateplot: after \d+ s, (.*)", run(*arguments).stderr, re.MULTILINE))


@pytest.mark.parametrize("command", ["plot a.yaml --format csv", "rate a.yaml --snr-db 0,1", "wideband a.yaml"])
def test_a_slow_curve_says_how_far_it_is_and_what_would_help(command, slowly):
    slowly(Task, "run")
    write("a.yaml", f"snr_db: [0, 1]\ncurves: [{{{SEARCHED}}}]")
    pattern = r"0 of about \d+ points are done, and it is at work on 'slow'; to speed it up, give `csit.step` a number"
    assert re.search(pattern + ", or set `tolerance: 1e-4`", notices(*command.split(), "--jobs", 1))


def test_a_slow_sweep_says_so(slowly):
    slowly(Task, "run")
    write(
        "a.yaml", f"params: {{g: 0}}\nsnr_db: 0\nsweep: {{param: g, from: 0, to: 3}}\ncurves: [{{{AWGN}, gain_db: g}}]"
    )
    assert "give the `sweep` fewer `points`" in notices("plot", "a.yaml", "--format", "csv", "--jobs", 1)


def test_a_slow_simulation_says_so(slowly):
    slowly(Task, "run")
    found = notices("simulate", "rf1", "--curve", "no-csit", "--snr-db", 0, "--samples", 1000)
    assert "0 of about 1,000 samples are done, and it is at work on 'no-csit'; to speed it up, lower --samples" in found


def test_slow_reading_and_fitting_say_so(slowly):
    slowly(rateplot.extensions.any_channel.samples, "sample_gmi")
    x, z = np.random.default_rng(0).normal(size=(2, 1000, 2)).view(complex)[..., 0]
    np.savez("a.npz", x=x, y=x + z)
    assert "fewer --cells" in notices("gmi", "a.npz")
    slowly(rateplot.spec.load, "read_figure")
    assert "still reading" in notices("check", "rf1")


def test_a_quick_command_says_nothing():
    assert notices("check", "rf1") == ""
