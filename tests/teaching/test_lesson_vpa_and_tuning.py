"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest

import explorer as fx
from explorer.data import at_age
from explorer.families.vpa.live_peels import live_peels


@pytest.fixture
def names(lesson_names):
    return lesson_names("11-vpa-and-tuning")


def accepted(names, key, values):
    task = names.lesson.exercises[key]
    return [task.mark_model(task.model.clone().set(f_shrinkage_se=v)).correct for v in values]


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert answers["one-step"] == pytest.approx(1000 * np.exp(0.2) + 600 * np.exp(0.1))
    assert round(answers["one-step"]) == 1885
    assert answers["converge"] == "Almost nothing"
    assert answers["rising"] == "Too low"
    assert answers["how-hard"].startswith("Moderate")
    assert answers["tidy"].startswith("No")
    assert accepted(names, "half-the-say", (0.2, 0.27, 0.36)) == [False, True, False]
    assert accepted(names, "close-the-fan", (0.5, 0.6, 3.0)) == [False, True, True]


def test_the_terminal_f_fades_back_in_time(names):
    assert (1 - names.kept[[1987, 1993]]).tolist() == pytest.approx([0.01, 0.46], abs=0.005)
    assert 1 - names.kept[1991] < 0.25 < 1 - names.kept[1992]
    assert names.kept.is_monotonic_decreasing


def test_the_mean_has_more_say_at_the_ages_that_the_survey_misses():
    model = fx.XSA(f_shrinkage_se=0.27)
    unseen = model.inputs().ages > at_age(model.data).fleets[0].ages[-1]
    shares = model.solution().shares[-2]
    assert shares[unseen].min() > max(0.55, shares[~unseen].mean())


def test_strong_shrinkage_lags_behind_the_tuna_s_rising_effort(names):
    tuna = fx.XSA(names.tuna.data, f_shrinkage_se=0.1)
    assert (np.diff(at_age(tuna.data).fleets[0].effort) > 0).all()
    rho = live_peels(tuna).rho
    assert (rho["mean_f"], rho["ssb"]) == pytest.approx((-0.22, 0.27), abs=0.005)
    assert 1.2 < tuna.quantities["ssb"] / tuna.data.about.true_series["ssb"][15] < 1.3


def test_the_haddock_s_scatter_is_least_in_the_middle_and_unshrunk_has_no_answer(names):
    assert names.scatter[[0.1, 0.7]].tolist() == pytest.approx([51, 30], abs=0.6)
    assert np.isnan(names.scatter[np.inf])
    assert fx.XSA(f_shrinkage="off").solution().sunk
    assert len(names.tuned.inputs().years) == 9


def test_strong_shrinkage_hides_the_pattern_of_hidden_mortality(names):
    rhos = [live_peels(names.fooled.clone().set(f_shrinkage_se=cv)).rho["ssb"] for cv in (0.5, 0.1)]
    assert rhos == pytest.approx([0.48, 0.06], abs=0.005)
    assert (1 - names.usual, 1 - names.tidy) == pytest.approx((0.30, 0.39), abs=0.005)


def test_the_worked_examples(names):
    assert round(500 * np.exp(0.2) + 200 * np.exp(0.1)) == 832
    shares = [f / (f + 0.2) * (1 - np.exp(-f - 0.2)) for f in (0.4, 0.8)]
    assert shares == pytest.approx([0.30, 0.51], abs=0.005)
    assert [round(100 / (1 + (cv / 0.3) ** 2)) for cv in (1, 0.1)] == [8, 90]
    answers = [names.lesson.exercises[key].answer for key in ("tune", "rho")]
    assert answers == pytest.approx([48, -0.3])
    assert (names.haddock.natural_mortality, names.tuned.shrinkage_years) == (0.2, 5)


def test_each_bar_of_the_year_class_is_the_survivors_of_the_one_before(names):
    bars = names.fates.set_axis(["year", "fate", "fish"], axis=1)
    bars = bars.pivot(index="year", columns="fate", values="fish")
    assert names.haddock.followed() == 1984
    assert (bars > -1e-9).all(axis=None)
    assert list(bars.sum(axis=1))[1:] == pytest.approx(list(bars["Survived"])[:-1])


def test_every_peel_of_the_tuna_errs_on_the_same_side(names):
    series = live_peels(fx.XSA(names.tuna.data, f_shrinkage_se=0.1)).series
    for name, side in (("mean_f", -1), ("ssb", 1)):
        latest, *peels = (one.dropna() for _, one in series[name].items())
        assert {np.sign(one.iloc[-1] - latest[one.index[-1]]) for one in peels} == {side}


def test_the_last_mean_f_is_below_the_terminal_f(names):
    assert names.haddock.quantities["mean_f"] < 0.9 * names.haddock.terminal_f
