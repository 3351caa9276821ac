"""A curve fitted to the user's fish becomes the stock's, and the models that need it take it."""

import json

import numpy as np
import pytest

import explorer as fx
from explorer.stock import biology, scenario
from tests.app.page.fish import Desk, as_own, catch, fish


@pytest.fixture
def desk():
    return Desk(fx.Schaefer())


def said_at(desk, name):
    return json.loads(desk.controls.live)["origins"].get(name, {})


def test_a_model_opened_on_the_users_data_takes_the_curves_and_says_whence(desk):
    growth, weight = desk.fit(fx.VonBertalanffy(fish())), desk.fit(fx.LengthWeight(fish()))
    assert "This fit is your stock's weight curve" in desk.readout.html
    model = desk.open(fx.AgeStructuredProduction(catch()))
    assert (model.growth.l_inf, model.weight.b) == (growth.l_inf, weight.b)
    assert set(model.missing) == {"natural_mortality", "maturity", "selectivity"}
    for page in (desk, desk.reopened()):
        assert "Von Bertalanffy, fitted to fish.csv" in said_at(page, "growth")["taken"]
    assert desk.open(fx.AgeStructuredProduction()).growth.l_inf == 55  # the example is left alone


def test_a_model_that_was_waiting_gets_the_curve_but_keeps_what_was_typed(desk):
    model = desk.open(fx.AgeStructuredProduction(catch()))
    desk.set("weight.b", 3.1)
    growth = desk.fit(fx.VonBertalanffy(fish()))
    weight = desk.fit(fx.LengthWeight(fish()))
    assert (model.growth.l_inf, model.weight.b) == (growth.l_inf, 3.1)
    desk.open(model)
    assert "offered" in said_at(desk, "weight")
    assert desk.do(desk.controls.on_take, "weight").weight.b == weight.b
    assert desk.do(desk.state.undo).weight.b == 3.1


def test_an_examples_curve_and_an_examples_m_never_reach_the_users_data(desk):
    model = desk.open(fx.AgeStructuredProduction(catch()))
    desk.open(fx.PerRecruit())
    desk.set("natural_mortality", 0.3)
    desk.fit(fx.VonBertalanffy())
    assert desk.do(desk.readout.on_carry, model.key).is_example()
    assert {"growth", "natural_mortality"} <= set(desk.open(model).missing)


def test_a_curve_that_fails_a_grave_check_is_taken_only_when_asked(desk):
    model = desk.open(fx.AgeStructuredProduction(catch()))
    desk.fit(fx.VonBertalanffy(fish(oldest=2)))
    assert "failed a grave check" in desk.readout.html
    assert "growth" in model.missing
    desk.do(desk.readout.on_adopt)
    desk.open(model)
    assert "though it failed a check" in said_at(desk.reopened(), "growth")["taken"]


def test_the_last_form_fitted_is_the_stocks_until_another_is_chosen(desk):
    first = desk.fit(fx.VonBertalanffy(fish()))
    desk.fit(fx.Gompertz(fish()))
    assert desk.open(fx.AgeStructuredProduction(catch())).growth.key == "gompertz"
    desk.open(first)
    desk.do(desk.readout.on_adopt)
    assert desk.reopened().open(fx.PerRecruit()).growth.key == first.key


def test_a_curve_is_carried_to_the_stocks_data_if_any_suit_and_else_to_the_example(desk):
    growth = desk.fit(fx.VonBertalanffy(fish()))
    model = desk.do(desk.readout.on_carry, "age-structured-production")
    assert (model.is_example(), model.growth.k) == (True, growth.k)
    desk.open(fx.Schaefer(catch()))
    desk.open(growth)
    model = desk.do(desk.readout.on_carry, "age-structured-production")
    assert (model.data.about.title, model.growth.k) == ("catch.csv", growth.k)


def test_slots_by_sex_take_the_curve_of_their_sex(desk):
    desk.fit(fx.VonBertalanffy(fish(), sex="female"))
    model = desk.open(as_own(fx.BlueShark))
    assert "male_growth" in model.missing
    assert "female_growth" not in model.missing
    desk.do(desk.controls.on_visit, "male_growth")
    desk.fit()
    assert (model.female_growth.l_inf, model.male_growth.l_inf) == pytest.approx((1080, 900), 0.03)


@pytest.mark.parametrize("form", [fx.VonBertalanffy, fx.Gompertz])
def test_a_length_model_takes_plain_numbers_in_its_own_units(desk, form):
    desk.fit(form(fish(), sex="male"))
    model = desk.open(as_own(fx.SteadyStateLength))
    assert (model.l_inf, model.k) == pytest.approx((90, 0.2), rel=0.1)
    assert "the males in fish.csv" in said_at(desk, "k")["taken"]


def test_m_given_in_one_model_is_the_stocks_and_a_kept_scenario_opens_as_it_was(desk):
    desk.open(fx.AgeStructuredProduction(catch()))
    desk.set("natural_mortality", 0.31)
    assert desk.open(as_own(fx.XSA)).natural_mortality == 0.31
    assert "as given in Age-structured production" in said_at(desk, "natural_mortality")["taken"]
    desk.set("natural_mortality", 0.4)
    assert desk.open(fx.PerRecruit()).natural_mortality == 0.4
    assert desk.do(desk.state.open, as_own(fx.XSA), as_saved=True).natural_mortality == 0.2


def test_per_recruit_from_the_menu_has_the_stocks_curves_and_asks_for_the_rest(desk):
    growth = desk.fit(fx.VonBertalanffy(fish()))
    model = desk.do(desk.toolbar.on_model, "per-recruit")
    assert model.growth.l_inf == growth.l_inf
    assert "natural mortality, weight, maturity" in desk.readout.html
    assert np.isnan(model.quantities["yield_per_recruit"])
    assert scenario.loads(scenario.dumps(model)).model.missing == model.missing
    assert desk.do(desk.state.reset).growth.l_inf == growth.l_inf
    assert set(biology.taken(desk.state.analysis)) == {"growth"}
    weight = desk.fit(fx.LengthWeight(fish()))
    assert desk.do(desk.toolbar.on_model, "per-recruit").weight.b == weight.b
    assert np.isfinite(desk.do(desk.readout.on_borrow).quantities["yield_per_recruit"])
    maturity = desk.fit(fx.LogisticMaturity(fish()))
    assert desk.do(desk.toolbar.on_model, "per-recruit").maturity.x50 != maturity.x50
    assert "The stock now has its own maturity curve." in desk.readout.html
    assert desk.state.stock.update()["per-recruit"].model.maturity.x50 == maturity.x50
