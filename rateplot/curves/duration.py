"""About how long a curve will take on this machine, from the time of a few trials."""

import time

import numpy as np

from rateplot.core.arrays import from_db
from rateplot.core.errors import RateplotError
from rateplot.core.tolerance import COARSEST
from rateplot.curves.design import open_parameters
from rateplot.curves.design_search import expected_trials
from rateplot.curves.model import Model
from rateplot.curves.parts import Parts
from rateplot.curves.refine import COARSEST_REFINEMENT, first_refinement

_WORK_IN_A_SECOND = 1.6e7
_SURELY_FAST = 2.0
"""In seconds. The work can understate the time by a factor of 20, and below this even that does not matter."""
_PLACES = (0.5, 0.1, 0.4, 0.7, 1.0)
"""Of the timed trials, as fractions of the span of SNR."""
_RECHECKED = 1 / 4
"""The fraction of the trials that is repeated on finer rules."""
_FINAL_EVALUATIONS = 2


def likely_seconds(parts: Parts, snr_db: tuple[float, float], points: int, *, is_swept: bool = False) -> float:
    """On one core, for so many points in a span of SNR. It is good to a factor of about 3.

    The points of a sweep are each a scenario of their own, and so share nothing.
    """
    model = Model(parts)
    shared = model.solver.shared_work if model.solver else 0.0
    by_its_work = (points * model.work + shared * (points if is_swept else 1)) / _WORK_IN_A_SECOND
    if model.solver or by_its_work < _SURELY_FAST:
        return by_its_work
    power, refinement = float(from_db(np.mean(snr_db))), first_refinement(model, parts.tolerance)
    try:
        fine, trials = _seconds_of_a_trial(model, snr_db, refinement), expected_trials(model, power, is_alone=is_swept)
        if not model.slow or refinement == COARSEST_REFINEMENT or not trials:
            return points * fine * (trials + _FINAL_EVALUATIONS)
        coarse = _seconds_of_a_trial(model, snr_db, COARSEST_REFINEMENT)
    except RateplotError:
        return 0.0
    return points * (coarse * trials + fine * (_RECHECKED * trials + _FINAL_EVALUATIONS))


def _seconds_of_a_trial(model: Model, snr_db: tuple[float, float], refinement: int) -> float:
    """The mean over trials across the span of SNR, which differ in the innermost parameter too."""
    powers = from_db(np.interp(_PLACES, [0, 1], snr_db))
    designs = np.array([_design(model, power, 0.1 * (index + 1)) for index, power in enumerate(powers.tolist())])

    def seconds(rows: slice) -> float:
        start = time.process_time()
        model.attempt(powers[rows], designs[rows], refinement)
        return (time.process_time() - start) / len(powers[rows])

    # The first trial also builds what all of them share.
    return first if (first := seconds(np.s_[:1])) > _SURELY_FAST else seconds(np.s_[1:])


def _design(model: Model, power: float, shift: float) -> list[float]:
    axes, values = model.space.typical(power)
    return [*values[:-1], axes[-1].point_at(axes[-1].point_of(values[-1]).position + shift).value] if axes else []


def remedies(parts: Parts) -> list[str]:
    """What would make it faster, the best first."""
    searched = [f"`{parameter.part.slot}.{parameter.key}`" for parameter in open_parameters(parts)]
    is_finer = parts.working_tolerance < COARSEST / 10
    return [
        *([f"give {' or '.join(searched)} a number"] if searched else []),
        *(["set `tolerance: 1e-4`"] if is_finer else []),
        "ask for fewer points",
    ]
