"""The life history, as a part that models hold."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import explorer as fx
from explorer.advice.projection import HasLifeHistory
from explorer.core.plottable import figure_of

HOLDERS = [fx.AgeStructuredProduction, fx.StockReduction, fx.PerRecruit, fx.Replacement]


@pytest.mark.parametrize("kind", HOLDERS)
def test_it_follows_the_parameters_of_the_model_that_holds_it(kind):
    model = kind().set(first_age=2, oldest_age=5, natural_mortality=0.3, **{"growth.k": 0.4})
    assert isinstance(model, HasLifeHistory)
    schedule = model.life_history.current_schedule()
    assert_array_equal(model.life_history.ages, [2, 3, 4, 5])
    assert_array_equal(schedule.length[0], model.growth([2, 3, 4, 5]))
    assert_array_equal(schedule.natural_mortality, [[0.3] * 4])


def test_each_model_has_its_own_copy_of_a_declaration():
    assert [kind.param.growth.owner for kind in HOLDERS] == HOLDERS


def test_a_stock_with_no_ages_has_none():
    assert not isinstance(fx.Schaefer(), HasLifeHistory)


AGES = np.arange(1.0, 40)
LENGTHS = np.arange(10.0, 55)


def fitted_curves(age="years", length="cm", weight="kg"):
    """One fish, from exact simulated tables in these units."""
    years, cm = {"years": 1, "months": 12}[age], {"cm": 1, "mm": 10, "inches": 1 / 2.54}[length]
    kg, sizes = {"kg": 1, "g": 1000}[weight], {f"length ({length})": cm * LENGTHS}
    grown = {f"age ({age})": years * AGES, f"length ({length})": cm * -55 * np.expm1(-AGES / 10)}
    return {
        "growth": fx.VonBertalanffy(pd.DataFrame(grown), l_inf=55 * cm, k=0.1 / years, t0=0),
        "weight": fx.LengthWeight(
            pd.DataFrame(sizes | {f"weight ({weight})": kg * 1e-5 * LENGTHS**3}),
            a=kg * 1e-5 / cm**3,
            b=3,
        ),
        "maturity": fx.LogisticMaturity(
            pd.DataFrame(sizes | {"mature": (LENGTHS > 31) ^ (LENGTHS == 28)}).astype(float),
            x50=32 * cm,
            x95=38 * cm,
        ),
    }


@pytest.mark.parametrize("kind", [*HOLDERS, fx.LengthProduction])
@pytest.mark.parametrize(
    ("first", "second"),
    [({"length": "mm"}, {"weight": "g"}), ({"age": "months"}, {"length": "inches", "weight": "g"})],
)
def test_curves_in_any_units_make_the_same_fish(kind, first, second):
    model = kind(**fitted_curves(**second) | {"growth": fitted_curves(**first)["growth"]})
    life = model.tables["by_age"]
    length = -55 * np.expm1(-life["age"] / 10)
    assert_allclose(life["length"], length)
    assert_allclose(life["weight"], 1e-5 * length**3)
    assert_allclose(life["maturity"], 1 / (1 + 19 ** ((32 - length) / 6)))
    assert model.life_history.mismatch() is None
    swapped = model.set(growth="schnute").life_history.current_schedule()
    assert_allclose(swapped.length[0], length, rtol=0.02)


def test_a_weight_with_no_unit_is_not_taken_on_trust():
    fish = pd.DataFrame({"length (cm)": LENGTHS, "weight": 1e-5 * LENGTHS**3})
    model = fx.PerRecruit(weight=fx.LengthWeight(fish))
    assert not model.run_checks()[0].passed
    assert model.run_checks()[0].name == "units_stated"
    assert "weight is taken to be in kg" in " ".join(model.notes)


def test_a_weight_that_the_lengths_show_to_be_in_grams_is_converted():
    fish = pd.DataFrame({"length (cm)": LENGTHS, "weight": 1e-2 * LENGTHS**3})
    life = fx.PerRecruit(weight=fx.LengthWeight(fish)).tables["by_age"]
    assert_allclose(life["weight"], 1e-5 * life["length"] ** 3)


def test_a_recruitment_curve_keeps_its_size_when_its_form_is_swapped():
    stock = np.linspace(50, 1000, 12)
    table = pd.DataFrame({"SSB (kt)": stock, "recruits (millions)": 110 * stock / (100 + stock)})
    model = fx.PerRecruit(stock_recruit=fx.BevertonHolt(table, a=110, b=100))
    kilotonnes = model.quantities["msy"]
    tonnes = model.set(stock_recruit="shepherd").quantities["msy"]
    assert tonnes == pytest.approx(1000 * kilotonnes, rel=0.01)


@pytest.mark.parametrize("form", ["beverton-holt-steepness", "beverton-holt"])
@pytest.mark.parametrize("values", [{"natural_mortality": 0.1}, {"growth.l_inf": 80}])
def test_an_assumed_curve_has_the_steepness_shown_whatever_the_life_history(form, values):
    model = fx.PerRecruit(stock_recruit=form, **values)
    spr = model.set(fishing_mortality=model.quantities["f_collapse"]).quantities["spr"]
    assert spr == pytest.approx(100 * (1 - 0.6) / (4 * 0.6), rel=2e-3)  # a swap keeps 4 figures


@pytest.mark.parametrize("kind", [fx.AgeStructuredProduction, fx.LengthProduction])
def test_by_default_recruits_fall_with_the_spawners(kind):
    model = kind(natural_mortality=0.08)
    sheet = model.sheet
    x = (sheet["spawners"] / sheet["spawners"][0]).to_numpy()[:-1]
    assert x[-1] < 0.5
    assert_allclose(sheet["recruits"][1:], model.recruitment * 3 * x / (0.25 + 2.75 * x))


LIFE = ("natural_mortality", "growth", "weight", "maturity", "selectivity")
NEEDS = {
    fx.AgeStructuredProduction: (LIFE, "unfished_biomass"),
    fx.StockReduction: (LIFE, "depletion"),
    fx.LengthProduction: (LIFE[:-1], "depletion"),
    fx.Replacement: (LIFE, "f_med"),
    fx.TabulatedPerRecruit: (("stock_recruit.unfished_recruits",), "msy"),
    fx.BevertonHoltSteepness: (("spawners_per_recruit",), "unfished_ssb"),
    fx.SteadyStateLength: (("l_inf", "k", "fishery_mean", "fishery_spread"), "f_over_k"),
    fx.TimeSeriesLength: (("l_inf",), "mean_f"),
    **dict.fromkeys((fx.Slicing, fx.KimuraChikuni, fx.Clark, fx.SPKey), (("growth",), "mean_age")),
}


def as_own(kind):
    """The numbers of its example, with nothing to say whose they are."""
    data = kind().data
    if not hasattr(data, "tables"):
        return data.frame
    return {name: table.frame for name, table in data.tables.items() if name in MEMBERS}


MEMBERS = "catch", "lengths", "survey"


@pytest.mark.parametrize("kind", NEEDS)
def test_a_users_data_never_get_the_examples_biology(kind):
    model, (needed, result) = kind(as_own(kind)), NEEDS[kind]
    assert set(model.missing) == set(needed)
    assert np.isnan(model.quantities[result])
    assert model.tables
    assert not any("There is no Fmed" in note for note in model.notes)
    for name in model.plots:
        figure_of(model, name)
    with pytest.raises(fx.InputError, match="needs your stock's"):
        model.best_fit() if hasattr(model, "best_fit") else model.require_biology()
    assert kind.given(model.data, kind()).missing == kind.following(model).missing == model.missing
    assert np.isfinite(model.borrow().quantities[result])


def test_given_biology_makes_own_data_agree_with_the_bundled_cod():
    cod = fx.Replacement(fx.dataset("icelandic-cod-recruits"))
    assert {"maturity", "selectivity"} <= set(cod.assumed)
    headers = {"ssb": "ssb (thousand t)", "recruits": "recruits age 3 (millions)"}
    own = fx.Replacement(cod.data.frame.rename(columns=headers))
    assert own.quantities["bh50"] == pytest.approx(cod.quantities["bh50"])
    own.set(natural_mortality=0.2, **cod.clone().parts())
    assert own.quantities == pytest.approx(cod.quantities)


def test_the_simulated_recruits_have_one_fish():
    unfished = fx.Replacement().quantities["unfished_spawners_per_recruit"]
    assert fx.BevertonHoltSteepness().spawners_per_recruit == pytest.approx(unfished, rel=5e-4)
