"""Stock reduction from catches alone: against a peer, a closed form and a known truth."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ks_2samp

import explorer as fx
from explorer.app.page.uploads import suggested_model
from explorer.core.plots.registry import drawn
from explorer.data import suitable
from explorer.families.catch_only import plots
from explorer.plotting.figure import Scene

RANGES = {"r_low": 0.2, "r_high": 0.8, "final_low": 0.1, "final_high": 0.4}


def series(catch):
    return pd.DataFrame({"year": 1900 + np.arange(len(catch)), "catch": catch})


def failed(model):
    return {check.name: check.grave for check in model.fit().checks if not check.passed}


@pytest.mark.parametrize("size", [{}, {"K_low": 1560, "K_high": 4680}])
def test_msy_matches_cmsy_on_flounder(shared, size):
    printed = json.loads(shared("peers/catch_only_flounder/expected.json").read_text())["printed"]
    table = fx.read(shared("peers/catch_only_flounder/data.csv"))
    given = {"r_low": 0.36, "r_high": 0.86, "start_low": 0.35, "start_high": 0.65}
    model = fx.CatchOnly(table, years=(2000, 2014), final_low=0.01, final_high=0.4, **given, **size)
    fit = model.fit()
    low, high = model.tables["viable_trials"]["msy"].quantile([0.025, 0.975])  # Schaefer's, as CMSY
    ours = fit.quantities["msy"], low, high
    assert fit.intervals["msy"].low <= low < high <= fit.intervals["msy"].high + 1e-9
    assert ours == pytest.approx(1000 * np.array(printed["MSY"]), rel=0.1)  # both are Monte Carlo
    assert suitable(table)[0] is model.schema


def test_a_steady_catch_gives_the_msy_of_its_equilibrium():
    """C = 4 MSY D (1 - D), whatever r is."""
    ranges = RANGES | {"final_low": 0.79, "final_high": 0.81}
    model = fx.CatchOnly(series([100.0] * 80), process_sd=0, **ranges)
    assert model.quantities["msy"] == pytest.approx(100 / (4 * 0.8 * 0.2), rel=0.01)


def test_the_interval_of_msy_reaches_the_equilibrium_of_a_fox_stock():
    """C = -e MSY D ln D, which at a D of 0.8 needs a third more MSY than Schaefer's stock does."""
    ranges = RANGES | {"final_low": 0.799, "final_high": 0.801}
    ends = fx.CatchOnly(series([100.0] * 80), process_sd=0, **ranges).fit().intervals["msy"]
    assert [*ends] == pytest.approx([100 / 0.64, -100 / (np.e * 0.8 * np.log(0.8))], rel=0.01)


def test_the_intervals_hold_the_simulated_truth():
    fit = fx.CatchOnly().fit()
    about = fit.model.data.about
    left = about.true_series["biomass"][2021] / about.truth["K"]
    for name, true in {"msy": 2000, "r": 0.4, "K": 20_000, "depletion": left}.items():
        assert fit.intervals[name].low < true < fit.intervals[name].high, name


@pytest.mark.parametrize("seed", range(4))
def test_the_viable_trials_are_just_those_that_a_plain_loop_keeps(seed):
    catch = np.random.default_rng(seed).uniform(0, 100, 12)
    ranges = RANGES | {"final_high": 0.7}
    model = fx.CatchOnly(series(catch), process_sd=0, trials=5000, seed=seed, **ranges)
    trials, kept = model.viable().trials, []
    for r, size, left in zip(trials.r, trials.K, trials.start, strict=True):
        for taken in catch:
            left = left + r * left * (1 - left) - taken / size if left > 0 else 0
        kept += [left] if 0.1 < left <= 0.7 else []
    assert kept
    assert model.tables["viable_trials"]["depletion"].tolist() == pytest.approx(kept)
    in_kg = fx.CatchOnly(series(1000 * catch), process_sd=0, trials=5000, seed=seed, **ranges)
    assert in_kg.quantities["msy"] == pytest.approx(1000 * model.quantities["msy"])


def test_a_second_round_finds_more_trials_and_the_same_answer():
    many, few = (fx.CatchOnly(trials=count).viable() for count in (200_000, 40_000))
    assert many.trials is many.first_round
    assert len(few.rows) > 2 * len(few.first_round.ending_in(few.final))
    for name in ("r", "K", "final"):
        samples = (getattr(viable.trials, name)[viable.rows] for viable in (many, few))
        assert ks_2samp(*samples).pvalue > 0.01, name


def test_a_long_tail_of_low_catches_is_solved_though_chance_finds_next_to_nothing():
    model = fx.CatchOnly(series([1800.0] * 6 + [900, 500] + [250] * 25), **RANGES | {"r_low": 0.4})
    viable = model.viable()
    assert len(viable.first_round.ending_in(viable.final)) < 20
    assert len(viable.rows) >= 100
    assert failed(model) == {"status": False, "ranges_agree": False}


def test_the_ranges_of_a_users_stock_are_missing_or_assumed():
    model = fx.CatchOnly(series(fx.CatchOnly().data["catch"]))
    assert set(model.missing) == set(RANGES)
    assert set(model.assumed) == {"start_low", "start_high", "K_low", "K_high", "process_sd"}
    assert np.isnan(list(model.quantities.values())).all()
    assert model.sheet["depletion"].isna().all()
    assert [layer.label for layer in drawn(plots.catches, Scene(model)).layers] == ["Catch"]
    with pytest.raises(fx.InputError, match="final depletion"):
        model.fit()
    assert "own_biology" in failed(model.borrow())


@pytest.mark.parametrize("low", [0.1, 0.3, 0.5])
def test_the_verdict_says_that_the_status_is_the_range(low):
    model = fx.CatchOnly(final_low=low, final_high=low + 0.2)
    assert model.quantities["handed_back"] > 90
    assert failed(model) == {"status": False}
    assert "of your range, handed back" in repr(model.fit())
    line = plots.handed_back(Scene(model)).layers[2]
    assert np.abs(line.y - line.x).max() < 0.07
    assert np.interp(low + 0.1, line.x, line.y) == pytest.approx(
        model.quantities["depletion"], abs=0.015
    )


def test_each_way_of_misleading_fails_its_check():
    open_minded = fx.CatchOnly(final_low=0.01, final_high=1)
    assert failed(open_minded) == {"size_bounded": True}
    assert failed(open_minded.confirm("K_high")) == {"size_bounded": False}
    assert failed(fx.CatchOnly(trials=1000))["enough_viable"]
    assert "catches_turned" in failed(fx.CatchOnly(years=(1986, 2001)))
    assert "catches_turned" in failed(fx.CatchOnly(years=(2001, 2008)))


@pytest.mark.parametrize(
    ("values", "said"),
    [({"r_low": 0.9}, "lowest r, 0.9, is above"), ({"K_high": 3000}, "No trial supplies")],
)
def test_impossible_ranges_give_no_answer_and_say_why(values, said):
    model = fx.CatchOnly(**values)
    assert np.isnan(model.quantities["msy"])
    assert said in model.fit().checks[0].message
    with pytest.raises(fx.InputError, match=said):
        model.project(runs=50)


def test_catches_alone_lead_here_and_an_index_does_not(tmp_path):
    path = tmp_path / "bay.csv"
    series([5.0, 9, 7, 4]).to_csv(path, index=False)
    assert suitable(fx.read(path))[0] is fx.CatchOnly.schema
    series([5.0, 9, 7, 4]).assign(cpue=[4, 3, 2, 2]).to_csv(path, index=False)
    assert suitable(fx.read(path))[0] is fx.Schaefer.schema


def test_an_index_under_a_name_of_its_own_keeps_the_file_in_a_production_model(tmp_path):
    data = fx.Schaefer().data
    path, frame = tmp_path / "bay.csv", series(data["catch"])
    frame.to_csv(path, index=False)
    assert suggested_model(fx.Fox, [fx.read(path)]) is fx.CatchOnly
    frame.assign(Thalassa=data["survey"]).to_csv(path, index=False)
    assert suggested_model(fx.Fox, [fx.read(path)]) is fx.Fox


def test_advice_starts_from_the_viable_trials():
    model = fx.CatchOnly()
    assert model.reference_points.f_msy == pytest.approx(model.quantities["r"] / 2, rel=1e-3)
    hopeful = fx.CatchOnly(final_low=0.5, final_high=0.7)
    risks = [m.catch_options().set_index("option")["risk"] for m in (model, hopeful)]
    assert risks[0]["Catch unchanged"] > 0.1 > risks[1]["Catch unchanged"]
    assert "your range of final depletion" in repr(model.project(runs=50, years=3))
