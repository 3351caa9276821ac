"""Leslie's and DeLury's methods against FSA, Fieller's theorem and simulated truths."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import explorer as fx
from benchmarks.trial import simulators
from explorer.core.catalogue import models_for
from explorer.data import read_bytes


def exact(periods=10, share=0.12, **more):
    """1000 fish, of which each period takes this share."""
    catch = 1000 * share * (1 - share) ** np.arange(periods)
    return pd.DataFrame({"catch": catch, "effort": 4.0, **more})


def failed(model):
    return {check.name for check in model.fit().checks if not check.passed}


def table(text):
    return read_bytes(text.replace(" ", "\n").encode(), "mine.csv")


@pytest.mark.parametrize("method", ["leslie", "delury"])
def test_matches_fsa_on_smallmouth_bass(shared, method):
    folder = shared("peers/depletion_and_m")
    printed = json.loads((folder / "expected.json").read_text())["printed"][method]
    found = fx.Leslie(fx.read(folder / "data.csv"), method=method).fit().quantities
    ours = [found[name] for name in ("abundance", "se_abundance", "q")]
    assert ours == pytest.approx([printed[name] for name in ("N0", "se", "q")], rel=1e-5)


@pytest.mark.parametrize("first", [1, 4])
def test_exact_catches_give_the_number_at_the_very_start(first):
    model = fx.Leslie(exact(), first_period=first)
    assert (model.quantities["abundance"], model.quantities["q"]) == pytest.approx((1000, 0.03))
    assert not failed(model)
    model.set(method="delury", midway=True)
    assert model.quantities["abundance"] == pytest.approx(1000, rel=1e-3)
    assert model.quantities["q"] == pytest.approx(-np.log(0.88) / 4)


@pytest.mark.parametrize("method", ["leslie", "delury"])
def test_a_period_that_is_left_out_still_counts_as_fished(method):
    whole = fx.Leslie(exact(), method=method)
    less = whole.clone().leave_out(row=3)
    assert list(less.sheet["used"]).count("no") == 1
    assert less.quantities["abundance"] == pytest.approx(whole.quantities["abundance"])


def test_with_no_drift_the_ends_are_where_the_line_could_just_be_zero():
    one = fx.Leslie().regression()
    line, count = stats.linregress(one.x, one.y), len(one.x)
    for end in one.intervals(0)["abundance"]:
        error = line.stderr * np.sqrt(one.x.var() + (end - one.x.mean()) ** 2)
        score = abs(line.intercept + line.slope * end) / error
        assert score == pytest.approx(stats.t.ppf(0.975, count - 2), rel=1e-4)


@pytest.mark.parametrize("method", ["leslie", "delury"])
def test_simulated_stocks_are_recovered_in_any_units(method):
    errors = []
    for seed in range(20):
        stock = simulators.depletion(np.random.default_rng(seed))
        fit = fx.Leslie(stock.data, method=method, midway=method == "delury").fit()
        scaled = fx.Leslie(stock.data * [1e3, 0.01], **fit.parameters).quantities["abundance"]
        assert scaled == pytest.approx(1e3 * fit.quantities["abundance"])
        errors.append(fit.quantities["abundance"] / stock.truth["abundance"] - 1)
    assert abs(np.mean(errors)) < 0.04  # three standard errors


def test_unseen_losses_leave_the_estimate_low_and_the_truth_in_the_interval():
    catch = 120 * (0.88 * np.exp(-0.2 / 10)) ** np.arange(10)
    model = fx.Leslie(pd.DataFrame({"catch": catch, "effort": 4.0}), drift=0)
    assert model.quantities["abundance"] < 900
    assert model.regression().without(0.2).estimates["abundance"] == pytest.approx(1000)
    assert model.fit().intervals["abundance"].high == pytest.approx(1000)
    assert model.set(losses=0).fit().intervals["abundance"].high < 900


def test_a_slight_fall_has_no_upper_end_and_a_rise_has_no_estimate():
    fit = fx.Leslie(pd.DataFrame({"catch": [50, 56, 44, 52, 45, 47], "effort": 1})).fit()
    ends = fit.intervals["abundance"]
    assert (ends.high, ends.open_high, fit.passed) == (np.inf, True, False)
    assert 294 <= ends.low < fit.quantities["abundance"]
    assert "or more" in repr(fit)
    for catch in ([40, 50, 60, 70, 80], [50] * 5):
        model = fx.Leslie(pd.DataFrame({"catch": catch, "effort": 1}))
        assert np.isnan(model.quantities["abundance"])
        assert "depleted" in failed(model)


def test_each_way_of_misleading_fails_its_check():
    assert failed(fx.Leslie(exact(share=0.03), drift=0)) == {"depleted"}
    assert failed(fx.Leslie(exact(4, share=0.3))) == {"enough_points"}
    assert failed(fx.Leslie(exact(year=range(2001, 2011)))) == {"closed"}
    two_kinds = exact(share=0.5) + exact(share=0.08)
    assert "steady_catchability" in failed(fx.Leslie(two_kinds))
    arriving = exact()
    arriving.loc[5:, "catch"] *= 1.5
    assert "jumps at period 6" in repr(fx.Leslie(arriving).fit())
    assert fx.Leslie(arriving).fit().intervals["abundance"].low < 1000
    assert failed(fx.Leslie(exact(), first_period=9)) == {"feasible"}


@pytest.mark.parametrize(
    "text",
    [
        "day,catch,effort 3,20,1 1,80,1 4,10,1 2,40,1",
        "week,catch,effort 51,80,1 52,40,1 1,20,1 2,10,1",
        "date,catch,hours 2024-03-30,80,1 2024-03-31,40,1 2024-04-01,20,1 2024-04-02,10,1",
        "day,catch,effort 1,80,1 2,0,0 3,40,1 4,20,1",
    ],
)
def test_rows_are_put_in_order_and_such_files_open_here(text):
    assert fx.Leslie(table(text)).quantities["abundance"] == pytest.approx(160)
    assert models_for(table(text))[0] is fx.Leslie


def test_catch_and_effort_by_year_still_open_in_a_production_model():
    text = "year,catch,effort 2001,80,1 2002,40,1 2003,20,1 2004,10,1"
    assert models_for(table(text))[0] is fx.Schaefer


@pytest.mark.parametrize(
    ("row", "complaint"), [("2,,1", "every removal"), ("2,9,0", "is zero"), ("3,9,1", "twice")]
)
def test_a_bad_row_is_named(row, complaint):
    with pytest.raises(fx.InputError, match=complaint):
        fx.Leslie(table(f"day,catch,effort 1,80,1 {row} 3,20,1 4,10,1"))
