"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest

import explorer as fx
from tests.helpers import failed


@pytest.fixture
def names(lesson_names):
    return lesson_names("03-following-a-cohort")


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert answers["natural-deaths"] == "Fewer"
    assert (names.before, names.after) == pytest.approx((181, 116), abs=0.5)
    assert (names.dead, answers["baranov"]) == pytest.approx((551, 413), abs=0.5)
    assert (names.z, answers["haddock-f"]) == pytest.approx((0.79, 0.59), abs=0.005)
    assert answers["haddock-f"] / names.z == pytest.approx(3 / 4, abs=0.01)
    assert answers["growing-fleet"] == "Below 0.38"
    assert answers["hidden-fishing"] == pytest.approx(1.55, abs=0.005)
    assert (names.raw_f, names.repaired_f) == pytest.approx((0.155, 0.239), abs=0.0005)


def test_a_rate_is_not_a_share(names):
    survival = [
        names.unfished.clone().set(natural_mortality=m).quantities["survival"]
        for m in (0.2, 0.69, 0.8)
    ]
    assert survival == pytest.approx([0.82, 0.5, 0.449], abs=0.002)
    assert names.fished.quantities["harvest_rate"] == pytest.approx(0.58, abs=0.005)
    assert names.alone == pytest.approx(1000 - names.dead, abs=3)


def test_the_worked_examples(names):
    assert 1000 * (1 - 0.2 / 12) ** np.array([1, 12]) == pytest.approx([983, 820], abs=3)
    example = names.ledger.clone().set(first_capture=0).sheet
    assert (example["numbers"][1], example["catch"][0]) == pytest.approx((607, 236), abs=0.5)
    catches = names.tilted.sheet["catch"][:3]
    assert list(catches.round()) == [413, 186, 83]
    assert list(np.log(catches).round(2)) == [6.02, 5.22, 4.42]
    half, third = (names.lesson.exercises[key].answer for key in ("half-survive", "two-catches"))
    for rate, share in [(half, 1 / 2), (third, 1 / 3)]:
        cohort = names.unfished.clone().set(natural_mortality=rate)
        assert cohort.quantities["survival"] == pytest.approx(share)


def test_harder_fishing_catches_more_young_fish_and_fewer_old(names):
    change = names.ledger.clone().set(fishing_mortality=0.6).sheet - names.ledger.sheet
    assert change["catch"][3] > 0 > change["catch"][7]


def test_the_skipper_gets_the_same_catch_at_every_age(names):
    assert (names.his.fishing_mortality, names.his.recruits) == pytest.approx((0.2, 3000))
    assert list(names.his.sheet["catch"]) == pytest.approx(list(names.skipper.sheet["catch"]))
    assert np.diff(np.log(names.his.sheet["catch"])) == pytest.approx(-0.8)


def test_the_1985_year_class(names):
    sample = names.born_1985.drawn()
    used = names.born_1985.used()
    assert list(sample.age[used]) == [5, 6, 7, 8]
    assert list(sample.catch[used][[0, -1]]) == [23904, 2249]
    assert names.best.passed


def test_young_fish_flatten_the_line_and_either_good_first_age_is_accepted(names):
    assert names.born_1984.z == pytest.approx(0.09, abs=0.005)
    assert (failed(names.her_fit), failed(names.mended_fit)) == ({"falls"}, set())
    assert names.peak == 4
    assert (names.mended.z, names.later.parameters["z"]) == pytest.approx((0.72, 0.80), abs=0.005)
    for age in range(2, 8):
        model = names.born_1984.clone().set(first_age=age)
        model.fit()
        assert names.lesson.exercises["first-age"].mark_model(model).correct == (age in (4, 5))


def test_unequal_year_classes_explain_most_of_the_steep_snapshot(names):
    snapshot = names.snapshot
    assert (snapshot.first_age, snapshot.last_age) == (6, 8)
    assert snapshot.z == pytest.approx(1.76, abs=0.005)
    assert snapshot.z > 2 * max(names.z, names.later.parameters["z"])
    assert snapshot.quantities["sse"] < 0.05
    from_sizes = np.log(names.at_five[1990] / names.at_five[1988]) / 2
    assert from_sizes > 0.7 * (snapshot.z - names.z)


def test_the_true_rates_reproduce_the_tuna_catches(names):
    f, z, catch = (names.life[name].to_numpy() for name in ("true F", "true Z", "catch"))
    alive = catch / (f / z * (1 - np.exp(-z)))
    assert alive[0] == pytest.approx(43231, rel=1e-3)  # ICES (1999), table 2.5.2, age 4 in year 5
    assert alive[1:] == pytest.approx((alive * np.exp(-z))[:-1], rel=2e-3)
    assert (z[0], z[-1], f.mean()) == pytest.approx((0.38, 0.50, 0.24))


def test_the_tuna_curve_is_too_flat_yet_almost_straight(names):
    assert names.followed.z == pytest.approx(0.355, abs=0.0005)
    assert np.corrcoef(names.life.index, np.log(names.life["catch"]))[0, 1] < -0.995


@pytest.mark.parametrize("trend", [0.1, -0.1])
def test_a_trend_in_effort_tilts_the_line_against_it(names, trend):
    table = names.per_effort.assign(catch=lambda t: t["catch"] * np.exp(trend * t["age"]))
    tilted, level = fx.CatchCurve(data=table).fit(), names.corrected.clone().fit()
    assert tilted.parameters["z"] == pytest.approx(names.repaired - trend, abs=1e-4)
    assert tilted.quantities["sse"] == pytest.approx(level.quantities["sse"], abs=1e-6)
