"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest

import explorer as fx
from tests.helpers import failed


@pytest.fixture
def names(lesson_names):
    return lesson_names("01-growth")


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert answers["double-k"] == "They end up the same length, but get there sooner"
    assert answers["length-at-two"] == pytest.approx(43.3, abs=0.05)
    assert names.rule(4) == pytest.approx(70, abs=0.5)
    assert list(names.gaps) == [-4, -3, 5]
    assert answers["sse"] == 50
    assert len(names.lesson.exercises["sse"].mistakes) == 4
    assert answers["best-l-inf"] == pytest.approx(147, abs=0.5)
    assert answers["trade-off"] == "Under 3 cm"
    assert answers["two-dots"] == "More than 2 metres"
    assert answers["trust"] == "The length at age 5"


def test_the_best_fit_is_found_from_anywhere(names):
    for l_inf, k in [(110, 0.25), (110, 0.06), (220, 0.17), (50, 2)]:
        fit = names.curve(names.cod, l_inf, k).fit()
        assert fit.parameters["l_inf"] == pytest.approx(names.best.l_inf, abs=0.1)
    assert list(names.ages) == list(range(1, 10))
    assert (np.diff(names.cod["Length (cm)"]) > 0).all()
    assert (names.best.k, fit.quantities["grown"]) == pytest.approx((0.1, 0.6), abs=0.005)
    assert fit.quantities["sse"] == pytest.approx(8.5, abs=0.05)
    ends = fit.intervals["l_inf"]
    assert (ends.low, ends.high) == pytest.approx((129, 174), abs=0.5)


def test_a_higher_ceiling_trades_off_against_a_lower_k(names):
    valley = [names.curve(names.cod, top).fix("l_inf").fit() for top in (120, 150, 180, 205)]
    assert all(fit.quantities["sse"] < 40 for fit in valley)
    assert (np.diff([fit.parameters["k"] for fit in valley]) < 0).all()
    assert np.sqrt(40 / 9) == pytest.approx(2, abs=0.15)


def test_the_colleague_passes_by_eye_but_is_outside_the_contour(names):
    giant, best = names.giant, names.best
    assert 50 < giant.l_inf - best.l_inf < 55
    assert giant.k == pytest.approx(0.067, abs=0.0005)
    assert giant.quantities["sse"] == pytest.approx(33, abs=0.5)
    assert giant.quantities["nll"] - best.quantities["nll"] > 2.996
    assert names.curve(names.cod, 200, best.k)(9) - best(9) > 20


def test_two_rare_ages_move_the_ceiling_but_not_the_middle(names):
    whole = fx.VonBertalanffy(data=fx.dataset("icelandic-cod-lengths"))
    fish = whole.data.frame
    assert (fish["count"][fish["age"] > 9].sum(), fish["count"].sum()) == (8, 1331)
    old = names.survey["Length (cm)"].to_numpy()[9:]
    assert list(old) == [108, 110]
    assert (old > names.best([10, 11])).all()
    assert names.all_ages.l_inf == pytest.approx(243, abs=0.5)
    assert "levels_off" in failed(names.curve(names.survey).fit())
    assert names.best([5, 30]) == pytest.approx([58, 140], abs=0.5)
    assert names.all_ages([5, 30]) == pytest.approx([58, 195], abs=0.5)
    assert whole.fit().parameters["l_inf"] == pytest.approx(164, abs=0.5)


def test_the_catch_misleads_and_passes_every_check(names):
    assert list(names.landed["Age (years)"]) == list(range(2, 10))
    misses = names.market.sheet["residual"].to_numpy()
    assert misses.argmax() == 0
    assert (misses > 0).all()
    assert names.biased.l_inf == pytest.approx(95, abs=0.5)
    assert names.biased.k == pytest.approx(0.25, abs=0.005)
    assert not failed(names.market.clone().fit())
    assert fx.VonBertalanffy(data=names.landed).fit().parameters["t0"] < -2
