"""Following a peak from one SNR to the next finds what a cold start at each SNR finds."""

import numpy as np
import pytest
from support import run, scenario, write

from rateplot.curves.design_search import DesignSearch
from rateplot.curves.model import Model
from rateplot.numerics.search import LineSearch, NewtonSearch, Problem, SmoothAxis, run_together

AXIS = SmoothAxis(float, float, ends=(-9, 9), limits=(-9, 9), grid=range(-5, 6))
PILOT = (
    "fading: rayleigh, csir: full, csit: {kind: output, threshold: optimal}, power: {kind: pilot, pilot: optimal}, "
    "block: {length: 10}, rate: mi"
)
NOISY_BIT = "fading: rayleigh, csir: full, csit: {kind: quantized, step: 1, error: 0.1}, power: optimal, rate: mi"


def searched(kind, function, *start):
    search = kind(Problem(1, lambda outer: (AXIS, ()), resolution=1e-8), *start)
    run_together([search.search()], lambda points, _: function(points[:, 0]))
    return search


@pytest.mark.parametrize(
    "function",
    [
        lambda x: 2 - np.abs(x - 0.001),
        lambda x: 2 + x**2,
        lambda x: 9 - (x - 2) ** 2,
        lambda x: np.where(x < 0.015, 2 - x**2, np.nan),
        lambda x: np.ones(len(x)),
    ],
    ids=["kink", "valley", "far peak", "failure", "plateau"],
)
def test_newton_gives_up_unless_the_peak_is_near_and_smooth(function):
    assert not searched(NewtonSearch, function, [0.0]).has_converged


def test_only_a_single_inner_peak_is_followed():
    assert searched(LineSearch, lambda x: np.exp(-((x - 0.3) ** 2))).single_peak() == pytest.approx((0.3,), abs=1e-3)
    assert searched(LineSearch, lambda x: np.exp(-(x**2)) + 0.3 * np.exp(-((x - 4) ** 2))).single_peak() is None
    assert searched(LineSearch, lambda x: 10 + x).single_peak() is None


@pytest.mark.parametrize("text", [PILOT, NOISY_BIT + ", input: qpsk, tolerance: 1e-4"])
def test_a_followed_peak_is_that_of_a_cold_start(text):
    chosen, snr_db = scenario(text), np.linspace(-20, 12, 17)
    curve = chosen.rates(snr_db)
    for row in (2, 7, 13):
        alone = chosen.rates(snr_db[row])
        assert abs(curve.rate_bits[row] - alone.rate_bits[0]) <= curve.error_bits[row]


def test_only_some_snrs_get_a_cold_start_and_none_between_known_peaks():
    model, snr_db = Model(scenario(PILOT)), np.linspace(-20, 12, 17)
    first = DesignSearch(model, snr_db, ())
    first.search(np.arange(17), -1, 1e-11, np.zeros(17))
    assert {-20, -4, 12} <= first.peaks.keys() and len(first.peaks) <= 5
    later = DesignSearch(model, snr_db[1:] - 1, tuple(first.peaks.items()))
    later.search(np.arange(16), -1, 1e-11, np.zeros(16))
    assert later.peaks == first.peaks


def test_a_slow_curve_says_so_before_it_starts(monkeypatch):
    def stop(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("rateplot.cli.build.Job._results", stop)
    slow = NOISY_BIT.replace("step: 1", "step: optimal") + ", input: 64qam, id: slow"
    write(
        "a.yaml",
        f"snr_db: {{from: 0, to: 20, points: 5000}}\ncurves: [{{{slow}}}, {{fading: none, csir: full, rate: mi}}]",
    )
    (notice,) = [line for line in run("plot", "a.yaml", status=130).stderr.splitlines() if "is slow" in line]
    assert "'slow'" in notice and "give `csit.step` a number, or set `tolerance: 1e-4`" in notice
