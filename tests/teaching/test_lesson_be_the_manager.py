"""Each number and shape that the lesson, and its notes, claim."""

import pytest

import explorer as fx


@pytest.fixture
def names(lesson_names):
    return lesson_names("15-be-the-manager")


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert answers["take-msy"] == "About half of the runs"
    assert answers["quota"] == pytest.approx(6000)
    assert answers["bias"] == "Constant F is much riskier"
    assert answers["escapement"] == "More catch, but far less steady"
    solved = names.lesson.exercises["tune"].solved().quantities
    assert solved["mean_catch"] == pytest.approx(6800, abs=50)
    assert solved["variation"] == pytest.approx(10, abs=0.6)


def test_the_game(names):
    assert len(names.game.sheet["catch"].dropna()) == 25
    idle = names.game.clone().set(quotas=[1000] * 12).quantities
    assert (idle["score"], idle["rule_score"]) == pytest.approx((20, 80), abs=3)


def test_a_constant_catch_is_undone_by_bad_years(names):
    truth = names.steady.truth()
    assert (truth.msy, truth.b_msy) == (7500, 50_000)
    assert truth.abundance[-1] / truth.abundance[0] == pytest.approx(0.42, abs=0.005)
    assert names.steady.clone().set(process_cv=0).quantities["risk"] == 0


def test_a_high_trigger_makes_a_jumpy_quota(names):
    low = names.tuned.clone().set(trigger=0.5)
    assert names.tuned.quantities["variation"] > 1.5 * low.quantities["variation"]


def test_bias_hurts_constant_f_most(names):
    before = names.misled.clone().set(bias=1).sheet.set_index("rule")["risk"]
    assert before[["Constant F", "Hockey stick"]].max() < 1
    assert names.risks["Constant F"] > 25
    assert names.risks["Hockey stick"] < 5


def test_escapement_trades_stability_for_yield(names):
    ratio = names.table.loc["Capelin rule"] / names.table.loc["Anchovy rule"]
    assert ratio["mean_catch"] == pytest.approx(4 / 3, abs=0.05)
    assert ratio["variation"] == pytest.approx(3, abs=0.2)


def test_the_last_stock_is_at_its_fit(names):
    assert names.fitted.quantities["sse"] < 1.05 * fx.Schaefer().fit().quantities["sse"]


def test_only_a_finished_game_on_the_shared_stock_gives_a_score(names):
    task = names.lesson.exercises["game"]
    played = task.solved()
    assert task.share == "score"
    assert task.score(played) == played.scoreboard()["You"] > 60
    assert "until the game ends" in task.mark_model(played.clone().set(quotas=[500] * 11)).message
    assert "another stock" in task.mark_model(played.clone().set(seed=3)).message
    assert names.game.quantities["estimated_depletion"] < 50


def test_the_hockey_stick_closes_at_40_percent_of_its_trigger(names):
    assert names.tuned.closure == 0.4
