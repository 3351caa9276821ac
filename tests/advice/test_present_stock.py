"""A projection's fan holds today's true stock, on simulated stocks that break the assumptions."""

import numpy as np
import pandas as pd
import pytest

import explorer as fx
from benchmarks.trial import simulators
from benchmarks.trial.methods import METHODS
from explorer.advice.stock import AgedStock
from explorer.core.values import Values
from explorer.inference.problem import unwatched
from explorer.studies.projection import methods


def today(model, fan, **settings):
    return model.project(years=1, runs=100, others=[0], **settings).fans[fan].table.iloc[-2]


def aged(kind, seed, **truth):
    """A model that is told the true biology, and the true depletion.

    Maturity is taken to be selectivity, so that the spawners are the biomass whose truth is known.
    """
    stock = simulators.age_structured_production(np.random.default_rng(seed), **truth)
    told = METHODS["age-structured-production"].make(stock)
    parts = {name: told.parts()[name] for name in ("growth", "weight", "selectivity")}
    ages = {name: told.value(name) for name in ("first_age", "oldest_age", "oldest_fish")}
    ogive = {name: parts["selectivity"].value(name) for name in ("by", "x50", "x95")}
    parts["maturity"] = fx.LogisticMaturity.bare(**ogive)
    model = kind(stock.data, natural_mortality=told.natural_mortality, **ages, **parts)
    return model, stock.truth["depletion"]


@pytest.mark.slow
def test_schaefers_fan_holds_the_biomass_of_stocks_that_started_depleted():
    held = []
    for seed in range(10):
        stock = simulators.production(np.random.default_rng([1, seed]), start=0.5, process_sd=0.1)
        fan = today(fx.Schaefer(stock.data), "spawners")
        held.append(fan[5] < stock.truth["depletion"] * stock.truth["K"] < fan[95])
    assert sum(held) >= 8  # of 10, which a true 90% fan reaches 93 times in 100


@pytest.mark.slow
def test_a_stock_reductions_fan_holds_stocks_with_year_classes_and_an_earlier_fishery():
    held, refitted = [], []
    for seed in range(8):
        model, truth = aged(fx.StockReduction, seed, recruitment_sd=0.5, earlier_f=0.6)
        for found, method in ((held, {}), (refitted, {"uncertainty": "normal"})):
            fan = today(model, "depletion", **method)
            found.append(fan[5] < truth < fan[95])
    assert sum(held) >= 6
    assert sum(refitted) <= 3


@pytest.mark.slow
def test_an_age_structured_fan_is_as_wide_as_the_headline_interval():
    model, truth = aged(fx.AgeStructuredProduction, 1, recruitment_sd=0.5, years=20)
    interval, fan = model.fit().intervals["depletion"], today(model, "depletion")
    width = np.log(interval.high / interval.low) * 1.645 / 1.96  # as a 90% interval
    assert np.log(fan[95] / fan[5]) == pytest.approx(width, rel=0.3)
    assert fan[5] < truth < fan[95]


def test_the_fan_of_a_stock_fitted_to_lengths_is_as_wide_as_the_headline_interval():
    model = fx.LengthProduction()
    interval, fan = model.fit().intervals["depletion"], today(model, "depletion")
    width = np.log(interval.high / interval.low) * 1.645 / 1.96
    assert np.log(fan[95] / fan[5]) == pytest.approx(width, rel=0.3)


def test_year_classes_too_young_to_be_caught_keep_all_their_variation():
    model = fx.StockReduction(fx.dataset("sebastes-marinus-reconstructed"), steepness=1)
    draws = methods.draw(model, "year-classes", 400, 1, unwatched)
    stock = model.present(Values(model, draws.values)).stock
    assert isinstance(stock, AgedStock)
    young = stock.numbers[:, 0, 1:3] / stock.unfished_spawners[:, None]
    assert np.log(young).std(axis=0) == pytest.approx(model.recruitment_sd, rel=0.15)


def test_with_nothing_left_in_doubt_the_bootstrap_is_the_default():
    model = fx.StockReduction(recruitment_sd=0)
    assert next(iter(methods.offered(model))) == "year-classes"
    assert next(iter(methods.offered(model.confirm("steepness", "initial_f")))) == "bootstrap"


def test_a_stock_reduction_that_goes_on_at_its_earlier_f_stays_as_it_started():
    model = aged(fx.StockReduction, 1)[0].set(unfished_biomass=1e5, initial_f=0.2)
    first = model.sheet["biomass"].iloc[0]
    steady = {"year": np.arange(1990, 2020), "catch": -np.expm1(-0.2) * first, "index": 1.0}
    same = fx.StockReduction(pd.DataFrame(steady), **model.parts())
    same.set(
        **{
            name: value
            for name, value in model.parameters.items()
            if "." not in name and name not in model.parts()
        }
    )
    assert first < 0.6e5
    assert same.sheet["biomass"].tolist() == pytest.approx([first] * 31)
