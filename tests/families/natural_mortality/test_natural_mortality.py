"""The estimators of M against FSA and their papers, and their way into a stock."""

import json

import numpy as np
import pytest

import explorer as fx
from explorer.families.natural_mortality.model import ESTIMATORS
from explorer.stock import stock_file
from tests.app.page.fish import Desk, as_own, catch, fish


def test_matches_fsa(shared):
    printed = json.loads(shared("peers/depletion_and_m/expected.json").read_text())["printed"]["M"]
    found = fx.NaturalMortality(max_age=20, k=0.78, l_inf=17.71, temperature=11).quantities
    ours = [found[name] for name in ("then_age", "then_inverse", "pauly")]
    assert ours == pytest.approx(list(printed.values()), rel=1e-5)


def test_hamel_and_copes_prior_is_the_default_from_age_alone():
    prior = fx.NaturalMortality(max_age=54).mortality_prior
    assert (prior.kind, prior.first, prior.second) == ("lognormal", pytest.approx(0.1), 0.31)


@pytest.mark.parametrize(
    ("given", "working"),
    [
        ({"max_age": 20}, ["hamel_cope", "then_age", "then_inverse", "hoenig"]),
        ({"k": 0.3}, ["jensen"]),
        ({"k": 0.3, "l_inf": 50}, ["then_growth", "jensen"]),
    ],
)
def test_only_what_is_given_is_used(given, working):
    found = fx.NaturalMortality(**given).fit().quantities
    assert [name for name in ESTIMATORS if np.isfinite(found[name])] == working
    np.testing.assert_equal(fx.NaturalMortality().reset(**given).quantities, found)  # as --set does
    assert found["natural_mortality"] == found[working[0]]


def test_a_chosen_estimator_asks_for_what_it_lacks():
    with pytest.raises(fx.InputError, match="water temperature"):
        fx.NaturalMortality(k=0.3, l_inf=50, estimator="pauly").fit()


def test_the_interval_allows_for_fishing_on_the_oldest_fish_until_it_is_ruled_out():
    """With an M of 0.2 and an F of 0.2, the oldest fish is as old as if M were 0.4."""
    model = fx.NaturalMortality(max_age=5.4 / 0.4)
    assert "past_fishing" in model.assumed
    fished = model.fit().intervals["natural_mortality"]
    unfished = model.set(past_fishing=0).fit().intervals["natural_mortality"]
    assert fished.low < 0.2 < unfished.low == pytest.approx(0.4 / np.exp(1.96 * 0.31), rel=1e-4)
    assert fished.high == pytest.approx(unfished.high)


def test_the_interval_is_never_narrower_than_the_estimates_are_scattered():
    for age, k, l_inf, warmth in np.random.default_rng(1).uniform(
        [2, 0.05, 10, 5], [90, 1, 200, 30], (20, 4)
    ):
        model = fx.NaturalMortality(max_age=age, k=k, l_inf=l_inf, temperature=warmth)
        low, high = model.fit().intervals["natural_mortality"]
        assert model.sheet["m"].between(low, high).sum() >= 6  # by Chebyshev's inequality


@pytest.mark.parametrize(
    ("given", "failed"),
    [
        ({"max_age": 20, "k": 0.2}, set()),
        ({"max_age": 60, "k": 0.4}, {"agree"}),
        ({"max_age": 5, "k": 0.2}, {"agree", "old_enough"}),
        ({"k": 0.2, "l_inf": 50, "temperature": 1, "estimator": "pauly"}, {"from_age", "in_range"}),
    ],
)
def test_checks(given, failed):
    assert {c.name for c in fx.NaturalMortality(**given).fit().checks if not c.passed} == failed


def test_a_model_that_lacks_m_is_told_of_it_and_then_takes_the_value_and_the_prior():
    stock, model = fx.Stock(), fx.AgeStructuredProduction(catch())
    with pytest.raises(fx.InputError, match=r"fx\.NaturalMortality\(max_age"):
        model.fit()
    stock.add(model)
    source = stock.add(fx.NaturalMortality()).model
    assert "natural_mortality" in model.missing  # the made-up fish is no part of this stock
    source.set(max_age=27)
    stock.use(source.key)
    assert model.natural_mortality == pytest.approx(0.2)
    assert model.priors["natural_mortality"] == source.mortality_prior
    source.set(k=0.5)  # which widens the prior, and leaves M alone
    stock = stock_file.loads(stock_file.dumps(stock))
    assert "estimated again" in stock.out_of_date[model.key]
    assert stock.update()[model.key].model.priors["natural_mortality"] == source.mortality_prior
    assert not stock.out_of_date


def test_a_prior_of_the_users_own_is_kept():
    stock, own = fx.Stock(), fx.Prior.uniform(0.1, 0.3)
    model = stock.add(fx.AgeStructuredProduction(catch()).set_prior("natural_mortality", own)).model
    stock.add(fx.NaturalMortality(max_age=27))
    assert (model.natural_mortality, model.priors["natural_mortality"]) == (pytest.approx(0.2), own)


def test_the_page_leads_from_an_assumed_m_to_the_estimators_and_back():
    desk = Desk(fx.Schaefer())
    growth = desk.fit(fx.VonBertalanffy(fish()))
    asker = desk.open(as_own(fx.XSA))
    assert "Estimate it" in desk.controls.html
    model = desk.do(desk.controls.on_estimate)
    assert (model.k, model.l_inf) == pytest.approx((growth.k, growth.l_inf / 10))
    assert model.chosen == "then_growth"
    assert "aged 14" in json.loads(desk.controls.live)["origins"]["max_age"]["offered"]
    desk.do(desk.controls.on_take, "max_age")
    assert "This is your stock's natural mortality" in desk.readout.html
    assert desk.do(desk.readout.on_back) is asker
    assert asker.natural_mortality == pytest.approx(5.4 / 14)


def test_a_model_of_lengths_is_led_to_m_over_k():
    desk = Desk(fx.Schaefer())
    growth = desk.fit(fx.VonBertalanffy(fish()))
    asker = desk.open(fx.LBSPR(fish()))
    assert "Estimate M from life history" in desk.readout.html
    desk.do(desk.readout.on_estimate)
    desk.set("max_age", 18)
    desk.do(desk.readout.on_back)
    assert asker.m_over_k == pytest.approx(0.3 / growth.k)


def test_the_made_up_fish_gives_way_to_the_users():
    desk = Desk(fx.NaturalMortality())
    desk.set("max_age", 30)
    assert not desk.state.stock.traits
    assert np.isnan(desk.do(desk.readout.on_own_fish).quantities["jensen"])
    assert desk.reopened().open(fx.PerRecruit()).natural_mortality == pytest.approx(0.18)
