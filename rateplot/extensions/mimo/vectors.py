"""The combined gain of measured channel vectors."""

from functools import lru_cache

import numpy as np

from rateplot.extensions.diversity.combining import Combined, Combining
from rateplot.extensions.mimo.ensembles import ListedMatrices, MatrixFading
from rateplot.numerics.atoms import Atoms
from rateplot.paper.fading.discrete import DiscreteFading


class CombinedVectors(Combined, DiscreteFading):
    """The branches are measured together, so they need not be independent."""

    branch: MatrixFading

    @property
    def atoms(self) -> Atoms:
        return _of_vectors(self.branch.matrices, self.combining)


@lru_cache(maxsize=4)
def _of_vectors(vectors: ListedMatrices, combining: Combining) -> Atoms:
    gains = np.abs(vectors.h.reshape(vectors.count, -1)) ** 2
    if combining == "egc":
        values = np.sqrt(gains).sum(axis=1) ** 2 / gains.shape[1]
    else:
        values = gains.max(axis=1) if combining == "selection" else gains.sum(axis=1)
    return Atoms(values, np.full(len(values), 1 / len(values)))
