"""Batched BFGS against SciPy's bounded least squares."""

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from explorer.inference.likelihood import Likelihood
from explorer.inference.problem import Axis, Problem, Space, unwatched
from explorer.inference.quasi_newton import descend_alike


def test_each_row_reaches_its_own_optimum_within_the_bounds_and_an_impossible_one_does_not():
    random, names = np.random.default_rng(1), "abcde"
    shared = random.normal(size=(20, len(names)))
    designs, targets = shared + random.normal(0, 0.3, (12, 20, 5)), random.normal(0, 3, (12, 20))
    targets[-1] = np.nan
    axes = {name: Axis(name, name, name, "", 0, 0, (0, 4), (-0.5, 0.5), False) for name in names}
    space = Space(Problem(axes, tuple(names), dict, Likelihood(())), names)

    def slopes(points, rows):
        left = np.einsum("rij,rj->ri", designs[rows], points) - targets[rows]
        return (left**2).sum(axis=1) / 2, np.einsum("rij,ri->rj", designs[rows], left)

    starts, hessian = np.zeros((12, 5)), shared.T @ shared
    points, nll, converged = descend_alike(space, slopes, starts, hessian, 1e-10, unwatched)
    pairs = zip(designs[:-1], targets[:-1], strict=True)
    expected = [lsq_linear(*pair, (-0.5, 0.5), method="bvls").x for pair in pairs]
    assert space.on_bound(points).any()
    assert points[:-1] == pytest.approx(np.array(expected), abs=1e-5)
    assert converged.tolist() == [True] * 11 + [False]
    assert nll[-1] == np.inf
