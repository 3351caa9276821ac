"""Results say when what they rest on has changed, and are brought up to date together."""

import base64
import io

import pandas as pd
import pytest

import explorer as fx
from explorer.app.page import updating
from explorer.data import read_bytes
from explorer.stock import biology
from explorer.stock.updating import Review, bring_up_to_date
from tests.app.page.fish import Desk, as_own, catch, catch_csv, fish, fish_csv


@pytest.fixture
def desk():
    return Desk(fx.Schaefer())


def stale(desk):
    found = Review(desk.state.stock).out_of_date()
    return {one.model.key: " ".join(reasons) for one, reasons in found.items()}


def analysis(desk, key):
    return next(one for one in desk.state.stock.analyses if one.model.key == key)


def drop(desk, name, text):
    desk.do(desk.loader.on_files, [{"name": name, "value": base64.b64encode(text.encode())}])
    return desk.do(desk.loader.on_use)


def edit(desk, cells):
    model = desk.state.model
    desk.do(desk.state.change, lambda: setattr(model, "data", model.data.edited(cells)))


def test_a_new_file_reaches_the_curves_of_both_sexes_and_then_what_uses_them(desk):
    desk.open(fx.VonBertalanffy())
    drop(desk, "fish.csv", fish_csv())
    for sex in ("female", "male"):
        desk.set("sex", sex)
        desk.fit()
    desk.do(desk.toolbar.on_model, "per-recruit")
    old = desk.set("oldest_age", 20)
    desk.do(desk.toolbar.on_model, "length-weight")
    assert stale(desk) == {}
    drop(desk, "fish.csv", fish_csv(l_inf=1200))
    desk = desk.reopened()
    assert stale(desk) == {
        "von-bertalanffy": "fish.csv has changed.",
        "per-recruit": "Von Bertalanffy, on which it rests, is out of date.",
    }
    desk.do(updating.start, desk.state)
    new = analysis(desk, "per-recruit").model
    assert (stale(desk), new.oldest_age) == ({}, 20)
    assert new.growth.l_inf == pytest.approx(old.growth.l_inf * 4 / 3, rel=1e-3)
    assert analysis(desk, "von-bertalanffy").model.l_inf == pytest.approx(1200, rel=0.03)
    assert desk.state.stock.removed[-1].model.quantities == pytest.approx(
        old.quantities, nan_ok=True
    )


def test_an_analysis_keeps_its_numbers_until_asked_and_undo_brings_them_back(desk):
    growth = desk.fit(fx.VonBertalanffy(fish()))
    old = desk.open(fx.PerRecruit().borrow())
    before = old.growth.k
    desk.open(growth)
    edit(desk, {(0, "length"): "700"})
    desk.fit()
    assert desk.open(old).growth.k == before != growth.k
    assert "The growth curve has been fitted again." in desk.readout.html
    assert desk.do(desk.readout.on_update).growth.k == growth.k
    assert "Out of date" not in desk.readout.html
    assert desk.do(desk.state.undo).growth.k == before
    assert "Out of date" in desk.readout.html
    desk.set("growth.k", 0.3)  # which makes the curve the user's own
    assert "Out of date" not in desk.readout.html


def test_an_edit_reaches_a_sibling_which_keeps_its_years_and_is_fitted_again(desk):
    desk.fit(fx.Fox(catch()))
    desk.do(desk.controls.on_year, "first", str(desk.state.model.years[0] + 2))
    assert stale(desk) == {"fox": "Its data have changed since the fit."}
    years = desk.fit().years
    desk.open(fx.Schaefer(catch()))
    edit(desk, {(10, "catch"): "123"})
    assert stale(desk.reopened()) == {"fox": "The data were edited in Schaefer."}
    desk.do(desk.state.undo)
    assert stale(desk) == {}
    desk.do(desk.state.redo)
    assert bring_up_to_date(desk.state.stock) == {} == stale(desk)
    fox = analysis(desk, "fox")
    assert (fox.model.years, fox.model.data["catch"][8], fox.at_fit) == (years, 123, True)


def test_a_fish_corrected_for_one_curve_is_corrected_for_another_that_has_other_rows(desk):
    frame = pd.read_csv(io.StringIO(fish_csv()))
    frame.loc[:4, "age"] = None  # so that growth has five fish fewer
    table = read_bytes(frame.to_csv(index=False).encode(), "fish.csv")
    desk.open(fx.VonBertalanffy(table))
    edit(desk, {(20, "length"): "777"})
    old = desk.open(fx.LengthWeight(table))
    edit(desk, {(3, "weight"): "555"})
    desk = desk.reopened()
    assert stale(desk) == {"length-weight": "The data were edited in Von Bertalanffy."}
    desk.do(updating.start, desk.state)
    new = desk.state.model.data
    assert (new["length"][25], new["weight"][3], stale(desk)) == (777, 555, {})
    assert (new["length"] != old.data["length"]).sum() == 1


def test_in_python_a_stock_shares_its_curves_and_is_brought_up_to_date():
    stock = fx.Stock("Cod")
    for model in (fx.AgeStructuredProduction(catch()), fx.VonBertalanffy(fish())):
        stock.add(model)
    with pytest.warns(UserWarning, match="needs your stock's natural mortality, weight"):
        stock.fit()
    assert stock.add(fx.PerRecruit()).model.growth.k == model.k
    assert "mm, k = " in repr(stock.traits["growth"]).replace("K", "k")
    stock.add(fx.Gompertz(fish())).model.fit()
    assert stock.out_of_date["per-recruit"].startswith("The stock has another growth curve: Gomp")
    assert "another growth curve" in repr(stock)
    assert stock.update()["per-recruit"].model.growth.key == "gompertz"
    assert stock.out_of_date == {}
    assert stock.use("von-bertalanffy").update()["per-recruit"].model.growth.k == model.k


def test_what_was_made_from_an_assessment_follows_it_and_keeps_the_users_settings(desk):
    xsa = desk.open(as_own(fx.XSA))
    desk.do(desk.readout.on_next_model, "Per recruit")
    desk.set("fishing_mortality", 0.123)
    assert stale(desk.reopened()) == {}
    desk.open(xsa)
    desk.set("natural_mortality", 0.3)
    desk = desk.reopened()
    assert stale(desk) == {
        "per-recruit-table": f"{xsa.title}, from which these data came, has changed."
    }
    desk.do(updating.start, desk.state)
    new, fresh = analysis(desk, "per-recruit-table").model, xsa.next_models()["Per recruit"]()
    assert (stale(desk), new.fishing_mortality) == ({}, 0.123)
    assert new.assumed == fresh.assumed
    assert new.quantities["msy"] == pytest.approx(fresh.quantities["msy"])


def test_one_that_fails_says_why_and_stays_as_it_was(desk):
    drop(desk, "catch.csv", catch_csv())
    old = desk.fit()
    desk.do(desk.toolbar.on_model, "von-bertalanffy")
    drop(desk, "catch.csv", fish_csv())
    desk.open(old)
    assert desk.do(desk.readout.on_update) is old
    assert desk.state.at_fit
    assert "could not be brought up to date" in desk.readout.html


def test_a_refit_that_fails_a_grave_check_does_not_pass_into_other_models(desk):
    desk.fit(fx.VonBertalanffy(fish()))
    model = desk.open(fx.PerRecruit())
    desk.fit(fx.VonBertalanffy(fish(oldest=2)))
    (why,) = bring_up_to_date(desk.state.stock).values()
    assert "failed a grave check" in why
    assert analysis(desk, "per-recruit").model is model


def test_a_slider_looks_at_no_other_analysis(desk, monkeypatch):
    desk.fit(fx.VonBertalanffy(fish()))
    desk.open(fx.PerRecruit())
    desk.set("natural_mortality", 0.2)
    monkeypatch.setattr(biology.Biology, "entries", None)
    monkeypatch.setattr(updating, "Review", None)
    desk.do(desk.controls.on_set, "natural_mortality", 0.21, 1)
    desk.do(desk.controls.on_set, "fishing_mortality", 0.21, 2)
