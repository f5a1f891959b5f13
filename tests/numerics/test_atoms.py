import numpy as np
import pytest

from rateplot.numerics.atoms import Atoms


def test_many_atoms_are_summed_exactly():
    values = np.append(np.random.default_rng(0).exponential(size=100_000), 0)
    atoms = Atoms(values, np.full(len(values), 1 / len(values)))
    g, w = atoms.rule(np.array([0.0, 0.7]), np.array([0.7, np.inf]), 1, graded=False)
    assert g.shape[1] < 1000
    for row, inside in enumerate((values < 0.7, values >= 0.7)):
        assert w[row] @ np.log1p(1e4 * g[row]) == pytest.approx(
            np.log1p(1e4 * values[inside]).sum() / len(values), rel=1e-12
        )
