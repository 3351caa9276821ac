"""Each number and shape that the lesson, and its notes, claim."""

import runpy
from dataclasses import replace

import numpy as np
import pytest

import explorer as fx
from explorer.data import shipped
from tests.helpers import vouched


@pytest.fixture
def names(lesson_names):
    return lesson_names("20-white-marlin")


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert answers["hidden-fall"] == pytest.approx(2)
    assert answers["steady-effort"] == "It more than doubles"
    assert answers["creep"] == "Too high"
    assert answers["runs"] == pytest.approx(2.9, abs=0.05)
    assert names.stock.unfished_recruits == pytest.approx(464_000, abs=500)
    assert names.stock.cv == pytest.approx(0.07, abs=0.005)
    fits = names.stock, names.steady, names.learning, names.walking
    found = [one.quantities["last_spawners"] for one in fits]
    assert [*found, names.truth] == pytest.approx([4000, 16_000, 5300, 3500, 3100], abs=50)
    assert names.steady.quantities["last_f"] < names.stock.quantities["last_f"] / 2


def test_constant_catchability_is_seventy_per_cent_too_high_and_passes_every_check(names):
    assert names.excess == pytest.approx(1.72, abs=0.01)
    assert names.learning.clone().fit().passed
    true = names.learning.data.about.true_series["catchability"]
    assert true[1999] / true[1960] == pytest.approx(3)


def test_the_walk_finds_the_jump_and_long_steps_only_trace_the_noise(names):
    assert len(names.stock.value("effort")) == len(names.walking.value("drift")) == 40
    q = names.walking.column("catchability")
    assert q[6] / q[0] > 2
    assert names.walking.quantities["nll"] < names.learning.quantities["nll"] - 10
    loose = names.walking.clone().set(drift_multiple=8)
    fit = loose.fit()
    assert np.abs(loose.column("residual_index")).max() < 0.12
    before = names.walking.quantities["last_spawners"]
    assert fit.quantities["last_spawners"] == pytest.approx(before, rel=0.02)


def test_ten_draws_of_the_same_fishery(names):
    script = runpy.run_path(str(shipped("datasets") / "simulate/marlin.py"))
    fishery, found = script["FISHERIES"]["white-marlin-drifting"], []
    for seed in range(1, 11):
        model = vouched(fx.WhiteMarlin(script["observe"](replace(fishery, seed=seed)), a50=1))
        fits = model.fit(), model.set(catchability="walk").fit()
        found.append([fit.quantities["last_spawners"] / names.truth for fit in fits])
    assert np.min(found, axis=0) == pytest.approx([1.3, 0.5], abs=0.05)
    assert np.max(found, axis=0) == pytest.approx([1.8, 1.8], abs=0.05)


def test_only_process_error_is_carried_into_later_years(names):
    assert list(names.misread[2:5]) == [100, 70, 100]
    assert names.reduced[3] == 70
    assert (np.diff(names.reduced[3:]) > 0).all()
    assert names.reduced[-1] < 100


def test_the_sizes_of_error_in_the_table(names):
    stock = names.stock
    assert (stock.catch_multiple, stock.index_multiple, stock.effort_multiple) == (1, 2, 10)
    assert names.walking.drift_multiple == 2


def test_msy_is_near_that_of_porch_table_5_and_its_spawning_stock_is_not(names):
    runs = names.composite, names.by_fleet
    assert [one["msy"] for one in runs] == pytest.approx([985, 344], rel=0.04)
    gaps = np.array([one["b_msy"] for one in runs]) / [9363, 23_588] - 1
    assert gaps == pytest.approx([0.37, 0.24], abs=0.005)


def test_constant_catchability_misses_the_early_rise(names):
    assert (np.diff(names.learning.column("predicted_index")[:7]) < 0).all()


def test_the_walk_is_described_in_the_words_of_the_page(names):
    said = names.lesson.exercises["walk"].right_answer()
    assert "Catchability over time (Random walk)" in said
    assert len(said) < 200
