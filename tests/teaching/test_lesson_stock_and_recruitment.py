"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest

import explorer as fx


@pytest.fixture
def names(lesson_names):
    return lesson_names("07-stock-and-recruitment")


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert answers["pairing"] == pytest.approx(1.54, abs=0.005)
    assert answers["never-small"] == "1: spawners do not matter"
    assert answers["skipper"] == "They can tell us almost nothing"
    assert answers["replace"] == pytest.approx(1.9, abs=0.05)
    assert answers["lean-years"] == "Several times higher"


def test_the_lag_reverses_the_haddock_cloud(names):
    pairs = [names.haddock.clone().set(recruitment_age=lag).scatter() for lag in (0, 2)]
    assert [np.corrcoef(*one)[0, 1] for one in pairs] == pytest.approx([-0.52, 0.40], abs=0.005)
    assert len(pairs[1][0]) == 13


def test_the_simulated_truth_and_its_estimates(names):
    truth = fx.BevertonHolt.bare(**names.simulated.about.truth)
    life = fx.Replacement(names.simulated).parameters
    life = {name: value for name, value in life.items() if name != "recruitment_age"}
    found = fx.PerRecruit(**life, stock_recruit=truth).quantities
    steepness = truth(0.2 * found["unfished_ssb"]) / truth(found["unfished_ssb"])
    assert steepness == pytest.approx(0.67, abs=0.005)
    assert found["f_msy"] == pytest.approx(0.18, abs=0.005)
    assert names.best.parameters["steepness"] == pytest.approx(0.70, abs=0.005)
    assert names.best.parameters["unfished_recruits"] == pytest.approx(41_000, abs=500)
    assert names.blind.parameters["steepness"] == pytest.approx(1)
    assert names.blind.intervals["steepness"].low == pytest.approx(0.64, abs=0.005)


def test_the_cod_cannot_tell_a_robust_stock_from_a_fragile_one(names):
    stock, recruits = names.history.scatter()
    assert (len(stock), stock[0], stock[-1]) == (12, 193, 602)
    assert (stock[np.argsort(recruits)[-2:]] <= stock[2]).all()
    assert names.fragile == pytest.approx(names.robust, rel=0.02)
    left = []
    for b in (5, 200):
        curve = names.skipper.clone().set(b=b)
        curve.fit()
        left.append(curve(50) / curve(193))
    assert left[0] > 0.9
    assert left[1] < 0.5


def test_maturity_moves_fmed_but_not_its_line(names):
    early = names.history.clone().set(**{"maturity.x50": 5})
    assert (
        early.survival("f_med") == pytest.approx(names.survival) == pytest.approx(0.53, abs=0.005)
    )
    assert early.quantities["f_med"] > names.history.quantities["f_med"]
    assert names.lifetime == pytest.approx(30, abs=0.5)
    assert 1 / names.survival / names.lifetime == pytest.approx(0.06, abs=0.005)


def test_fmed_and_serebryakov_follow_the_years_seen(names):
    rich, poor = names.rich.quantities, names.poor.quantities
    assert (rich["f_med"], poor["f_med"]) == pytest.approx((0.10, 0.49), abs=0.005)
    assert 4.5 < names.times < 5
    assert (rich["serebryakov"], poor["serebryakov"]) == pytest.approx((18_900, 4900), abs=50)


def test_the_floors(names):
    simulated = fx.Replacement(names.simulated).tables["mbal"]
    assert list(simulated["verdict"]) == ["Sensible"] * 7
    assert simulated["mbal"].max() / simulated["mbal"].min() == pytest.approx(2.1, abs=0.05)
    assert all(
        verdict.startswith(("Too few", "Fit not credible"))
        for verdict in names.history.tables["mbal"]["verdict"]
    )
    assert (names.floors.min(), names.floors.max()) == pytest.approx((59, 1222), abs=0.5)


def test_the_worked_examples(names):
    assert [names.shapes[0.6](stock) for stock in (100, 20)] == pytest.approx([50, 30])
    assert [names.shapes[h](20) for h in (0.3, 0.9)] == pytest.approx([15, 45])
    curve = fx.BevertonHolt.bare(a=200, b=50)
    assert [curve(stock) for stock in (50, 450)] == pytest.approx([100, 180])
    table = names.floors_of(names.history, "thousand t")
    assert list(table["MBAL (thousand t)"]) == list(names.floors.round())
