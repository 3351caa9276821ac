"""Hidden mortality: its formula, its recovery, and the test of k = 0."""

import numpy as np
import pytest
from scipy import stats

import explorer as fx
from explorer.app.page.markup import render
from explorer.core.plots.registry import plots_for
from explorer.data import AtAge, Fleet
from explorer.equations.catch_at_age import numbers_forward
from explorer.equations.mortality import baranov
from explorer.families.statistical.hidden_ratio import hidden_terms
from explorer.plotting.figure import Scene
from tests.helpers import assert_share

pytestmark = pytest.mark.slow

YEARS, AGES = np.arange(2001, 2015), np.arange(1, 7)
PLANTED = np.array([0.01, 0.004, 0.03, -0.008])


def stock(slopes, sd, seed=1, surveyed=True, year_sd=0):
    """A separable stock with H written out afresh: a break after 2007, level from age 4."""
    random, (k1, k2, k3, k4) = np.random.default_rng(seed), slopes
    young, gone = np.maximum(4 - AGES, 0), (YEARS - 2001)[:, None]
    other = 0.2 + gone * (k1 + k2 * young) + np.maximum(gone - 6, 0) * (k3 + k4 * young)
    fishing = np.outer(random.uniform(0.3, 0.6, len(YEARS)), [0.2, 0.6, 1, 1, 1, 1])
    recruits = 1000 * random.lognormal(0, 0.5, len(YEARS))
    numbers = numbers_forward(recruits, 1000 * 0.6 ** AGES[:-1], fishing + other, False)
    errors = random.lognormal(0, sd, (2, *numbers.shape))
    errors[1] *= random.lognormal(0, year_sd, (len(YEARS), 1))
    fleets = [Fleet("Survey", YEARS, AGES, numbers * errors[1] / 100)] * surveyed
    catch = baranov(numbers, fishing, other) * errors[0]
    return AtAge.of(YEARS, AGES, catch, fleets=fleets).to_data("Planted")


def model_of(data):
    return fx.HiddenMortality(data, level_age=4, reference_age=4)


@pytest.fixture(scope="module")
def planted():
    model = model_of(stock(PLANTED, 0.05))
    return model, model.fit()


def test_the_formula_gives_north_sea_haddock_in_1993_of_ices_230_table_5_4_1():
    terms = hidden_terms(np.arange(1982, 1994), np.arange(1, 9), 1987, 6)
    hidden = terms @ [0.09501, 0.00001, -0.20037, 0.02619]  # solved from the table
    printed = [0.629, 0.472, 0.315, 0.157, 0, -0.157, -0.157, -0.157]
    assert hidden[-1] == pytest.approx(printed, abs=0.001)
    assert not hidden[0].any()


def test_nearly_exact_data_return_the_planted_slopes():
    assert model_of(stock(PLANTED, 0.002)).test().slopes == pytest.approx(PLANTED, abs=0.001)


def test_a_planted_mortality_is_found_within_its_errors_and_reported_by_the_fit(planted):
    model, fit = planted
    test = model.test()
    assert test.significant
    assert (np.abs(test.slopes - PLANTED) < 3 * np.sqrt(test.covariance.diagonal())).all()
    assert [model.k1, model.k2, model.k3, model.k4] == pytest.approx(test.slopes, abs=1e-4)
    ends = fit.textbook_intervals["k3"]
    assert (ends.high - ends.low) / 3.92 == pytest.approx(test.covariance[2, 2] ** 0.5, rel=0.05)
    (check,) = (one for one in fit.checks if one.name == "hidden_mortality")
    assert not check.passed
    assert all(words in check.message for words in ("not reported", "catchability", "p < 0.001"))


def test_the_statistic_compares_the_fit_with_the_separable_model(planted):
    model, fit = planted
    plain = fx.Separable(model.data, reference_age=4).fit().quantities["nll"]
    assert model.test().statistic == pytest.approx(2 * (plain - fit.quantities["nll"]), abs=1e-3)


def test_clean_stocks_give_statistics_like_chi_squared_on_4_degrees_of_freedom():
    tests = [model_of(stock(0 * PLANTED, 0.15, seed)).test() for seed in range(200)]
    found = [test.statistic for test in tests]
    assert all(test.converged for test in tests)
    # Three standard errors, of √(8 / 200) each. With 3 or 5 degrees of freedom it is five away.
    assert np.mean(found) == pytest.approx(4, abs=0.6)
    assert stats.kstest(found, stats.chi2(4).cdf).pvalue > 0.01
    assert_share([test.significant for test in tests], 0.05)


def test_year_effects_in_the_survey_are_not_taken_for_hidden_mortality():
    tests = [model_of(stock(0 * PLANTED, 0.15, seed, year_sd=0.25)).test() for seed in range(15)]
    assert sum(test.statistic > stats.chi2(4).isf(0.05) for test in tests) >= 6
    assert sum(test.significant for test in tests) <= 3  # of 15 at 5%, more has a chance of 0.5%


def test_fixed_slopes_are_not_counted():
    test = fx.HiddenMortality().fix("k2", "k4").test()
    assert test.freedom == 2
    assert test.p_value == pytest.approx(np.exp(-test.statistic / test.design_effect / 2))
    assert not test.slopes[[1, 3]].any()


def test_the_page_waits_for_the_test_and_then_gives_its_verdict():
    model = fx.HiddenMortality()
    plots, scene = plots_for(model), Scene(model, on_event_loop=True)
    assert "Fitting" in render(plots.overview.template, **plots.overview.values(scene))
    plots.main(scene).slow_work(model, lambda done: None)
    assert plots.main(scene).slow_work is None
    assert "No significant" in render(plots.overview.template, **plots.overview.values(scene))
    assert model.set(k1=0.01).tested()
    assert model.set(natural_mortality=0.3).tested() is None


def test_the_switches_make_the_simulated_data_afresh_and_outlast_a_reset():
    model = fx.HiddenMortality(fx.dataset("simulated-ages-steady"))
    model.hidden_mortality = 0.2
    model.set(unreported=0.3).reset()
    wanted = fx.SimulatedStock(hidden_mortality=0.2, unreported=0.3).observed().catch
    assert model.inputs().catch == pytest.approx(wanted)
    assert (model.unreported, model.true_series("hidden")[2020]) == (0.3, 0.2)
    assert "unreported" not in model.estimated


def test_other_data_have_no_switches():
    model = fx.HiddenMortality(unreported=0.3)
    assert "unreported" not in model.parameters
    assert any("not on these data" in note for note in model.notes)


def test_catches_alone_are_refused():
    with pytest.raises(fx.InputError, match="needs a survey"):
        model_of(stock(PLANTED, 0.1, surveyed=False))
