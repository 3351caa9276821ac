"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest
from scipy.stats import linregress

import explorer as fx
from explorer.core.plots.registry import plots_for
from explorer.plotting.figure import Scene, named


@pytest.fixture
def names(lesson_names):
    return lesson_names("09-shrinkage")


def accepted(names, key, name, values):
    task = names.lesson.exercises[key]
    return [task.mark_model(task.model.clone().set(**{name: v})).correct for v in values]


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert answers["two-advisers"] == "He does, by ignoring it"
    assert (names.ignoring, names.trusting) == pytest.approx((0.59, 1.08), abs=0.005)
    assert answers["mse"] == pytest.approx(4.1)
    assert answers["mse"] == pytest.approx(
        names.row["mse"], abs=0.08
    )  # the question rounds the truth
    assert answers["halfway"].startswith("About 0.5")
    assert (names.ideal["theta"], names.ideal["risk_optimal"]) == pytest.approx((0.75, 0.75))
    assert answers["forecast"] == pytest.approx(140)
    assert answers["estimated-weight"].startswith("Above 1")
    assert (names.paid, names.good.quantities["risk_optimal"]) == pytest.approx(
        (1.24, 0.86), abs=0.005
    )
    assert answers["bad-news"] == "Too high"


def test_the_mean_is_narrow_and_biased_and_least_squares_is_wide_and_centred(names):
    run, truth = names.history.simulation(), names.history.sheet["truth"][0]
    assert (len(run.x), len(run.means), names.history.target) == (10, 4000, 2)
    assert truth == pytest.approx(5.7, abs=0.005)
    line = run.means + 2 * run.slopes["least_squares"]
    assert (run.means.mean(), line.mean()) == pytest.approx((5, truth), abs=0.05)
    assert (run.means.var(), line.var()) == pytest.approx((0.1, 1.08), rel=0.06)
    assert names.clear.sheet["mse"][1] == pytest.approx(names.trusting)


def test_the_advisers_tie_at_one_and_halfway_quarters_both_errors(names):
    assert [names.halfway.quantities[name] for name in names.scores] == pytest.approx([1, 1])
    assert list(names.halfway.sheet.iloc[-1][["variance", "bias_squared"]]) == pytest.approx(
        [0.25, 0.25]
    )
    assert names.better.quantities["risk_mean"] == pytest.approx(3)


def test_the_ranges_that_the_tasks_accept(names):
    inside = [False, True, True, False]
    assert accepted(names, "best-weight", "manual_theta", (0.69, 0.7, 0.8, 0.81)) == inside
    assert accepted(names, "narrow-window", "tau2", (0.72, 0.73, 2.07, 2.09)) == inside


def test_the_best_weight_always_wins_and_the_estimated_one_is_insurance():
    found = [fx.Shrinkage(tau2=tau2).quantities for tau2 in (0, 0.1, 1, 3, 6, 7.5, 9, 25, 400)]
    assert all(q["risk_optimal"] < min(1, q["risk_mean"]) for q in found[1:])
    assert found[0]["risk_estimated"] == pytest.approx(0.5, abs=0.01)
    assert max(q["risk_estimated"] for q in found) == pytest.approx(1.25, abs=0.005)
    assert found[-1]["risk_mean"] == pytest.approx(400)


def test_the_estimated_weight_shrinks_hardest_when_the_slope_is_too_flat(names):
    run = names.good.simulation()
    slope = run.slopes["least_squares"]
    weight, flat = run.slopes["estimated"] / slope, slope < run.true_slope
    assert np.mean(weight[flat]) < np.mean(weight[~flat]) - 0.1


def test_the_spreadsheet_recipe_is_an_ordinary_regression(names):
    line = linregress(names.survey, names.recruits)
    assert names.t2 == pytest.approx((line.slope / line.stderr) ** 2)
    assert names.result["Least squares"] == pytest.approx(
        line.intercept + line.slope * names.this_year
    )


def test_the_small_example_of_bias_and_variance(names):
    found = [
        (one.mean() - 6, one.var(ddof=0), ((one - 6) ** 2).mean())
        for one in (names.his, names.hers)
    ]
    assert found == [(-1, 0.25, 1.25), (0, 2.5, 2.5)]


def test_the_risk_and_the_signal_to_noise_as_they_are_worked_out(names):
    risk = (names.ignoring - names.shared) / (names.trusting - names.shared)
    assert (names.shared, risk) == pytest.approx((0.1, names.weak.quantities["risk_mean"]))
    assert (risk, names.third_risk) == pytest.approx((0.5, 0.26), abs=0.005)
    run = names.weak.simulation()
    slopes = run.true_slope, run.slopes["least_squares"].std()
    assert slopes == pytest.approx((0.35, 0.5), abs=0.01)
    assert accepted(names, "tie", "tau2", (0.85, 0.91, 1.09, 1.15)) == [False, True, True, False]


def test_the_picture_of_the_weights_is_the_model_s_risk(names):
    total = names.scattered + names.off_centre
    assert names.thetas[total.idxmin()] == 0.75
    assert (names.scattered[75], names.off_centre[75]) == pytest.approx((0.56, 0.19), abs=0.005)
    half = names.better.clone().set(manual_theta=0.5)
    assert total[50] == pytest.approx(half.quantities["risk_manual"])


def test_a_plot_shows_only_the_methods_that_its_step_has_met(names):
    for draw in named(plots_for(names.history)).values():
        lines = [one for one in draw(Scene(names.history)).layers if one.size == 2]
        assert len([one for one in lines if one.label != "Truth"]) == 2
