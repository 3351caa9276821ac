"""The mystery stock must mark properly for any seed, and keep its secret until the end."""

import numpy as np
import pytest

import explorer as fx
from explorer.stock.scenario import dumps
from explorer.teaching.course import lessons
from explorer.teaching.exercises import Number

pytestmark = pytest.mark.slow

NAME = "21-the-mystery-stock"


def exercises_for(seed, monkeypatch):
    monkeypatch.setattr("explorer.teaching.kit.Lesson.show", lambda *_, **__: None)
    monkeypatch.setattr("explorer.teaching.kit.Lesson.seed", lambda *_: seed)
    code, names = next(one for one in lessons() if one.name == NAME).code, {}
    exec(code, names)
    assert names["mystery"].truth.seed == seed
    return names["lesson"].exercises, names["mystery"], names["shrunk"]


@pytest.mark.parametrize("seed", [2, 9, 14])
def test_it_marks_properly_for_other_seeds(seed, monkeypatch):
    exercises, mystery, opening = exercises_for(seed, monkeypatch)
    for one in exercises.values():
        assert one.mark(one.right_answer()).correct
        for value, cause in one.mistakes.items() if isinstance(one, Number) else ():
            assert one.mark(f"{value:.6e}").message == cause
    assert exercises["agreement"].answer == "All too low"
    assert exercises["drift"].answer == "Above the truth"
    for model, right in ((opening, False), (opening.clone().set(f_shrinkage_se=2), True)):
        assert exercises["rho"].mark(f"{model.retrospective().rho['ssb']:+.3f}").correct == right
    f = mystery.truth.truth().summary()["mean_f"][0]
    verdict = exercises["verdict"].answer
    assert ("risen" in verdict) == (f[-3:].mean() > f[:10].mean())
    assert ("sound" in verdict) == (not mystery.truth.spoiled_by())


def test_the_data_hold_no_trace_of_the_truth():
    mysteries = [fx.mystery_stock(seed) for seed in (2, 9, 14)]
    assert {one.fault for one in mysteries} == {"none", "deaths", "survey"}
    for one in mysteries:
        for table in (one.data, *one.data.tables.values()):
            assert not table.about.true_series
        assert one.data.about == mysteries[0].data.about
        assert repr(one) == "The mystery stock (simulated)"
    saved = dumps(fx.XSA(mysteries[0].data))
    assert "seed" not in saved
    assert set(fx.MethodsCompared(one.data, methods="quick").tables["errors"]["against"]) == {
        "the median"
    }


def test_the_rules_of_thumb_find_most_faults():
    right, sound_gaps = [], []
    for mystery in map(fx.mystery_stock, range(1, 11)):
        spring, autumn = (
            fx.XSA(mystery.data, use_fleets=[name]).quantities["ssb"]
            for name in ("Spring", "Autumn")
        )
        rho = fx.XSA(mystery.data, f_shrinkage_se=2).retrospective().rho["ssb"]
        verdict = "survey" if spring / autumn > 1.5 else "deaths" if rho > 0.2 else "none"
        right.append(verdict == mystery.fault)
        error = (
            fx.XSA(mystery.data).quantities["ssb"] / mystery.truth.truth().summary()["ssb"][0, -1]
        )
        low, high = {"none": (0.8, 1.25), "survey": (1, np.inf), "deaths": (0, 1)}[mystery.fault]
        assert low < error < high
        sound_gaps += [abs(np.log(spring / autumn))] * (mystery.fault == "none")
    assert np.mean(right) >= 0.9
    assert np.median(sound_gaps) < np.log(1.2)


def test_sound_data_are_noted_when_f_is_changing():
    mystery = fx.mystery_stock(9)
    assert mystery.fault == "none"
    assert fx.Diagnostics(mystery.data).verdicts()["relative_f"].state != "quiet"
