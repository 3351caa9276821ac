"""The age-structured production model, and the cohort engine beneath it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import explorer as fx
from benchmarks.trial import simulators
from benchmarks.trial.methods import METHODS
from explorer.equations import cohort
from tests.helpers import failed

Stock = fx.AgeStructuredProduction


def test_redfish_matches_an_independent_implementation():
    stock = Stock()
    fit = stock.fit()
    sheet = stock.sheet.set_index("year")
    ours = [
        stock.recruitment,
        fit.quantities["unfished_biomass"],
        fit.quantities["sse"],
        *sheet.loc[[1994, 1995], "biomass"],
        *sheet.loc[[1980, 1994], "fishing_mortality"],
    ]
    independent = [102_848, 996_838, 0.153137, 196_220, 172_417, 0.06592, 0.2677]
    assert ours == pytest.approx(independent, rel=2e-4)
    assert fit.passed


def test_the_default_selectivity_is_the_knife_edge_at_32_cm():
    edge = Stock(selectivity=fx.KnifeEdge.bare(by="length", first=32), recruitment=110_000)
    assert edge.quantities == pytest.approx(Stock(recruitment=110_000).quantities)


def test_the_selection_by_growth_surface_has_the_valley_of_figure_3_4_4():
    stock = Stock(recruitment=102_848)
    grid = stock.surface("selectivity.ks", "growth.k", 81, y_range=(0.045, 0.065))
    floor, where = grid.min(), grid.idxmin()
    assert floor.between(0.15, 0.165).all()
    assert where.iloc[0] == pytest.approx(0.055, abs=5e-4)
    assert where[where.index > 0.5].to_numpy() == pytest.approx(0.050, abs=5e-4)
    assert np.isnan(grid.iloc[0, 0])


RECRUITMENT = ["constant-recruitment", "beverton-holt", "ricker", "shepherd", "hockey-stick"]


@pytest.mark.parametrize("curve", [*RECRUITMENT, "depensatory", "beverton-holt-steepness"])
@pytest.mark.parametrize("oldest_fish", ["die", "plus"])
def test_an_unfished_stock_stays_unfished(curve, oldest_fish):
    data = pd.DataFrame({"year": range(1950, 2000), "catch": [0.0] * 49 + [1.0], "index": 1.0})
    stock = Stock(data, recruitment=500, stock_recruit=curve, oldest_fish=oldest_fish, first_age=3)
    biomass = stock.borrow().sheet["biomass"][:-1].to_numpy()
    assert biomass == pytest.approx(biomass[0], rel=1e-9)


@pytest.mark.parametrize("steepness", [0.6, 0.9])
def test_a_long_projection_settles_on_the_per_recruit_equilibrium(steepness):
    stock = Stock(recruitment=150_000, oldest_fish="plus", oldest_age=40, projection_years=1000)
    life = stock.life_history.current_schedule()
    unfished = life.per_recruit(0.0)[1].item()
    stock.stock_recruit = fx.BevertonHoltSteepness.bare(
        steepness=steepness, unfished_recruits=7, spawners_per_recruit=unfished
    )
    caught, spawners = (value.item() for value in life.per_recruit(0.015))
    share = (4 * steepness - (1 - steepness) * unfished / spawners) / (5 * steepness - 1)
    stock.projected_catch = 150_000 * share * caught
    last = stock.tables["projection"].iloc[-2]
    assert last["fishing_mortality"] == pytest.approx(0.015, rel=1e-4)
    assert last["spawners"] == pytest.approx(150_000 * share * spawners, rel=1e-4)


@given(st.floats(105_000, 1e6), st.floats(0.02, 0.3), st.floats(0.2, 20))
def test_the_predicted_catch_equals_the_catch_given(recruitment, natural, ks):
    scale = np.exp(30 * (natural - 0.05))
    stock = Stock(recruitment=recruitment * scale * 3, natural_mortality=natural)
    tables = stock.set(**{"selectivity.ks": ks}).tables
    life, sheet = tables["by_age"], tables["sheet"][:-1]
    numbers = tables["numbers"].drop(columns="year").to_numpy()[:-1]
    fishing = np.outer(sheet["fishing_mortality"], life["selectivity"])
    deaths = numbers * (1 - np.exp(-fishing - natural))
    predicted = deaths * fishing / (fishing + natural) @ life["weight"]
    assert predicted == pytest.approx(sheet["catch"].to_numpy(), rel=1e-10)


def test_two_sexes_two_fleets_and_four_seasons_against_scipy():
    random = np.random.default_rng(2)
    weight, natural = random.uniform(1, 5, (1, 2, 6)), random.uniform(0.1, 0.3, (1, 2, 6))
    selectivity = random.uniform(0, 1, (1, 2, 2, 6))
    biology = cohort.Biology(weight, natural, weight, selectivity, plus_group=True)
    start = cohort.unfished(biology, np.array([1000.0]))
    truth, numbers, catch = random.uniform(0, 0.2, (4, 2)), start[0], []
    truth[2, 1] = 0
    for rates in truth:
        fishing = rates[:, None, None] * selectivity[0]
        z = natural[0] / 4 + fishing.sum(axis=0)
        catch.append((fishing / z * numbers * weight[0] * (1 - np.exp(-z))).sum(axis=(1, 2)))
        numbers = numbers * np.exp(-z)
    *_, end = cohort.simulate(biology, start, np.array([catch]), lambda _: np.array([1000.0]))
    assert end.fishing[0] == pytest.approx(truth.sum(axis=0), rel=1e-10)
    assert end.numbers[0, :, 1:-1] == pytest.approx(numbers[:, :-2], rel=1e-10)
    assert end.numbers[0, :, -1] == pytest.approx(numbers[:, -2:].sum(axis=1), rel=1e-10)


def test_a_heavy_catch_is_solved_and_an_impossible_one_is_not():
    one = np.ones((1, 1, 1))
    biology = cohort.Biology(one, 0.2 * one, one, one[None])
    expected = brentq(lambda f: f / (f + 0.2) * (1 - np.exp(-f - 0.2)) - 0.94, 0, 10)
    assert cohort.take_continuously(one, biology, np.array([0.94]), 1)[1] == pytest.approx(expected)
    assert np.isnan(cohort.take_continuously(one, biology, np.array([1.01]), 1)[1])


def test_recovers_a_simulated_stock_from_two_indices():
    truth = Stock(recruitment=120_000).sheet[:-1]
    data = truth[["year", "catch"]].assign(a=truth["biomass"] / 7, b=truth["biomass"][::2] * 3)
    stock = Stock(data.rename(columns={"a": "cpue", "b": "survey"})).borrow()
    stock.fit()
    assert stock.recruitment == pytest.approx(120_000, rel=1e-6)


def test_a_fitted_curve_plugs_in_unchanged_and_the_stock_follows_it():
    growth = fx.VonBertalanffy(fx.dataset("icelandic-haddock-lengths"))
    growth.fit()
    stock, changes = Stock(growth=growth), []
    stock.on_change(lambda: changes.append(stock.quantities["unfished_biomass"]))
    before = stock.quantities["unfished_biomass"]
    assert stock.tables["by_age"]["length"].to_numpy() == pytest.approx(growth(np.arange(1, 66)))
    growth.l_inf *= 1.1
    assert changes == [pytest.approx(before * 1.1**2.973)]
    assert stock.parameters["growth.l_inf"] == growth.l_inf


@pytest.mark.parametrize(
    ("part", "form"),
    [("growth", "gompertz"), ("growth", "schnute"), ("selectivity", "logistic-selectivity")],
)
def test_a_part_swapped_by_name_resembles_the_one_that_it_replaces(part, form):
    stock = Stock()
    before = stock.quantities["unfished_biomass"]
    assert stock.set(**{part: form}).parameters[part] == form
    assert stock.quantities["unfished_biomass"] == pytest.approx(before, rel=0.05)


def test_a_parts_parameter_can_be_freed_and_one_index_cannot_fix_it():
    assert "determined" in failed(Stock().free("selectivity.ks", "growth.k").fit())
    with pytest.raises(fx.InputError, match=r"growth\.l_inf"):
        Stock(**{"growth.linf": 3})


def test_growth_typed_in_millimetres_among_parts_in_centimetres_is_named():
    assert "factor of ten" in Stock(**{"growth.l_inf": 550}).infeasible_reason()


def test_a_curve_fitted_to_log_recruits_is_raised_to_their_mean():
    stock, sd = np.repeat(np.linspace(5e4, 1e6, 20), 2), 0.6
    median, depletions = 1.1e5 * stock / (1e5 + stock), []
    variance = sd**2 * 40 / 39
    for recruits in (median * np.exp(np.tile([sd, -sd], 20)), median * np.exp(variance / 2)):
        curve = fx.BevertonHolt(pd.DataFrame({"SSB (t)": stock, "R (thousands)": recruits}))
        curve.fit()
        model = Stock(stock_recruit=curve, recruitment=110_000, projected_catch=10_000)
        depletions.append(model.tables["projection"]["biomass"].iloc[-1])
    assert depletions[0] == pytest.approx(depletions[1], rel=1e-5)


def test_a_fitted_recruitment_curve_means_the_same_in_any_units():
    stock = np.linspace(5e4, 1e6, 12)
    recruits = 1.1e5 * stock / (1e5 + stock)
    depletions = []
    for unit, size in (("thousands", 1), ("millions", 1e3)):
        curve = fx.BevertonHolt(pd.DataFrame({"SSB (t)": stock, f"R ({unit})": recruits / size}))
        curve.fit()
        model = Stock(stock_recruit=curve, recruitment=110_000, projected_catch=10_000)
        depletions.append(model.tables["projection"]["biomass"].iloc[-1])
        swapped = model.set(stock_recruit="shepherd").tables["projection"]["biomass"].iloc[-1]
        assert swapped == pytest.approx(depletions[-1], rel=0.02)
    assert depletions[0] == pytest.approx(depletions[1], rel=1e-6)


@pytest.mark.parametrize("curve", ["beverton-holt-steepness", "ricker", "constant-recruitment"])
def test_a_stock_that_starts_fished_stays_in_balance_under_its_equilibrium_catch(curve):
    life = fx.PerRecruit(fishing_mortality=0.04, stock_recruit=curve)
    found = life.quantities
    data = pd.DataFrame(
        {"year": range(1950, 2000), "catch": found["equilibrium_yield"], "index": 1}
    )
    size = found["unfished_ssb"] / found["unfished_spawners_per_recruit"]
    stock = Stock(data, recruitment=size, initial_f=0.04, stock_recruit=life.stock_recruit).borrow()
    assert stock.sheet["spawners"].to_numpy() == pytest.approx(found["equilibrium_ssb"])
    assert stock.quantities["depletion"] < 0.6


@pytest.mark.slow
@pytest.mark.parametrize("truth", [{"recruitment_sd": 0.6}, {"earlier_f": 0.6}])
def test_the_intervals_hold_simulated_stocks_that_the_textbooks_miss(truth):
    held = []
    for seed in range(3):
        stock = simulators.age_structured_production(np.random.default_rng(seed), **truth)
        fit = METHODS[Stock.key].make(stock).fit()
        for name, value in stock.truth.items():
            ours, textbook = fit.intervals[name], fit.textbook_intervals[name]
            held.append([ends.low < value < ends.high for ends in (ours, textbook)])
        assert fit.intervals["unfished_biomass"].high < 3 * fit.intervals["unfished_biomass"].low
    ours, textbook = np.sum(held, axis=0)
    assert ours >= len(held) - 1 > textbook  # 95% intervals miss two of six once in thirty


def test_with_nothing_left_out_the_intervals_are_the_textbooks():
    fit = Stock(recruitment_sd=0).confirm("initial_f", "stock_recruit").fit()
    assert fit.intervals == fit.textbook_intervals
