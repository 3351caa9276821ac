"""Production models against MQMF, an independent program, and stocks whose truth is known."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import explorer as fx
from tests.helpers import failed, message, schaefer_stock


def perch(kind=fx.Schaefer, **values):
    return kind(fx.dataset("pacific-ocean-perch"), **values)


def peer(shared, case):
    expected = json.loads(shared(f"peers/production_{case}/expected.json").read_text())
    return fx.read(shared(f"peers/production_{case}/data.csv")), expected["values"]


@pytest.mark.parametrize("kind", [fx.Schaefer, fx.Fox])
@pytest.mark.parametrize(
    ("case", "free"),
    [("abdat", True), *((c, f) for c in ("dataspm", "yellowfin") for f in (True, False))],
)
def test_fits_match_mqmf(shared, kind, case, free):
    data, values = peer(shared, case)
    expected = values[kind.key + ("" if free else "_binit_k")]
    stock = kind(data).free(*["initial_depletion"] * free)
    found = stock.fit().quantities
    close = 1e-3 if kind is fx.Fox else 1e-4  # MQMF's own Fox repeats only to 4e-4
    constant = expected["n_index"] / 2 * np.log(2 * np.pi)
    assert found["nll"] + constant == pytest.approx(expected["nll"], abs=1e-5)
    ours = stock.r, stock.K, found["msy"], found["q"], found["sigma"], found["depletion"]
    theirs = [expected[name] for name in ("r", "K", "MSY", "q", "sigma", "final_depletion")]
    assert ours == pytest.approx(theirs, rel=close)
    assert stock.sheet["biomass"].tolist() == pytest.approx(expected["biomass"], rel=close)


@pytest.mark.parametrize("kind", [fx.Schaefer, fx.Fox])
def test_abalone_starting_unfished_has_no_usable_optimum_as_in_mqmf(shared, kind):
    fit = kind(peer(shared, "abdat")[0]).fit()
    assert {"inside_bounds", "determined"} <= failed(fit)
    assert fit.verdict.startswith("Do not rely on these estimates. Assumed: initial depletion")


# Optima of the printed data, from an independent implementation. The report's own estimate is not
# one of them: see docs/reference/papers.md.
@pytest.mark.parametrize(
    ("kind", "indices", "timing", "r", "K", "nll", "depletion"),
    [
        (fx.Schaefer, "cpue", "mid", 0.029582, 250_348, -23.864, 0.690),
        (fx.Schaefer, "cpue", "start", 0.034126, 246_735, -23.906, 0.708),
        (fx.Fox, "cpue", "mid", 0.025516, 247_973, -23.874, 0.692),
        (fx.Schaefer, "survey", "mid", 0.0068246, 165_930, -12.190, 0.311),
        (fx.Schaefer, "cpue,survey", "mid", 0.031486, 195_934, -32.959, 0.589),
    ],
)
def test_perch_reference_optima(kind, indices, timing, r, K, nll, depletion):
    stock = perch(kind, indices=indices, index_timing=timing)
    fit = stock.fit()
    assert (stock.r, stock.K) == pytest.approx((r, K), rel=1e-3)
    assert fit.quantities["nll"] == pytest.approx(nll, abs=1e-3)
    assert fit.quantities["depletion"] == pytest.approx(depletion, abs=1e-3)
    assert "determined" in failed(fit)


def test_gulf_of_maine_cod_uses_the_index_after_its_last_catch():
    stock = fx.Schaefer(fx.dataset("gulf-of-maine-cod-reconstructed"))
    fit = stock.fit()
    assert (stock.r, stock.K) == pytest.approx((0.042746, 245_550), rel=1e-3)
    assert fit.quantities["nll"] == pytest.approx(-9.0933, abs=1e-3)
    assert "These data are reconstructed." in fit.notes
    stock.index_timing = "mid"
    assert any("1994" in note for note in stock.notes)


@pytest.mark.parametrize(
    ("name", "free", "expected", "sse"),
    [
        ("albacore_biomass.dat", (), (0.3197, 243.4, 1), 0.2801),
        ("albacore_biomass.dat", ("initial_depletion",), (0.3082, 251.6, 1.151), 0.2666),
        ("cod_biomass.csv", (), (0.1289, 2556, 1), 2.4448),
    ],
)
def test_course_files_give_their_answers(shared, name, free, expected, sse):
    stock = fx.Schaefer(fx.read(shared(f"field/{name}"))).free(*free)
    fit = stock.fit()
    assert (stock.r, stock.K, stock.initial_depletion) == pytest.approx(expected, rel=5e-4)
    assert fit.quantities["sse"] == pytest.approx(sse, abs=5e-5)
    if "cod" not in name:  # a long decline, which a run of bad years would explain too
        assert failed(fit) == {"determined"}
        assert "no process error" in message(fit, "determined")
        assert stock.set(process_sd=0).confirm("initial_depletion").fit().passed


def test_cod_with_depletion_free_cannot_fix_k(shared):
    fit = fx.Schaefer(fx.read(shared("field/cod_biomass.csv"))).free("initial_depletion").fit()
    assert fit.quantities["sse"] < 1.845
    assert fit.intervals["K"].open_high
    assert fit.textbook_intervals["K"].high > 10 * fit.textbook_intervals["K"].low
    assert "cannot fix r, K or d" in message(fit, "determined")


@given(st.floats(0.15, 0.9), st.floats(1, 1e7))
def test_recovers_a_noise_free_stock(r, K):
    stock = fx.Schaefer(schaefer_stock(r, K, noise=0))
    fit = stock.fit()
    assert (stock.r, stock.K, fit.quantities["q"]) == pytest.approx((r, K, 0.002), rel=1e-6)
    assert fit.passed


@pytest.fixture(scope="module")
def plain():
    return fx.Schaefer(schaefer_stock()).fit()


@given(st.integers(-6, 6), st.integers(-6, 6))
def test_results_do_not_depend_on_the_units(plain, catch_power, index_power):
    data = schaefer_stock()
    scaled = fx.Schaefer(data * [1, 10.0**catch_power, 10.0**index_power]).fit()
    assert scaled.parameters["r"] == pytest.approx(plain.parameters["r"], rel=1e-5)
    assert scaled.parameters["K"] == pytest.approx(plain.parameters["K"] * 10**catch_power, 1e-5)
    assert failed(scaled) == failed(plain)


@pytest.mark.parametrize(("kind", "shape"), [(fx.Schaefer, 1), (fx.Fox, 1e-9)])
def test_pella_tomlinson_contains_the_other_two(kind, shape):
    general = fx.PellaTomlinson(r=0.4, K=12_000, shape=shape)
    assert general.quantities == pytest.approx(kind(r=0.4, K=12_000).quantities, rel=1e-6)


@given(st.floats(0.05, 1), st.floats(0.05, 5))
def test_a_stock_at_b_msy_yields_msy_for_ever_and_no_more(r, shape):
    at = fx.PellaTomlinson(r=r, K=1000, shape=shape).quantities
    data = pd.DataFrame({"year": range(1, 61), "catch": at["msy"], "index": 1.0})
    stock = fx.PellaTomlinson(data, r=r, K=1000, shape=shape, initial_depletion=at["b_msy"] / 1000)
    assert stock.sheet["biomass"].to_numpy() == pytest.approx(at["b_msy"])
    for factor in (0.98, 1.02):
        stock.initial_depletion = factor * at["b_msy"] / 1000
        assert stock.sheet["production"][0] < at["msy"]


def test_a_stock_that_cannot_supply_its_catches_is_infeasible_even_after_the_last_index():
    data = schaefer_stock()
    data.loc[29, ["catch", "index"]] = 5000, np.nan
    stock = fx.Schaefer(data, r=0.4, K=1000)
    assert np.isnan(stock.quantities["sse"])
    assert "2009" in stock.infeasible_reason()
    assert "inside_bounds" in failed(stock.fit())
    assert stock.infeasible_reason() is None


def test_an_index_may_have_the_name_of_a_computed_column():
    stock = fx.Schaefer(schaefer_stock().rename(columns={"index": "biomass"}), K=1000)
    assert stock.sheet["biomass"][0] == 1000
    assert stock.sheet["biomass_index"][0] < 3


def test_changing_model_keeps_the_data_and_assumptions():
    fox = fx.Fox.following(perch(indices="cpue", index_timing="mid", initial_depletion=0.9))
    assert (fox.indices, fox.index_timing, fox.initial_depletion) == (["cpue"], "mid", 0.9)
    assert fox.data.about.name == "pacific-ocean-perch"


def test_a_free_shape_is_named_only_when_holding_it_would_settle_the_fit():
    stock = fx.PellaTomlinson()
    (failed,) = (check for check in stock.fit().checks if not check.passed)
    assert failed.title == "These data cannot fix the shape"
    assert "fix('shape')" in failed.message
    assert stock.set(shape=1).fix("shape").fit().passed
    perch = fx.PellaTomlinson(fx.dataset("pacific-ocean-perch")).fit()
    (loose,) = (check for check in perch.checks if check.name == "determined")
    assert not loose.passed
    assert "Fix r" in loose.message
