"""Intervals, checks and risks, on simulated stocks that break what the models assume."""

import numpy as np
import pytest
from scipy import stats

import explorer as fx
from benchmarks.trial import simulators
from explorer.core.values import Values
from explorer.families.statistical import checks
from explorer.families.statistical.observed import is_error
from explorer.inference.mixed import Effect, Mixed


def fitted(seed, kind=fx.Separable, **how):
    stock = simulators.at_age(np.random.default_rng(seed), **{"ages": 8} | how)
    model = kind(stock.data, natural_mortality=stock.given["natural_mortality"])
    return model, model.fit(), stock.truth


def failed(fit):
    return {check.name: check.message for check in fit.checks if not check.passed}


def holds(interval, value):
    return interval.low <= value <= interval.high


def test_one_effect_of_known_size_has_the_posterior_and_the_test_of_a_normal_mean():
    values = np.random.default_rng(1).normal(0.5, 2, 25)
    effects = {"mean": Effect(np.ones((1, 25)), 3.0, doubt=0)}
    mixed = Mixed.of(values, np.full(25, 2.0), np.zeros((1, 25)), effects)
    mean, variance = mixed.given_residuals({"mean": np.ones((1, 1))}, 1)
    precision = 25 / 4 + 1 / 9
    assert (mean[0], variance[0, 0]) == pytest.approx(
        (values.sum() / 4 / precision, 1 / precision), rel=1e-5
    )
    chance = 2 * stats.norm.sf(abs(values.mean()) / 0.4)
    assert mixed.chance_without(["mean"]) == pytest.approx(chance, rel=1e-4)


def test_the_size_of_a_group_effect_is_that_of_an_analysis_of_variance():
    random = np.random.default_rng(1)
    table = random.normal(0, 0.5, (60, 1)) + random.normal(0, 0.2, (60, 4))
    effects = {"group": Effect(np.eye(60).repeat(4, axis=1), 0.1)}
    mixed = Mixed.of(table.ravel(), np.ones(240), np.ones((1, 240)), effects)
    between = (table.mean(axis=1) ** 2).mean() - table.var(axis=1, ddof=1).mean() / 4
    # The restraint pulls it in by 1.6 / 120, and the search stops within 2%.
    assert mixed.sizes["group"] == pytest.approx(between**0.5, rel=0.035)


def test_rows_that_move_nothing_leave_the_size_of_an_effect_as_it_was():
    """An effect of few rows is worked out in another way than one of many."""
    random = np.random.default_rng(1)
    moves, errors = random.normal(size=(2, 90)), random.normal(size=90)
    groups = Effect(np.eye(30).repeat(3, axis=1), 0.3)
    few, many = (
        Mixed.of(
            moves.sum(axis=0) + errors,
            np.ones(90),
            np.ones((1, 90)),
            {"slopes": Effect(np.pad(moves, ((0, idle), (0, 0))), 0.1), "groups": groups},
        )
        for idle in (0, 40)
    )
    assert few.sizes["slopes"] > 0.3
    assert few.sizes == pytest.approx(many.sizes)
    assert few.precision @ many.covariance == pytest.approx(np.eye(90), abs=1e-9)


@pytest.mark.parametrize("how", [{"creep": 0.02}, {"year_sd": 0.3}], ids=["creep", "year effects"])
def test_the_headline_holds_the_truth_where_the_textbook_does_not(how):
    fits = [fitted(seed, **how)[1:] for seed in range(1, 7)]
    textbook = sum(holds(fit.textbook_intervals["ssb"], truth["ssb"]) for fit, truth in fits)
    headline = sum(holds(fit.intervals["ssb"], truth["ssb"]) for fit, truth in fits)
    assert headline >= 5
    assert headline > textbook


def test_a_sound_stock_passes_with_an_interval_that_says_something():
    fit = fitted(1)[1]
    assert fit.passed
    for name in ("ssb", "mean_f", "recruits", "terminal_f"):
        wide, narrow = fit.intervals[name], fit.textbook_intervals[name]
        assert wide.low < narrow.low < narrow.high < wide.high < 3 * wide.low


def test_a_drift_in_catchability_is_named():
    assert "has risen by" in failed(fitted(1, creep=0.04)[1])["steady_catchability"]
    assert "has fallen by" in failed(fitted(1, creep=-0.04)[1])["steady_catchability"]


def test_a_change_in_selection_is_named():
    assert "most at age 1" in failed(fitted(1, shift=0.75)[1])["steady_selection"]


def test_a_long_run_is_seen_among_many_short_ones():
    seen = fx.Separable(simulators.at_age(np.random.default_rng(1), years=40).data).observed()
    residuals = np.ones(seen.logs.shape) * (-1) ** np.arange(40)[:, None]
    assert checks.no_long_run(seen, residuals, ()).passed
    residuals[10:27, 2] = 1
    assert "'Catch' at age 3 for 17 years" in checks.no_long_run(seen, residuals, ()).message


@pytest.mark.parametrize("how", [{"survey_sd": 0}, {}], ids=["and survey", "alone"])
def test_exact_catches_pass(how):
    _, fit, truth = fitted(1, catch_sd=0, levels=(0.2, 0.3, 0.7), **how)
    assert not failed(fit)
    assert holds(fit.intervals["ssb"], truth["ssb"])


def test_the_time_series_passes_a_sound_stock_and_allows_for_creep():
    assert not failed(fitted(1, fx.TimeSeriesAge)[1])
    _, fit, truth = fitted(1, fx.TimeSeriesAge, creep=0.02)
    assert holds(fit.intervals["ssb"], truth["ssb"])
    assert not holds(fit.textbook_intervals["ssb"], truth["ssb"])


def test_with_no_survey_the_intervals_allow_for_the_last_f_until_it_is_given():
    data = simulators.at_age(np.random.default_rng(1), ages=8).data
    model = fx.Separable({name: table for name, table in data.items() if name != "index"})
    assumed, given = model.fit(), model.set(terminal_f=0.41).fit()
    widths = [
        np.log(f.intervals["mean_f"].high / f.intervals["mean_f"].low) for f in (assumed, given)
    ]
    assert widths[0] > 2 * widths[1]


@pytest.mark.parametrize("kind", [fx.Separable, fx.TimeSeriesAge])
def test_a_projection_starts_with_the_doubt_of_the_headline(kind):
    model, fit, _ = fitted(2, kind, year_sd=0.2, years=14)
    model.fix(*filter(is_error, model.estimated))  # so that the filter runs once
    start = model.present(Values(model, model.standard_errors(1000).sample.values))
    ends = fit.intervals["ssb"]
    # 1,000 draws give a standard deviation to 2.2%.
    assert np.log(start.spawners[:, -2]).std() == pytest.approx(
        np.log(ends.high / ends.low) / 3.92, rel=0.07
    )


@pytest.mark.slow
def test_north_sea_cod_is_not_passed_and_its_interval_holds_that_of_sam(shared):
    names = ["cn", "cw", "sw", "mo_raw", "nm", "pf", "pm", "survey"]
    data = [fx.read(shared(f"peers/sam_cod/input/{name}.dat")) for name in names]
    fit = fx.Separable(data, mean_f_from=2, mean_f_to=4).fit()
    assert {"no_long_run", "steady_selection"} <= failed(fit).keys()
    assert holds(fit.intervals["mean_f"], 0.385)
