"""Running many scalar searches side by side, so that one call of the objective serves them all.

A search is a generator. It yields the points that it wants evaluated, and is sent their objectives.
"""

from collections.abc import Callable, Generator, Sequence
from typing import TypeAlias

import numpy as np

from rateplot.core.arrays import FloatArray, IntArray

Point: TypeAlias = tuple[float, ...]
Steps: TypeAlias = Generator[list[Point], list[float], None]
Objective: TypeAlias = Callable[[FloatArray, IntArray], FloatArray]
"""Takes points as rows, and the search that each belongs to. The objective is NaN where it cannot be computed."""


class _Batch:
    """The searches that are still running, with what each has asked for."""

    def __init__(self, searches: Sequence[Steps]) -> None:
        self.searches = searches
        self.requests = {index: points for index, search in enumerate(searches) if (points := next(search, None))}

    def points(self) -> list[Point]:
        return [point for points in self.requests.values() for point in points]

    def answer(self, objectives: list[float]) -> None:
        asked, self.requests, start = self.requests, {}, 0
        for index, points in asked.items():
            end = start + len(points)
            try:
                self.requests[index] = self.searches[index].send(objectives[start:end])
            except StopIteration:
                continue
            finally:
                start = end


def together(searches: Sequence[Steps]) -> Steps:
    """Several searches as one."""
    batch = _Batch(searches)
    while batch.requests:
        batch.answer((yield batch.points()))


def run_together(searches: Sequence[Steps], function: Objective) -> None:
    batch = _Batch(searches)
    while batch.requests:
        searches_of = np.repeat(list(batch.requests), [len(points) for points in batch.requests.values()])
        batch.answer(function(np.array(batch.points()), searches_of).tolist())
