"""The models' own slopes against differences, and the searches that follow either."""

from dataclasses import replace

import numpy as np
import pytest

import explorer as fx
from explorer.data import AtAge, Fleet
from explorer.inference import quasi_newton, replicates
from explorer.inference.covariance import differences
from explorer.inference.problem import Space, unwatched
from explorer.inference.resampling import simulated
from explorer.inference.search import search

YEARS, AGES = np.arange(2001, 2012), np.arange(1, 6)


def stock(plus=True, surveys=2, ahead=False):
    """Simulated, with gaps. Any survey may run a year `ahead` of the catch."""
    random, years = np.random.default_rng(3), np.append(YEARS, YEARS[-1] + 1)
    fishing = np.outer(random.lognormal(-1, 0.2, len(years)), [0.2, 0.6, 1, 1, 1])
    total, numbers = fishing + 0.2, np.tile(1000 * np.exp(-0.4 * AGES), (len(years), 1))
    for year in range(1, len(years)):
        left = numbers[year - 1] * np.exp(-total[year - 1])
        numbers[year] = [random.lognormal(6.5, 0.5), *left[:-2], left[-2] + plus * left[-1]]
    catch = numbers * fishing / total * -np.expm1(-total) * random.lognormal(0, 0.15, total.shape)
    catch[3, 1], fleets, count = 0, [], len(YEARS) + ahead
    for name, start, end in [("Spring", 0.2, 0.2), ("Autumn", 0.6, 0.9)][:surveys]:
        index = numbers * np.exp(-start * total) * random.lognormal(-3, 0.25, total.shape)
        index[5, 2] = 0
        fleets.append(Fleet(name, years[2:count], AGES[:-1], index[2:count, :-1], start, end))
    found = AtAge.of(YEARS, AGES, catch[:-1], plus_group=plus, fleets=fleets)
    return found.to_data(title="Test", kind="simulated")


def about_its_start(model):
    problem = model.problem()
    space = Space(problem, problem.free)
    start = space.scaled([axis.value for axis in space.axes])
    return space, start + np.random.default_rng(1).normal(0, 0.05, len(start))


def by_differences(space):
    """The same space, with none of its model's slopes."""
    problem = replace(space.problem, residuals=space.problem.residuals.residuals)
    return Space(problem, space.names)


DESIGNS = pytest.mark.parametrize(
    "design", [{}, {"plus": False, "surveys": 1}, {"surveys": 0}, {"ahead": True}], ids=str
)


def check_the_filters_gradient(model):
    space, point = about_its_start(model.free("natural_mortality"))
    (nll,), (gradient,), (information,) = space.problem.slopes.curvature(space, point[None])
    value, slopes = differences(space.nll, point)
    assert nll == pytest.approx(value, abs=1e-9)
    assert gradient == pytest.approx(slopes, rel=1e-4, abs=1e-4)
    assert np.linalg.eigvalsh(information).min() > 0


@DESIGNS
def test_the_filters_gradient_is_that_of_differences(design):
    check_the_filters_gradient(fx.TimeSeriesAge(stock(**design)))


def test_the_filters_gradient_takes_in_growth_over_three_passes():
    check_the_filters_gradient(fx.TimeSeriesLength().free("first_growth", "l_inf"))


@pytest.mark.parametrize("surveys", [0, 2])
def test_the_filters_slopes_lead_to_the_optimum_that_differences_do(surveys):
    space = about_its_start(fx.TimeSeriesAge(stock(surveys=surveys)))[0]
    own, plain = search(space), search(by_differences(space))
    assert own.converged
    assert own.nll == pytest.approx(plain.nll, abs=1e-8)
    assert own.point == pytest.approx(plain.point, abs=1e-4)


@DESIGNS
def test_the_separable_adjoint_is_the_slope_of_its_residuals(design):
    model = fx.Separable(stock(**design)).free("terminal_f", "oldest_selection")
    space, point = about_its_start(model.free("plus_ratio") if "plus" not in design else model)
    (residuals,), pull_back = space.problem.slopes.adjoint(space.natural(point[None]))
    pulls = np.random.default_rng(2).normal(size=(1, len(residuals)))
    value, jacobian = differences(space.residuals, point)
    known = pull_back(pulls)
    slopes = [known[axis.name][0] * (1 if axis.log else axis.natural(1)) for axis in space.axes]
    assert residuals == pytest.approx(value, abs=1e-12)
    assert slopes == pytest.approx(jacobian @ pulls[0], rel=1e-6, abs=1e-6)


def refits(model, space, best, inputs):
    source = simulated(model.problem(), model.likelihood(), np.random.default_rng(1))
    return replicates.refit_each(space, best, 8, source, inputs, unwatched)


@pytest.mark.parametrize(
    ("kind", "freed", "inputs", "iterations"),
    [
        (fx.Separable, (), {}, None),
        (fx.Separable, (), {}, 3),  # too few, so that Levenberg-Marquardt has to finish
        (fx.Separable, (), {"natural_mortality": np.linspace(0.1, 0.3, 8)}, None),
        (fx.HiddenMortality, ("k1",), {}, None),  # the adjoint has no slope in k1
    ],
)
def test_refits_by_the_adjoint_end_where_those_by_differences_do(
    kind, freed, inputs, iterations, monkeypatch
):
    if iterations:
        monkeypatch.setattr(quasi_newton, "_ITERATIONS", iterations)
    model = kind(stock(ahead=True)).free(*freed)
    space = about_its_start(model)[0]
    best = search(space)
    model.move_to(best.values)
    own = refits(model, space, best.point, inputs)
    monkeypatch.setattr(replicates, "_TOLERANCE", 1e-10)
    plain = refits(model, by_differences(space), best.point, inputs)
    assert own.settled.all()
    assert own.nll == pytest.approx(plain.nll, abs=1e-5)
    apart = own.points - plain.points
    assert np.vecdot(apart @ best.hessian, apart).max() < 0.01**2  # in standard errors
