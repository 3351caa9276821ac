"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest
from scipy.stats import norm

import explorer as fx
from explorer.families.ageing.tables import error, error_by_age


@pytest.fixture
def names(lesson_names):
    return lesson_names("16-lengths-into-ages")


def errors(model):
    return {name: error(one.catch, model.true_catch()) for name, one in model.rivals().items()}


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert answers["cut"] == pytest.approx(238, abs=0.5)
    assert (answers["strong"], answers["noise"]) == ("Too few", "Slicing")
    assert names.found == pytest.approx(0.5, abs=0.08)
    assert names.times == pytest.approx(35, abs=0.5)


def test_slicing_swells_the_neighbours_of_a_strong_year_class(names):
    found, truth = names.spill.current()[1].catch[6], names.spill.true_catch()[6]
    assert found[3] > truth[3]
    assert found[5] > truth[5]


def test_a_close_fit_leaves_an_error(names):
    found = names.mixture.clone().set(cv=0.045).quantities
    assert found["misfit"] < 3 < 10 < found["error"]


def test_noise_reverses_the_order_of_clark_and_slicing(names):
    exact, noisy = errors(names.noisy.clone().set(noise=0)), errors(names.noisy)
    assert (exact["Clark"], exact["Slicing"]) == pytest.approx((0, 23), abs=0.4)
    assert (noisy["Clark"], noisy["Slicing"]) == pytest.approx((50, 34), abs=0.6)
    old = error_by_age(names.noisy.current()[1].catch, names.noisy.true_catch())[5:9]
    assert old == pytest.approx(100, abs=20)


def test_a_key_suits_its_own_year_and_sp_key_does_best(names):
    found, truth = names.key.current()[1].catch, names.key.true_catch()
    assert error(found[3], truth[3]) < error(found[6], truth[6]) / 2
    assert found[6, 4] < 0.6 * truth[6, 4]
    scores = errors(names.key)
    assert min(scores, key=scores.get) == "SP-Key"
    scores = errors(names.tuna.given(fx.dataset("simulated-noisy-lengths"), names.key))
    assert (scores["SP-Key"], scores["Slicing"]) == pytest.approx((23.5, 26.4), abs=0.1)


def test_the_haddock_were_smaller_than_their_curve(names):
    keyed = names.haddock.clone().set(lengths_from="key")
    assert (keyed.current()[0].catch.mean[2:4] < names.haddock.current()[0].catch.mean[2:4]).all()
    assert keyed.quantities["error"] < 0.1 < 50 < names.haddock.quantities["error"]
    assert names.haddock.quantities["misfit"] < 15


def test_the_examples_by_hand(names):
    assert norm.sf(50, 45, 3.9) == pytest.approx(names.crossing, abs=0.001)
    exercises = names.lesson.exercises
    assert (exercises["swap"].answer, exercises["use-key"].answer) == pytest.approx((280, 620))
    assert np.linalg.solve([[0.9, 0.1], [0.1, 0.9]], [920, 280]) == pytest.approx([1000, 200])
    assert names.measured @ (1 - names.aged_three) == pytest.approx(640)


def test_the_strong_year_class_is_aged_one_in_year_three(names):
    before, strong, after = names.tuna.true_catch()[1:4, 0]
    assert strong > 3 * max(before, after)
