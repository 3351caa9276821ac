"""A refined surface against one that is computed in every cell."""

from dataclasses import replace

import numpy as np
import pytest

import explorer as fx
from explorer.core.plots import shaded_surface
from explorer.inference.likelihood import Likelihood, Series
from explorer.inference.problem import Axis, Problem, Space, unwatched
from explorer.inference.refinement import refinements
from explorer.inference.search import search
from explorer.inference.surface import surface

VALLEY = "selectivity.ks", "growth.k"


def spans(problem, names):
    return tuple(problem.axes[name].span for name in names)


def share_computed(problem, names, points=113):
    """Holds every cell to a hundredth of the contour's height, and a colour's step above that."""
    runs = []

    def counted(varied):
        runs.append(len(varied[names[0]]))
        return problem.residuals(varied)

    window = spans(problem, names)
    *_, found = refinements(replace(problem, residuals=counted), names, window, points)
    exact = surface(problem, names, window, points).nll
    lowest = np.nanmin(exact, initial=np.inf)
    np.testing.assert_allclose(found.nll - lowest, exact - lowest, rtol=1 / 100, atol=0.01)
    return sum(runs) / points**2


def made_up(residuals):
    axes = {name: Axis(name, name, name, "", 0, 0, (-1, 1), (-1, 1), False) for name in "xy"}
    likelihood = Likelihood((Series("made up", np.arange(12.0)),))
    return Problem(
        axes, ("x", "y"), lambda p: residuals(p["x"][:, None], p["y"][:, None]), likelihood
    )


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        (fx.AgeStructuredProduction, VALLEY),
        (fx.AgeStructuredProduction, ("recruitment", "natural_mortality")),
        (fx.Schaefer, ("r", "K")),
    ],
)
def test_every_cell_is_right_from_a_fifth_of_the_runs(kind, names):
    assert share_computed(kind().problem(), names) < 0.2


@pytest.mark.parametrize("seed", range(8))
def test_kinks_steps_ripples_and_infeasible_corners_are_not_smoothed_away(seed):
    a, b, c, noise = np.random.default_rng(seed).normal(size=(4, 12))

    def residuals(x, y):
        rough = [
            np.abs(x - y / 3 - c[0] / 3),
            x + y > c[1] / 2,
            np.sin(90 * x * y),
            40 * (x * x - y),
        ]
        found = a * x + b * y + c * rough[seed % 4] + noise / 10
        return np.where(x - y > 1.2 + a[0] / 5, np.nan, found)

    share_computed(made_up(residuals), "xy")


def test_a_feasible_patch_that_the_first_grid_misses_is_found():
    def residuals(x, y):
        return np.where(np.hypot(x - 0.07, y - 0.07) < 0.05, x + np.arange(12.0), np.nan)

    share_computed(made_up(residuals), "xy", 57)


@pytest.mark.parametrize(("factor", "close"), [(1, False), (1.6, False), (0.9, True)])
def test_a_refined_surface_has_the_best_point_of_a_full_search(monkeypatch, factor, close):
    monkeypatch.setattr(shaded_surface, "_QUICK", 0.0)
    stock = fx.AgeStructuredProduction()
    stock.recruitment *= factor
    problem = stock.problem()
    space, window = Space(problem, VALLEY), spans(problem, VALLEY)
    *_, shown = shaded_surface.compute_surface(stock, VALLEY, window, close, unwatched)
    best = search(space)
    star, cell = space.scaled(shown.best), np.ptp(np.log(shown.window), axis=1) / 112
    assert space.nll(star[None])[0] == pytest.approx(best.nll, abs=1e-4)
    assert (np.abs(np.log(shown.best) - np.log([*best.values.values()])) < cell / 4).all()
    assert shown.settled
    assert shown.shade.shape == (113, 113)
    for at, (low, high), drawn in zip(
        shown.best, shown.window, (shown.objective.columns, shown.objective.index), strict=True
    ):
        assert low < at < high
        assert (drawn[0], drawn[-1]) == pytest.approx((low, high))
