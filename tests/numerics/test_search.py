"""The search by itself, on functions whose maxima are known."""

import math

import numpy as np
import pytest

from rateplot.numerics.search import LineSearch, SearchProblem, SmoothAxis, SteppedAxis, run_together
from rateplot.numerics.search.newton import newton_maximum

LINE = SmoothAxis(float, float, ends=(-1e3, 1e3), limits=(-1e3, 1e3), grid=range(-5, 6))
BOUNDED = SmoothAxis(float, float, ends=(-5, 5), limits=(-5, 5), grid=range(-5, 6))
RIPPLED = SmoothAxis(float, float, ends=(-5, 5), limits=(-5, 5), grid=np.linspace(-5, 5, 51), ripple_spacing=0.003)
STEPS = SteppedAxis(np.arange(1e5), np.arange(1e5) / 1e4, range(0, 100_000, 9999))


def searched(function, axes, kinks=lambda outer: (), **options):
    line = LineSearch(SearchProblem(len(axes), lambda outer: (axes[len(outer)], kinks(outer)), 1e-12), **options)
    run_together([line.search()], lambda points, _: function(*points.T))
    return line


CASES = {
    "the higher peak looks the lower": (lambda x: np.maximum(1 - (x + 3) ** 2, 1.1 - (x - 2.5) ** 2), [LINE], 1.1),
    "a needle": (lambda x: 20 - np.log1p(1e8 * (x - 1e-3) ** 2), [LINE], 20),
    "a kink that nobody announced": (lambda x: 2 - np.abs(x - 0.3), [LINE], 2),
    "a plateau that is approached for ever": (lambda x: 2 - np.exp(7 * (x - 1)), [LINE], 2),
    "far beyond the grid": (lambda x: 3 - ((x - 400) / 300) ** 2, [LINE], 3),
    "at a boundary": (lambda x: x + 1, [BOUNDED], 6),
    "just inside a boundary": (lambda x: 1 - (x - 4.999) ** 2, [BOUNDED], 1),
    "failed trials": (lambda x: np.where((x > 2) | (x == -3), np.nan, 1 - (x - 1.4) ** 2), [LINE], 1),
    "ripples": (lambda x: 1 - (x - 0.07) ** 2 / 100 + 1e-5 * np.cos(300 * (x - 0.07)), [RIPPLED], 1 + 1e-5),
    "a curved valley": (lambda x, y: 5 - (1 - x) ** 2 - 10 * (y - x**2 + 0.37) ** 2, [LINE] * 2, 5),
    "a ridge beside a plateau": (lambda x, y: 1 + y * np.exp(-((x - 1.3) ** 2)) / 50 - y**2, [LINE] * 2, 1.0001),
    "three": (lambda x, y, z: 3 - (x - y - 0.2) ** 2 - (y + z) ** 2 - (z - 0.7) ** 2, [LINE] * 3, 3),
    "steps": (lambda x, y: 2 - ((x - 70_001) / 1e3) ** 2 - (y - 0.4) ** 2, [STEPS, LINE], 2),
}


@pytest.mark.parametrize("function, axes, best", CASES.values(), ids=CASES)
def test_it_finds_the_global_maximum(function, axes, best):
    optimum = searched(function, axes).optimum()
    assert optimum.objective == pytest.approx(best, rel=2e-11) and optimum.residual < 1e-10 * best


def test_a_cusp_that_moves_with_the_outer_parameter_is_hit_exactly():
    def function(x, y):
        return 9 - (x - 0.123) ** 2 - np.log1p(1e12 * np.abs(y - x))

    optimum = searched(function, [LINE] * 2, kinks=lambda outer: outer).optimum()
    assert optimum.point[0] == optimum.point[1] and optimum.objective == pytest.approx(9, rel=1e-11)


@pytest.mark.parametrize("axes", [[LINE], [LINE] * 2])
def test_finer_rules_return_to_every_peak_within_the_margin(axes):
    def function(height):
        return lambda x, y=0.3: np.maximum(1 - (x + 3) ** 2, height - (x - 2.5) ** 2) - (y - 0.3) ** 2

    finer = searched(function(1.01), axes, coarse=searched(function(0.99), axes), margin=0.05)
    assert finer.optimum().objective == pytest.approx(1.01, rel=1e-11)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: 2 - np.abs(x - 0.001),
        lambda x: 2 + x**2,
        lambda x: np.where(x < 0.015, 2 - x**2, np.nan),
        lambda x: np.ones(len(x)),
    ],
    ids=["kink", "valley", "failure", "plateau"],
)
def test_newton_gives_up_unless_the_peak_is_smooth(function):
    found = []

    def search():
        found.append((yield from newton_maximum([0.0], [True], tuple, 1e-8)))

    run_together([search()], lambda points, _: function(points[:, 0]))
    assert found == [None]


@pytest.mark.parametrize("seed", range(40))
def test_the_peak_that_newton_climbs_hides_no_higher_one(seed):
    """Paraboloids are concave, so the guarantee holds, and the maximum is the height of the highest."""
    random = np.random.default_rng(seed)
    centres, heights, tilts = random.uniform(-4, 4, (3, 2)), random.uniform(9.9, 10, 3), random.uniform(-1, 1, 3)
    centres[:, 0] = np.array([-3.5, 0, 3.5]) + random.uniform(-0.5, 0.5, 3)

    def function(x, y):
        u, v = x[:, None] - centres[:, 0], y[:, None] - centres[:, 1]
        return (heights - u**2 - (v - tilts * u) ** 2).max(axis=1)

    assert searched(function, [LINE] * 2).optimum().objective == pytest.approx(heights.max(), rel=2e-11)


def test_a_peak_among_failed_trials_is_not_claimed():
    assert searched(lambda x: np.where(x > 2.2, np.nan, x), [LINE]).optimum().residual == math.inf
    assert math.isnan(searched(lambda x: np.nan * x, [LINE]).optimum().objective)


def test_noise_ends_the_search_and_shows_in_the_residual():
    random = np.random.default_rng(0)
    assert searched(lambda x: 1 + 1e-3 * random.random(len(x)), [BOUNDED]).optimum().residual > 1e-7


@pytest.mark.parametrize("centre", np.linspace(2.3, 2.7, 5))
def test_a_peak_with_convex_flanks_is_found_beside_a_lower_one(centre):
    """Its chords' extensions stay below the other peak, so only the safety factor leads to it."""

    def function(x):
        return np.maximum(0.95 - (x + 3) ** 2, 1 / (1 + 2 * (x - centre) ** 2))

    assert searched(function, [BOUNDED]).optimum().objective == pytest.approx(1, rel=1e-10)
