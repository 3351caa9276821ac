"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest

from tests.helpers import failed


@pytest.fixture
def names(lesson_names):
    return lesson_names("08-age-structured-production")


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert answers["reach-sixteen"] == pytest.approx(47, abs=0.5)
    assert answers["gradual"] == "The same"
    assert answers["futures"] == "Collapse with the low M, recovery with the high"


def test_the_data_and_the_fit(names):
    rows, found = names.data.to_frame().set_index("year"), names.fitted.quantities
    assert rows["survey"][1994] < rows["survey"][1985] / 2
    assert (rows["catch"][1994], rows["survey"].count()) == (45_000, 10)
    assert names.fitted.tables["by_age"].set_index("age")["length"][16] == pytest.approx(
        32, abs=0.1
    )
    assert names.fitted.recruitment == pytest.approx(103_000, abs=500)
    assert found["sse"] == pytest.approx(0.153, abs=5e-4)
    size = names.fitted.clone().fit().intervals["recruitment"]
    assert (size.low, size.high) == pytest.approx((80_000, 200_000), abs=5000)
    assert found["unfished_biomass"] == pytest.approx(1e6, rel=0.01)
    assert found["last_biomass"] == pytest.approx(172_000, abs=500)
    assert found["depletion"] == pytest.approx(0.17, abs=0.005)
    task, stock = names.lesson.exercises["one-number"], names.fitted.clone()
    done = [task.done(stock.set(recruitment=1000 * r)) for r in (97, 98, 110, 111)]
    assert done == [False, True, True, False]


def test_the_catches_that_rebuild_the_stock(names):
    task, plan = names.lesson.exercises["rebuild"], names.plan.clone()
    assert plan.tables["projection"]["year"].iloc[-1] == 2010
    assert names.in_2010(plan) == 0
    done = [task.done(plan.set(projected_catch=catch)) for catch in (7100, 7200, 9100, 9200)]
    assert done == [False, True, True, False]
    assert names.quota == 45_000 / 5
    halved = names.in_2010(plan.set(projected_catch=22_500))
    assert 1 < halved / names.fitted.quantities["last_biomass"] < 1.15
    most, _, least = names.reached
    assert 0.4 < (most - 400_000) / (most - least) < 0.5


def test_gradual_selection_fits_as_well_only_with_quicker_growth(names):
    found = names.gradual.quantities
    assert names.gradual.tables["by_age"].set_index("age")["selectivity"][40] < 0.5
    assert names.gradual.growth.k == pytest.approx(0.0545, abs=5e-5)
    assert found["sse"] == pytest.approx(0.153, abs=5e-4)
    assert found["last_biomass"] == pytest.approx(57_000, abs=500)
    assert found["depletion"] == pytest.approx(0.17, abs=0.005)
    assert names.gradual.clone().set(**{"growth.k": 0.05}).quantities["sse"] > 0.25
    assert (
        names.gradual.sheet["fishing_mortality"].max()
        > 2 * names.fitted.sheet["fishing_mortality"].max()
    )


@pytest.mark.parametrize("rate", [0.009, 0.1, 1, 29.9])
def test_the_valley_crosses_the_map(names, rate):
    fit = names.gradual.clone().set(**{"selectivity.ks": rate}).fit()
    assert 0.150 < fit.quantities["sse"] < 0.155


def test_two_values_of_m_share_a_past_and_not_a_future(names):
    for fit in (names.slow.clone().fit(), names.quick.clone().fit()):
        assert fit.quantities["sse"] == pytest.approx(0.156, abs=5.1e-4)
        assert fit.quantities["depletion"] == pytest.approx(1 / 6, abs=0.01)
    assert names.quick.recruitment / names.slow.recruitment == pytest.approx(9, abs=0.1)
    assert names.ends[1] > 2 * names.quick.quantities["last_biomass"]
    refit = names.slow.clone().set(natural_mortality=0.1).fit()  # as the learner does it
    assert refit.parameters["recruitment"] == pytest.approx(names.quick.recruitment, rel=1e-4)
    assert "determined" in failed(names.fitted.clone().free("natural_mortality").fit())


def test_steepness_changes_the_future_and_not_the_fit(names):
    fragile = names.linked.clone().set(**{"stock_recruit.steepness": 0.3})
    assert fragile.quantities["sse"] == pytest.approx(names.fitted.quantities["sse"], rel=1e-9)
    hopeful, future = (one.tables["projection"] for one in (names.linked, fragile))
    assert future["year"].iloc[-1] == 2035
    assert (np.diff(hopeful["biomass"]) > 0).all()
    assert future["biomass"].iloc[-1] < 0.8 * future["biomass"].max()
    sheet = fragile.sheet.set_index("year")
    assert sheet["spawners"][1995] / sheet["spawners"][1980] == pytest.approx(1 / 6, abs=0.01)
    thinned = sheet.index[sheet["recruits"] < 0.999 * sheet["recruits"][1980]]
    assert thinned[0] == 1982  # one-year-olds, hatched in 1981


def test_the_worked_examples(names):
    assert list((1000 * names.start[["2", "3"]] / names.start["1"]).round()) == [951, 905]
    assert set(names.sudden["selectivity"].round(6)) == {0, 1}
    assert round(0.3 * names.fitted.recruitment / 1000) == 31
