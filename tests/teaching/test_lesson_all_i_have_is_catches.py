"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest

from explorer.families.catch_only.plots import handed_back
from explorer.plotting.figure import Scene


@pytest.fixture
def names(lesson_names):
    return lesson_names("23-all-i-have-is-catches")


def test_the_answers_in_the_notes(names):
    exercises = names.lesson.exercises
    assert {key: one.answer for key, one in exercises.items() if key != "to-order"} == {
        "one-year": pytest.approx(1902),
        "viable": "K = 26000 t",
        "band": "K",
        "skipper": "About 0.2: she is right too",
        "msy-change": pytest.approx(2124 / 1829, abs=0.002),
        "open-mind": "About 0.9, hardly fished",
        "replace": pytest.approx(1250, abs=5),
        "next": "Catch per day, from old and new logbooks",
    }


def test_the_catches_and_the_trial_by_hand(names):
    catch = names.stock.sheet.set_index("year")["catch"]
    assert (catch.index[0], len(catch), catch.idxmax(), catch.max()) == (1986, 35, 2001, 2818)
    assert catch[2020] < catch.max() / 2
    assert catch[2002] > 1902 + 0.3 * 1902 * (1 - 0.1902)


def test_the_three_trials(names):
    assert [share[-1] for share in names.trials.values()] == pytest.approx(
        [0, 0.57, 0.94], abs=5e-3
    )
    assert (names.stock.K_low, names.stock.K_high) == (2818, 100 * 2818)


def test_the_band(names):
    stock, viable = names.stock, names.stock.tables["viable_trials"]
    assert (stock.trials, stock.r_low, stock.r_high) == (100_000, 0.2, 0.8)
    assert np.corrcoef(np.log(viable["r"]), np.log(viable["K"]))[0, 1] < -0.7
    assert names.quick.quantities["K"] < stock.quantities["K"] * 2 / 3
    assert names.moved["msy"] < 0.2


def test_the_confident_answer(names):
    fit = names.stock.fit()
    assert fit.quantities["msy"] == pytest.approx(2100, abs=50)
    found = fit.quantities["depletion"], *fit.intervals["depletion"]
    assert found == pytest.approx((0.64, 0.51, 0.70), abs=0.005)
    assert names.stock.tables["viable_trials"]["depletion"].min() > 0.5


def test_it_agrees_with_whoever_asks(names):
    buyers, skipper = names.stock.quantities, names.skipper.quantities
    assert skipper["depletion"] == pytest.approx(0.2, abs=0.05)
    assert min(buyers["handed_back"], skipper["handed_back"]) > 95
    assert 2.6 < buyers["depletion"] / skipper["depletion"] < 3
    assert buyers["viable"] > 5 * skipper["viable"]
    line = handed_back(Scene(names.stock)).layers[2]
    assert np.abs(line.y - line.x).max() < 0.07


def test_an_open_mind(names):
    found = names.open_mind.quantities
    assert found["depletion"] == pytest.approx(0.9, abs=0.02)
    assert found["msy"] / 2000 == pytest.approx(3, abs=0.1)
    lower = names.open_mind.clone().set(K_high=40_000).quantities
    assert lower["depletion"] < found["depletion"] - 0.05
    assert lower["msy"] < 0.6 * found["msy"]
    assert names.stock.clone().set(final_low=0.8, final_high=1).quantities["msy"] > 6000


def test_the_truth(names):
    about = names.stock.data.about
    assert (names.r, names.K, round(names.left)) == (about.truth["r"], about.truth["K"], 3881)
    assert names.left == pytest.approx(about.true_series["biomass"][2021], abs=0.1)
    for model in (names.stock, names.skipper):
        assert model.quantities["msy"] == pytest.approx(2000, rel=0.1)
    left, years = names.left, 0
    while left > 0:
        left, years = left + 0.4 * left * (1 - left / 20_000) - 2000, years + 1
    assert years == 4


def test_a_survey_settles_it(names):
    about, catch = names.other.about, names.gloomy.sheet["catch"]
    true = list(about.true_series["biomass"].values())[-1] / about.truth["K"]
    assert true == pytest.approx(0.66, abs=0.005)
    assert max(catch.iloc[0], catch.iloc[-1]) < 0.6 * catch.max()
    assert names.gloomy.quantities["depletion"] < 0.3
    assert names.surveyed.quantities["depletion"] == pytest.approx(true, abs=0.05)
