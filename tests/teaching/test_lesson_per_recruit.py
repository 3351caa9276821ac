"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest

import explorer as fx
from explorer.families.per_recruit.plots import equilibrium_yield
from explorer.plotting.figure import Scene


@pytest.fixture
def names(lesson_names):
    return lesson_names("06-per-recruit")


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert answers["more-boats"] == "The same catch or less, and half the spawners"
    assert answers["by-hand"] == pytest.approx(0.56, abs=0.005)
    assert answers["last-grams"] == pytest.approx(90, abs=0.5)
    assert answers["double-m"] == "It disappears"
    assert answers["shark"] == "Nothing"
    assert answers["daughters"] == pytest.approx(50, abs=0.5)


def test_twice_the_boats(names):
    assert names.gain == pytest.approx(0.97, abs=0.005)
    assert (names.now["spr"], names.doubled["spr"]) == pytest.approx((17, 9), abs=0.5)
    first_year = [f / (f + 0.05) * (1 - np.exp(-f - 0.05)) for f in (0.15, 0.3)]
    assert 1.8 < first_year[1] / first_year[0] < 2


def test_the_sum_by_hand_is_the_models_even_with_the_rounded_figures(names):
    assert names.caught @ names.kg / 1000 == pytest.approx(names.each)
    assert names.caught.round() @ names.kg.round(2) / 1000 == pytest.approx(names.each, rel=0.01)


def test_fmax_and_f_tenth(names):
    assert (names.now["f_max"], names.now["f_0_1"]) == pytest.approx((0.145, 0.059), abs=5e-4)
    assert names.now["f_0_1"] / names.now["f_max"] == pytest.approx(0.41, abs=0.005)
    assert names.tenth["spr"] / names.top["spr"] == pytest.approx(2, abs=0.2)
    assert names.frail.quantities["f_0_1"] == pytest.approx(0.116, abs=5e-4)
    assert names.frail.sheet["yield_per_recruit"].is_monotonic_increasing


def test_the_meshes_that_do_the_task(names):
    task, mesh = names.lesson.exercises["mesh"], names.mesh.clone()
    done = [age for age in range(1, 50) if task.done(mesh.set(**{"selectivity.first": age}))]
    assert done == [23, 24, 25, 26]
    assert names.mesh.axes()["selectivity.first"].span[1] > 27  # the slider reaches them


def test_the_shark_is_caught_young_and_collapses_at_a_third_of_f_tenth(names):
    found, life = names.shark.quantities, names.shark.tables["by_age"]
    assert life["selectivity"][life["maturity"] > 0.5].max() < 0.15
    assert found["f_0_1"] == pytest.approx(0.30, abs=0.005)
    assert found["f_collapse"] == pytest.approx(0.098, abs=5e-4)
    assert found["f_collapse"] / found["f_0_1"] == pytest.approx(1 / 3, abs=0.01)
    assert found["f_spr"] > found["f_collapse"]
    points = names.shark.tables["reference_points"].set_index("point")
    assert points["spr"]["Collapse F"] == pytest.approx(names.least, abs=0.01)
    each = points["yield_per_recruit"]
    assert each["F0.1"] / each["Fmax"] == pytest.approx(0.9, abs=0.03)


def test_the_advice_for_the_shark(names):
    assert names.safe["f_msy"] == pytest.approx(0.049, abs=5e-4)
    assert names.safe["spr"] == pytest.approx(70, abs=0.5)
    task, shark = names.lesson.exercises["advise"], names.shark.clone()
    done = [task.done(shark.set(fishing_mortality=f)) for f in (0.032, 0.034, 0.064, 0.066)]
    assert done == [False, True, True, False]


@pytest.mark.parametrize("natural_mortality", [0.1, 0.15, 0.2])
def test_any_single_m_gives_gibson_and_campanas_points(names, natural_mortality):
    shark = names.shark.clone().set(natural_mortality=natural_mortality)
    unfished = shark.quantities["unfished_spawners_per_recruit"]
    found = shark.set(**{"stock_recruit.spawners_per_recruit": unfished}).quantities
    assert (found["f_msy"], found["f_collapse"]) == pytest.approx((0.048, 0.099), abs=0.002)
    assert found["f_0_1"] > 2 * found["f_collapse"]


def test_outgrowing_the_gear_raises_f_tenth(names):
    flat = names.shark.clone().set(selectivity=fx.KnifeEdge.bare(by="age", first=2))
    assert flat.quantities["f_0_1"] < names.shark.quantities["f_0_1"] / 2


def test_the_pictures_are_the_model_s(names):
    fished, unfished = (
        (one * names.life["maturity"]).sum() for one in (names.fished_weight, names.unfished_weight)
    )
    assert 100 * fished / unfished == pytest.approx(names.now["spr"])
    tangent = names.height + (names.yields.index - names.f_tenth) * names.first_slope / 10
    assert 0 <= (tangent - names.yields).min() < 1e-4


def test_waiting_eight_years(names):
    weights = names.life["weight"][[16, 24]]
    assert list(weights) == pytest.approx([0.45, 0.85], abs=0.005)
    assert names.unfished_weight[24] / names.unfished_weight[16] * 45 == pytest.approx(57, abs=0.5)
    assert list(np.round(100 * np.exp([-8 * 0.05, -8 * 0.1]))) == [67, 45]


def test_the_recruitment_curve_changes_no_number_per_recruit(names):
    fragile = names.redfish.clone().set(**{"stock_recruit.steepness": 0.3}).quantities
    for name in ("spr", "f_0_1", "f_max", "f_spr"):
        assert fragile[name] == pytest.approx(names.redfish.quantities[name])


def test_the_sharks_hump_is_wide_enough_to_read_and_the_learners_f_stays_in_view(names):
    def end(model):
        return equilibrium_yield(Scene(model)).x_range[1]

    assert end(names.advice) < 5 * names.advice.quantities["f_collapse"]
    for fishing in (0, 0.3, 0.4, 0.9, 1.7):
        assert fishing <= end(names.advice.clone().set(fishing_mortality=fishing)) <= 2
    assert 0 < end(fx.PerRecruit(stock_recruit="constant-recruitment")) < np.inf
