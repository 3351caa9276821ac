"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest


@pytest.fixture
def names(lesson_names):
    return lesson_names("18-porbeagle")


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert answers["daughters"] == pytest.approx(2.02, abs=0.005)
    assert answers["collapse"] == pytest.approx(0.14, abs=0.005)
    assert (answers["closed"], names.wait) == ("Over 30 years", 35)
    assert names.closed.quantities["years_to_20"] == 7
    assert names.most == 0.026
    assert answers["rule-of-thumb"] == "Wipe it out"
    assert answers["nine-in-ten"] == 73


def test_the_history(names):
    shark, found = names.shark, names.found
    landed = shark.landings().catch.sum(axis=1)
    assert landed[:6].sum() == pytest.approx(28_000, abs=100)
    assert landed[41:].max() < landed[30:40].min() / 3
    assert found["depletion"] == pytest.approx(1 / 7, abs=0.003)
    larger = shark.clone().set(r_asymptote=1.05 * shark.r_asymptote).column("spawners")
    rise = larger / shark.column("spawners")
    assert rise[-1] > 1.3 > rise[0]
    assert shark.clone().set(r_asymptote=shark.axes()["r_asymptote"].span[0]).infeasible_reason()
    assert found["last_spawners"] / 11_013 == pytest.approx(1.07, abs=0.006)
    assert shark.clone().set(preset="model-1").quantities["last_spawners"] / 5520 > 1.1


def test_the_life_history_and_the_rule_of_thumb(names):
    shark, found = names.shark, names.found
    assert shark.female_maturity.x50 == pytest.approx(13, abs=0.05)
    assert np.prod(shark.current().survival[0, 0, :12]) < 0.5
    assert found["spawners_per_recruit"] == pytest.approx(0.808, abs=5e-4)
    assert found["spawners_msy"] / found["unfished_spawners"] == pytest.approx(0.42, abs=0.005)
    assert shark.clone().set(alpha=3).quantities["f_collapse"] > found["f_collapse"]
    assert 2.8 < found["spawners_msy"] / found["last_spawners"] < 3
    assert (found["f_35"], found["f_collapse"]) == pytest.approx((0.15, 0.10), abs=0.002)


def test_bycatch_delays_the_far_landmark_and_hardly_the_near(names):
    table = names.shark.tables["recovery"].set_index("harvest_rate")
    assert table.loc[0.04, "year_20"] - table.loc[0, "year_20"] == 2
    assert np.isnan(table.loc[0.04, "year_msy"])


def test_the_models_agree_on_depletion_alone(names):
    slow, found, quick = names.slow, names.found, names.quick
    assert 0.125 < quick["depletion"] < found["depletion"] < slow["depletion"] < 0.165
    assert slow["unfished_spawners"] > quick["unfished_spawners"]
    assert quick["f_msy"] / slow["f_msy"] == pytest.approx(2, abs=0.06)
    assert (quick["years_to_msy"], found["years_to_msy"]) == (32, 51)
    assert np.isnan(slow["years_to_msy"])
    assert names.dates["by_90"] - names.dates["by_10"] < 100 - quick["years_to_msy"]
    assert names.dates["by_50"] - 2005 > found["years_to_msy"]
    assert names.shark.clone().set(alpha=3.2).quantities["depletion"] > 2 * quick["depletion"]
