"""The porbeagle's dynamics and recovery. Its printed tables are checked in tests/published."""

import numpy as np
import pandas as pd
import pytest

import explorer as fx
from explorer.advice.stock import PulsedStock
from explorer.core.plots.registry import plots_for
from explorer.core.values import Values
from explorer.families.porbeagle.dynamics import GRID
from explorer.plotting.figure import Scene
from tests.helpers import vouched


@pytest.fixture(scope="module")
def landings():
    return fx.Porbeagle().data["landings"].frame


@pytest.fixture
def shark(landings):
    return fx.Porbeagle(landings).borrow()  # so that any preset may set its biology


@pytest.fixture(scope="module")
def futures(landings):
    return vouched(fx.Porbeagle(landings)).viability()


def test_a_preset_sets_table_9_and_a_given_value_wins(shark):
    assert (shark.preset, shark.alpha, shark.r_asymptote) == ("model-3", 2.5, 198_970)
    assert shark.sheet["year"].tolist() == list(range(1961, 2006))
    shark.set(mature_mortality=0.15).preset = "model-4"
    assert (shark.alpha, shark.r_asymptote, shark.mature_mortality) == (3.2, 151_830, 0.2)
    assert shark.set(preset="model-2", alpha=2.2).moved("preset") == ["alpha"]


@pytest.mark.parametrize("preset", ["model-1", "model-2", "model-3", "model-4"])
def test_each_preset_starts_in_balance_and_yields_its_landings(shark, preset):
    stock, found = shark.set(preset=preset).current(), shark.quantities
    unfished = shark.r_asymptote * (found["spawners_per_recruit"] - 1 / shark.alpha)
    assert found["unfished_spawners"] == pytest.approx(unfished)
    caught = stock.harvest * stock.numbers[:, :-1] * (stock.survival**0.5 * stock.weight)[:, None]
    assert caught.sum(axis=(2, 3))[0] / 1000 == pytest.approx(shark.landings().catch.sum(axis=1))
    assert 0 < found["f_msy"] < found["f_collapse"]


@pytest.mark.parametrize(
    ("preset", "to_20", "to_msy"),
    [
        ("model-1", [2041, 2060, np.nan], [2082, np.nan, np.nan]),
        ("model-3", [2012, 2013, 2014], [2040, 2056, np.nan]),
    ],
)
def test_recovery_dates_match_an_independent_implementation(shark, preset, to_20, to_msy):
    table = shark.set(preset=preset).tables["recovery"].set_index("harvest_rate")
    np.testing.assert_array_equal(table.loc[[0, 0.02, 0.04], "year_20"], to_20)
    np.testing.assert_array_equal(table.loc[[0, 0.02, 0.04], "year_msy"], to_msy)
    assert 2005 + shark.quantities["years_to_20"] == to_20[1]


@pytest.mark.parametrize(
    ("immature", "mature", "printed"), [(0.1, 0.2, 0.374), (0.05, 0.1, 0.666), (0.15, 0.2, 0.255)]
)
def test_harleys_form_has_the_steepness_of_his_table_2(shark, immature, mature, printed):
    rates = {"immature_mortality": immature, "mature_mortality": mature}
    found = shark.set(form="harley", **rates).quantities
    assert found["steepness"] == pytest.approx(printed, abs=5e-4)
    assert found["steepness"] == pytest.approx(fx.Steepness(**rates).quantities["steepness"], 1e-4)
    fifth = shark.current().recruit(np.array([found["spawners_20"]]))
    assert fifth / found["unfished_recruits"] == pytest.approx(found["steepness"])


def test_harleys_form_has_its_own_mortality_for_pups_and_males(shark):
    mortality = -np.log(shark.set(form="harley").current().survival[0])
    assert mortality[:, [0, -1]] == pytest.approx(np.array([[0.2, 0.2], [0.2, 0.15]]), abs=1e-3)
    assert "alpha" in shark.hidden()


def test_model_3s_misprinted_reference_points_are_those_of_model_2(shark):
    found = shark.set(preset="model-2").quantities
    assert found["spawners_msy"] == pytest.approx(40_676, rel=0.001)
    assert (found["f_35"], found["f_45"]) == pytest.approx((0.153, 0.116), abs=0.001)


def test_the_stock_settles_where_the_reference_points_say(shark):
    random = np.random.default_rng(3)
    for fleet in ("shelf_edge", "basin", "nf_gulf"):
        shark.set(alpha=random.uniform(2.6, 4), future_fleet=fleet, reference_search="exact")
        found, stock = shark.quantities, shark.present(Values(shark)).stock
        fishing = np.array([found["f_msy"]])
        for _ in range(700):
            stock = stock.step(fishing)
        assert stock.spawners[0] == pytest.approx(found["spawners_msy"], rel=1e-4)
        assert stock.catch_at(fishing)[0] == pytest.approx(found["msy"], rel=1e-4)
        left = shark.equilibrium().sustained(found["f_collapse"] * np.array([[0.999, 1.001]]))[1]
        assert left[0, 0] > 0 == left[0, 1]
        on_grid = shark.set(reference_search="grid").quantities
        assert on_grid["f_msy"] in GRID
        assert on_grid["f_msy"] == pytest.approx(found["f_msy"], abs=0.0016)
        assert on_grid["msy"] <= found["msy"]


def test_advice_projects_the_same_stock_as_the_recovery_table(shark):
    now = shark.present(Values(shark))
    stock, fishing = now.stock, -np.log1p(-np.array([0.03]))
    assert isinstance(stock, PulsedStock)
    assert stock.biomass[0] == pytest.approx(shark.tables["vulnerable_biomass"]["shelf_edge"][44])
    assert now.biomass[0, -1] == pytest.approx(stock.biomass[0])
    assert stock.fishing_for(stock.catch_at(fishing)) == pytest.approx(fishing)
    for expected in shark.future([0.03])[:20, 0]:
        assert stock.spawners[0] == pytest.approx(expected)
        stock = stock.step(fishing)
    assert shark.project(uncertainty="none", runs=20, years=5).fans["spawners"].unit == "females"


def test_viability_matches_gibson_and_campana_figures_20_and_21(shark, futures):
    """The ranges are an independent implementation's, over 30 seeds of 200 runs.

    Any one seed may fall just outside such a range, so the shares and dates are from 1000 runs.
    """
    many = shark.viability(1000)
    dates = many.dates()
    assert 2072 <= dates.loc[0.02, "by_90"] <= 2079
    assert 26 <= dates.loc[0.02, "by_90"] - dates.loc[0.02, "by_10"] <= 34
    assert 0.565 <= dates.loc[0.04, "never"] <= 0.715
    assert 0.805 <= many.dates("20%").loc[0.08, "never"] <= 0.89
    assert 1969 <= futures.dates().loc[0.1, "fewest_spawners"] <= 3062


def test_every_rate_meets_the_same_luck_and_a_seed_repeats_it(shark, futures):
    assert (np.diff(futures.spawners[1:], axis=2) < 0).all()
    short = shark.viability(years=10)
    np.testing.assert_array_equal(short.spawners, futures.spawners[:11])
    assert not np.array_equal(short.spawners, shark.viability(years=10, seed=2).spawners)


def test_viability_with_no_scatter_is_the_plain_projection(shark):
    calm = shark.viability(10, recruitment_sd=0, survival_sd=0)
    assert calm.spawners[:, 3] == pytest.approx(shark.future(calm.rates))
    with pytest.raises(fx.InputError, match="Ask for fewer"):
        shark.viability(2000, years=300)


@pytest.mark.parametrize(
    ("names", "gears"),
    [
        (["catch"], ("shelf_edge",)),
        (["Shelf Edge", "inshore"], ("shelf_edge", "nf_gulf")),
        (["north", "south", "west"], ("basin", "nf_gulf", "shelf_edge")),
    ],
)
def test_a_users_own_landings_run_alone(names, gears):
    own = vouched(
        fx.Porbeagle(pd.DataFrame({"year": range(1990, 2021), **dict.fromkeys(names, 200.0)}))
    )
    assert own.landings().gears == gears
    assert own.sheet["year"].tolist() == list(range(1990, 2022))
    assert 0 < own.quantities["depletion"] < 1
    assert any("unfished in 1990" in note for note in own.notes)
    assert all(draw(Scene(own)).title for draw in plots_for(own).draws())


def test_the_order_and_unit_of_the_columns_do_not_matter(shark, landings):
    fleets = ["shelf_edge", "basin", "nf_gulf"]
    in_kg = (1000 * landings[fleets]).add_suffix(" (kg)").assign(year=landings["year"])
    assert vouched(fx.Porbeagle(in_kg)).column("spawners") == pytest.approx(
        shark.column("spawners")
    )


def test_an_impossible_stock_says_why(shark):
    assert "landings of 19" in shark.set(r_asymptote=120_000).infeasible_reason()
    assert np.isnan(shark.quantities["depletion"])
    with pytest.raises(fx.InputError, match="no stock to project"):
        shark.viability()
    assert "less than one daughter" in shark.set(alpha=1.2).infeasible_reason()
    assert np.isnan(shark.quantities["f_msy"])
