"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import openpyxl
import pytest
from scipy.stats import gmean, norm

import explorer as fx


@pytest.fixture
def names(lesson_names):
    return lesson_names("14b-next-years-catch")


def test_the_answers_in_the_notes(names):
    assert {key: one.answer for key, one in names.lesson.exercises.items()} == {
        "trigger": pytest.approx(83_400, abs=50),
        "which-ssb": "The catch of 2022 cannot change the SSB at the start of 2022",
        "within-risk": "Fmsy",
        "survivors": pytest.approx(10_010, abs=5),
        "caught": pytest.approx(3860, abs=5),
        "double-recruits": "It rises by under a tenth",
        "rule": pytest.approx(0.198, abs=0.0005),
        "overshoot": pytest.approx(12_300, abs=50),
        "new-vessel": "A larger catch, at a lower risk",
        "real-risk": pytest.approx(36, abs=2),
    }


def test_where_the_stock_stands(names):
    sheet, points = names.stock.sheet, names.points
    assert (sheet["year"].iloc[-1], names.stock.mean_f_from, names.stock.mean_f_to) == (2020, 3, 7)
    assert 27_500 < sheet["catch"].iloc[-1] < 28_000
    assert points.blim == pytest.approx(sheet["ssb"].min())
    assert points.btrigger == points.bpa == pytest.approx(1.39 * points.blim, rel=0.001)
    assert (sheet["mean_f"] > points.f_msy).all()


def test_the_options(names):
    catch, risk = names.options["catch"], names.options["risk"]
    assert catch[["Advice rule", "Fmsy"]].tolist() == pytest.approx([16_000, 17_600], abs=50)
    assert catch["Catch unchanged"] == pytest.approx(27_000, abs=500)
    assert names.advice["catch_change"] == pytest.approx(-40, abs=0.5)
    assert risk["Catch unchanged"] == pytest.approx(0.2, abs=0.03)
    assert risk["F0.1"] < risk["Fmsy"] <= 0.05 < risk["Catch −20%"]
    assert abs(names.options.loc["Catch −20%", "ssb_change"]) < 1


def test_the_hand_calculations_are_those_of_the_sheet(names, tmp_path):
    fx.export_advice(names.stock, tmp_path / "advice.xlsx")
    book = openpyxl.load_workbook(tmp_path / "advice.xlsx", data_only=True)
    heads, *rows = book["By age"].values
    three, four = (dict(zip(heads, row, strict=True)) for row in rows[2:4])
    assert (three["Age"], three["Selection"]) == ("3", pytest.approx(names.selection))
    assert three["Stock 2021 (thousands)"] == pytest.approx(names.fish)
    assert three["Catch 2021 (thousands)"] == pytest.approx(names.caught)
    assert four["Stock 2022 (thousands)"] == pytest.approx(names.survivors)
    assert (round(names.fish), round(names.fishing, 3)) == (16_463, 0.297)
    assert round(names.caught / names.fish, 2) == 0.23


def test_the_rule_lowers_f_in_proportion(names):
    ssb, points = names.ssb, names.points
    assert (ssb, points.btrigger) == pytest.approx((63_300, 70_600), abs=50)
    assert names.advice["fishing"] == pytest.approx(0.9 * points.f_msy, rel=0.01)
    assert names.cautious["fishing"] == pytest.approx(points.f_msy * ssb / names.trigger)


def test_unseen_recruits_matter_little(names):
    assert (np.mean([10, 10, 1000]), round(gmean([10, 10, 1000]))) == (340, 46)
    assert gmean(names.stock.sheet["recruits"]) == pytest.approx(35_000, abs=500)
    assert names.gain == pytest.approx(0.06, abs=0.005)


def test_an_overshoot_lowers_both_the_stock_and_its_f(names):
    assert names.revised["fishing"] < names.advice["fishing"]
    assert names.overshot.loc["Fmsy", "catch"] < names.options.loc["Fmsy", "catch"]
    assert names.revised["risk"] == pytest.approx(0.1, abs=0.02)
    assert 0.16 < names.kept["risk"] < 0.2


def test_the_new_vessel_changes_only_the_surveys_and_misleads(names):
    sound, fooled = names.stock, names.fooled
    truth = names.sea.quantities["ssb"]
    assert truth == pytest.approx(sound.data.about.true_series["ssb"][2020], abs=1)
    assert list(fooled.sheet["catch"]) == pytest.approx(list(sound.sheet["catch"]), rel=1e-4)
    assert [round(one.quantities["ssb"] / truth, 2) for one in (sound, fooled)] == [1.06, 1.47]
    assert names.misled["catch"] == pytest.approx(31_000, abs=500)
    assert names.misled["fishing"] == fooled.reference_points.f_msy  # so above the trigger
    assert names.misled["risk"] < 0.005
    assert abs(fooled.retrospective().rho["ssb"]) < 0.02
    assert names.real["risk"] > 1 / 3


def test_the_worked_examples(names):
    assert names.points.bpa / names.points.blim == pytest.approx(
        np.exp(0.2 * norm.ppf(0.95)), rel=0.001
    )
    assert (round(1000 * np.exp(-0.4)), round(500 * (1 - np.exp(-0.4)))) == (670, 165)
    assert np.log([10, 10, 1000]).mean() == pytest.approx(3.84, abs=0.005)
    before = names.options["ssb"] / (1 + names.options["ssb_change"] / 100)
    assert before.to_numpy() == pytest.approx(names.ssb)  # the options share the start of 2022
