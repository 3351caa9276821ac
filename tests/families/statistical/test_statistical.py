"""The separable and time-series models, against stocks simulated here from first principles."""

import numpy as np
import pytest

import explorer as fx
from explorer.core.values import Values
from explorer.data import AtAge, Fleet
from explorer.families.statistical.walk import Rates

pytestmark = pytest.mark.slow

YEARS, AGES, M = np.arange(2001, 2015), np.arange(1, 7), 0.2
SELECTION = np.array([0.1, 0.5, 1, 1, 1, 1])
SETTINGS = {"separable": {"reference_age": 4}, "time-series-age": {"level_from": 4}}
both = pytest.mark.parametrize("kind", [fx.Separable, fx.TimeSeriesAge])


def simulated(seed, noise=1.0, plus=True, survey=True, wander=0.0, hidden=0.0, change=None):
    """F doubles in 2008. There is an sd of 0.1 on ln F and catches, and of 0.25 on the survey."""
    random, shape = np.random.default_rng(seed), (len(YEARS), len(AGES))
    yearly = np.where(YEARS < 2008, 0.3, 0.6) * random.lognormal(0, 0.1, len(YEARS))
    fishing = np.outer(yearly, SELECTION) * random.lognormal(0, wander, shape)
    total, numbers = fishing + M + hidden, np.empty(shape)
    numbers[0] = 1000 * np.exp(-0.4 * (AGES - 1))
    for year in range(1, len(YEARS)):
        left = numbers[year - 1] * np.exp(-total[year - 1])
        numbers[year] = [random.lognormal(7, 0.5), *left[:-1]]
        numbers[year, -1] += plus * left[-1]
    catch = numbers * fishing / total * (1 - np.exp(-total))
    catch *= random.lognormal(0, 0.1 * noise, shape)
    index = 0.01 * AGES * numbers * np.exp(-total / 2) * random.lognormal(0, 0.25 * noise, shape)
    if change:
        change(catch, index)
    fleets = [Fleet("Summer", YEARS, AGES[:-1], index[:, :-1], 0.5, 0.5)] * survey
    stock = AtAge.of(YEARS, AGES, catch, natural_mortality=M, plus_group=plus, fleets=fleets)
    return stock.to_data(title="Test", kind="simulated"), numbers, fishing


def fitted(kind, data, **settings):
    model = kind(data, **SETTINGS[kind.key], **settings)
    model.fit()
    return model


@pytest.mark.parametrize("plus", [True, False])
def test_separable_gives_back_the_truth_from_exact_data(plus):
    data, numbers, fishing = simulated(1, noise=0, plus=plus)
    found = fitted(fx.Separable, data).current()
    assert found.numbers[0] == pytest.approx(numbers, rel=1e-5)
    assert found.fishing[0] == pytest.approx(fishing, rel=1e-5)


@pytest.mark.parametrize("plus", [True, False])
def test_the_time_series_gives_back_the_truth_from_exact_data(plus):
    data, numbers, fishing = simulated(1, noise=0, plus=plus)
    exact = {"catch_sd": 1e-3, "survey_sd": 1e-3, "age_step_sd": 1e-3, "transient_sd": 1e-3}
    found = fx.TimeSeriesAge(data, level_from=4, **exact).current()
    assert found.numbers[0] == pytest.approx(numbers, rel=2e-3)
    assert found.fishing[0] == pytest.approx(fishing, rel=2e-3)


def test_with_no_survey_the_last_f_is_an_assumption_and_the_true_one_gives_the_truth():
    data, numbers, fishing = simulated(1, noise=0, survey=False)
    model = fitted(fx.Separable, data, terminal_f=fishing[-1, 3])
    assert "terminal_f" not in model.estimated
    assert "survey_sd" not in model.parameters
    assert any("is an assumption" in note for note in model.notes)
    assert model.current().numbers[0] == pytest.approx(numbers, rel=1e-5)


def test_separable_errors_are_the_right_size_over_many_stocks():
    scores, sds = [], []
    for seed in range(200):
        data, numbers, fishing = simulated(seed)
        model = fx.Separable(data, **SETTINGS["separable"]).quick_fit().model
        found, cvs = model.current(), model.terminal_cvs()
        errors = np.log([found.fishing[0, -1] / fishing[-1], found.numbers[0, -1] / numbers[-1]])
        scores.append(errors / cvs[:2])
        sds.append((model.catch_sd, model.survey_sd))
    # Three standard errors over 200 stocks. The scores of one stock go together.
    assert np.mean(np.abs(scores) < 1.96) == pytest.approx(0.95, abs=0.033)
    assert np.sqrt(np.mean(np.square(scores))) == pytest.approx(1, abs=0.12)
    # Without the allowance for degrees of freedom, the first is about 0.07.
    assert np.mean(sds, axis=0) == pytest.approx([0.1, 0.25], rel=0.04)


def test_the_time_series_finds_a_sharp_change_in_f_and_the_scatter():
    data, numbers, fishing = simulated(3, wander=0.1)
    model = fitted(fx.TimeSeriesAge, data)
    mean_f, true = model.column("mean_f"), fishing[:, model.mean_ages()].mean(axis=1)
    assert np.sqrt(np.mean(np.log(mean_f / true) ** 2)) < 0.1
    assert np.diff(np.log(mean_f)).argmax() == 6
    assert np.sqrt(np.mean(np.log(model.current().numbers[0] / numbers) ** 2)) < 0.15
    assert model.survey_sd == pytest.approx(0.25, rel=0.3)
    assert np.nanstd(model.standardised()[2:]) == pytest.approx(1, abs=0.15)
    assert model.filtered().fishing[0, -1] == pytest.approx(model.current().fishing[0, -1])


@pytest.mark.parametrize("survey", [True, False])
def test_the_smoothers_bands_cover_the_truth(survey):
    true = {"catch_sd": 0.1, "rarity_power": 0, "transient_sd": 0.1, "year_step_sd": 0.24}
    true |= {"age_step_sd": 0.01, "recruitment_sd": 0.5, "level_from": 4}
    scores = []
    for seed in range(100):
        data, numbers, fishing = simulated(seed, wander=0.1, survey=survey)
        model = fx.TimeSeriesAge(data, **true, **({"survey_sd": 0.25} if survey else {}))
        truth = {"mean_f": fishing[:, model.mean_ages()].mean(1), "abundance": numbers.sum(1)}
        for name, values in truth.items():
            scores.append(np.log(model.column(name) / values) / model.log_errors(name))
    # Three standard errors over 100 stocks. Bands a tenth too wide or too narrow fail.
    assert np.mean(np.abs(scores) < 1.96) == pytest.approx(0.95, abs=0.018)
    assert np.sqrt(np.mean(np.square(scores))) == pytest.approx(1, abs=0.066)


def test_the_tangent_is_the_slope_of_the_equations():
    walk, path = fx.TimeSeriesAge(simulated(1)[0]).walk()
    rates = Rates(*np.ones((4, 1, 1)), walk.observed.usual_errors[None], walk.usual_mortality[None])
    move = 1e-6 * np.random.default_rng(1).normal(size=path.shape)
    here, there = walk.tangent(rates, path), walk.tangent(rates, path + move)
    for one in (
        lambda s: s.drift + s.transition.times(path + move),
        lambda s: s.observed - s.design.times(path + move),
    ):
        assert one(here) == pytest.approx(one(there), abs=1e-10)


def test_a_hidden_mortality_enters_the_filter():
    class Knowing(fx.TimeSeriesAge):
        def extra_mortality(self, p):
            return extra[None]

    extra = np.outer(np.arange(len(YEARS)) * 0.02, AGES < 4)
    data, numbers, _ = simulated(1, noise=0, hidden=extra)
    exact = dict.fromkeys(("catch_sd", "survey_sd", "age_step_sd", "transient_sd"), 0.01)
    knowing, blind = (kind(data, level_from=4, **exact) for kind in (Knowing, fx.TimeSeriesAge))
    assert knowing.current().numbers[0] == pytest.approx(numbers, rel=0.02)
    assert knowing.quantities["nll"] < blind.quantities["nll"] - 10


@both
def test_zeros_and_gaps_are_left_out_and_said(kind):
    def spoil(catch, index):
        catch[-1, 0], catch[0, -1], catch[4], index[-1, 0], index[7] = 0, 0, 0, 0, np.nan

    data, numbers, _ = simulated(2, change=spoil)
    model = kind(data, **SETTINGS[kind.key])
    assert any("9 zeros" in note for note in model.notes)
    assert np.isfinite(model.quantities["nll"])
    assert 500 < model.quantities["recruits"] < 2000  # never seen, so about average
    assert model.current().numbers[0, -1, 1:] == pytest.approx(numbers[-1, 1:], rel=0.6)
    assert model.terminal_cvs().max() < 1


@both
def test_too_small_a_table_is_refused(kind):
    stock = AtAge.of(YEARS[:5], AGES[:3], np.ones((5, 3)), plus_group=True)
    with pytest.raises(fx.InputError, match="3 ages or more"):
        kind(stock.to_data(title="Small", kind="simulated"))


def test_the_delta_method_and_the_bootstrap_agree_and_reach_the_advice():
    model = fitted(fx.Separable, simulated(1)[0])
    delta, boot = model.standard_errors(50), model.bootstrap(400)
    assert not boot.failed
    for name in ("terminal_f", "abundance"):  # 400 replicates give a standard error to 3.5%
        assert boot.standard_errors[name] == pytest.approx(delta.standard_errors[name], rel=0.11)
    own = model.terminal_cvs()[0, model.reference()] * model.terminal_f
    assert own == pytest.approx(delta.standard_errors["terminal_f"], rel=1e-3)
    for method, words in (("normal", "Normal approximation"), ("bootstrap", "Bootstrap")):
        assert f"stock ({words})" in repr(model.project(uncertainty=method, runs=20))


def test_the_errors_of_the_states_carry_the_smoothers_covariance():
    model = fx.TimeSeriesAge(simulated(1)[0])
    names, random = model.vectors()["state_errors"].elements(model), np.random.default_rng(1)
    drawn = model.summary_series(Values(model, {k: random.normal(size=5000) for k in names}))
    spread = np.log(drawn["mean_f"].values).std(axis=0)
    # 5,000 draws give a standard deviation to 1%, and this is the worst of 14 years.
    assert spread == pytest.approx(model.log_errors("mean_f"), rel=0.04)
    with pytest.raises(fx.InputError, match="Use the delta method"):
        model.bootstrap(10)
