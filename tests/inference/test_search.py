"""The optimiser, the intervals and the surface, against SciPy and closed forms."""

import numpy as np
import pytest
from scipy import optimize, stats

import explorer as fx
from explorer.inference.optimiser import descend
from explorer.inference.problem import Space
from tests.helpers import schaefer_stock


def space_of(model):
    problem = model.problem()
    return Space(problem, problem.free)


def test_each_row_of_a_batch_ends_where_scipy_does():
    space = space_of(fx.Schaefer(schaefer_stock()))
    starts = np.log([[0.3, 1500], [0.6, 900], [0.2, 2500]])
    ours = descend(space, starts)
    assert ours.converged.all()
    theirs = optimize.least_squares(
        lambda at: space.residuals(at[None])[0], np.log([0.4, 1000]), xtol=1e-14, ftol=1e-14
    )
    assert ours.points == pytest.approx(np.tile(theirs.x, (3, 1)), abs=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_one_press_does_as_well_as_a_global_search(seed):
    random = np.random.default_rng(seed)
    data = schaefer_stock(
        random.uniform(0.1, 0.8), noise=0.3, seed=seed, years=20, peak=random.uniform(0.5, 2)
    )
    stock = fx.Schaefer(data)
    space = space_of(stock)
    theirs = optimize.differential_evolution(
        lambda points: np.minimum(space.nll(points.T), 1e3),
        list(zip(space.lower, space.upper, strict=True)),
        seed=1,
        popsize=40,
        tol=1e-9,
        polish=False,
        vectorized=True,
        updating="deferred",
    )
    assert stock.fit().quantities["nll"] <= theirs.fun + 1e-6


def test_the_fit_does_not_depend_on_where_the_sliders_were():
    best = fx.Schaefer().fit().parameters
    for r, K in [(1e-6, 1), (50, 1e12), (1.9, 3000)]:
        assert fx.Schaefer(r=r, K=K).fit().parameters["r"] == pytest.approx(best["r"], rel=1e-5)


def test_a_fixed_parameter_stays_and_the_path_runs_from_start_to_fit():
    stock = fx.Schaefer(r=0.25, K=20_000).fix("r")
    path = stock.fit().path
    assert stock.r == 0.25
    assert list(path) == ["K"]
    assert path["K"].iloc[[0, -1]].tolist() == pytest.approx([20_000, stock.K])


def test_impossible_requests_are_explained():
    with pytest.raises(fx.InputError, match="Every parameter is fixed"):
        fx.Schaefer().fix("r", "K").fit()
    with pytest.raises(fx.InputError, match="cannot supply its catches"):
        fx.Schaefer(K=100).fix("K").fit()
    with pytest.raises(fx.InputError, match="never estimated"):
        fx.Schaefer().free("index_timing")
    with pytest.raises(fx.InputError, match="two different"):
        fx.Schaefer().surface("r", "r")


@pytest.mark.parametrize("name", ["simulated-stock", "pacific-ocean-perch", "simulated-tuna"])
def test_refitting_at_each_end_of_an_interval_costs_the_cutoff(name):
    stock = fx.Schaefer(fx.dataset(name))
    fit = stock.fit()
    cutoff = stock.profile("r").cutoff
    n, p = (
        stock.likelihood().points,
        1 + 2 * len(stock.likelihood().series),
    )
    assert cutoff == pytest.approx(n / 2 * np.log1p(stats.t.ppf(0.975, n - p) ** 2 / (n - p)))
    for parameter in stock.estimated:
        ends = fit.textbook_intervals[parameter]
        for end, is_open in ((ends.low, ends.open_low), (ends.high, ends.open_high)):
            held = stock.clone().set(**{parameter: end}).fix(parameter).fit()
            rise = held.quantities["nll"] - fit.quantities["nll"]
            assert rise < cutoff if is_open else rise == pytest.approx(cutoff, abs=0.06)


def test_a_surface_holds_the_model_at_each_cell_and_masks_collapse():
    stock = fx.Schaefer(initial_depletion=0.9)
    grid = stock.surface("r", "K", points=7)
    assert (grid.columns.name, grid.index.name) == ("r", "K")
    assert 0 < grid.isna().sum().sum() < 49
    for K, row in grid.iterrows():
        expected = [stock.clone().set(r=r, K=K).quantities["sse"] for r in grid.columns]
        assert row.tolist() == pytest.approx(expected, nan_ok=True)


def test_a_refitted_surface_matches_a_fit_in_each_cell():
    stock = fx.PellaTomlinson()
    grid = stock.surface("r", "K", 3, x_range=(0.35, 0.45), y_range=(10_500, 12_000), refit=True)
    for K, row in grid.iterrows():
        fits = [stock.clone().set(r=r, K=K).fix("r", "K").fit() for r in grid.columns]
        assert row.tolist() == pytest.approx([fit.quantities["sse"] for fit in fits], rel=1e-4)
