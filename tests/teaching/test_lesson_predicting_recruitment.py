"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest

from explorer.families.rct3.equations import combine


@pytest.fixture
def names(lesson_names):
    return lesson_names("10-predicting-recruitment")


def at(model, **values):
    return model.clone().set(**values).quantities


def test_calibration_is_boldest_about_a_record_index(names):
    data = names.record.data.frame.set_index("year_class")
    assert data["iyfs_1rg"][1985] > 1.5 * data["iyfs_1rg"].loc[:1984].max()
    found = [*names.says.values(), data["recruits"][1985]]
    assert found == pytest.approx([438e3, 359e3, 306e3, 335e3], abs=500)
    assert np.isfinite(at(names.herring, year_class=1983)["predicted"])


def test_the_surveys_earn_their_weight(names):
    assert names.share == pytest.approx(0.8)
    assert len(names.cod.value("indices")) == 5
    shares = [at(names.cod, year_class=year)["mean_weight"] for year in (1984, 1988)]
    assert shares == pytest.approx([0.86, 0.12], abs=0.005)
    last = [at(names.cod, year_class=1991, shrink=on)["predicted"] for on in (False, True)]
    assert last == pytest.approx([44, 157], abs=0.5)


def test_the_plaice_forecast_blows_up_and_is_rescued(names):
    plaice, index = names.plaice, names.plaice.data.frame["irmay1"]
    (line,) = plaice.tables["regressions"].query("weight > 0").itertuples()
    assert (line.index, line.value) == ("irmay1", index.max())
    assert line.value < 1.05 * index[:-1].max()
    assert (line.correlation, line.predicted) == pytest.approx((0.15, 1.19e6), rel=0.005)
    assert line.se > 3
    assert (names.known.min(), names.known.max(), round(names.times)) == (5797, 23226, 51)
    assert at(plaice, min_se=1)["predicted"] == pytest.approx(line.predicted)
    assert at(plaice, method="predictive")["predicted"] == pytest.approx(
        names.known.mean(), rel=0.1
    )
    shrunk = at(plaice, shrink=True)
    assert (round(shrunk["mean_weight"], 2), round(shrunk["predicted"], -3)) == (0.99, 17_000)


def test_the_two_cod_stocks_have_different_winners(names):
    assert names.wins == 0
    assert list(names.scores.loc["Calibration"]) == pytest.approx([0.277, 0.286], abs=5e-4)
    sheet = names.cod.clone().set(shrink=False).sheet.set_index("year_class")
    assert sheet["recruits"].idxmin() == 1986
    assert sheet["predicted"][1986] < 100 < 250 < min(sheet.loc[1984, ["predicted", "recruits"]])
    ranked = names.arctic.tables["scores"].sort_values("rmslr").iloc[[0, -1]]
    assert ranked[["method", "shrink", "scored"]].to_numpy().tolist() == [
        ["Calibration", "yes", 15],
        ["Predictive", "yes", 15],
    ]
    assert list(ranked["rmslr"]) == pytest.approx([0.393, 0.434], abs=5e-4)
    assert len(names.arctic.value("indices")) == 16
    assert names.arctic.scored_from == 1972
    assert names.arctic.sheet.dropna(subset="recruits")["year_class"].max() == 1986


def test_the_worked_examples(names):
    assert round(100 * 2**names.slope) == 174
    assert round(names.lesson.exercises["read-the-line"].answer) == 57
    average, shares, *_ = combine(np.log([200, 100]), np.array([0.2, 0.6]))
    assert (round(np.exp(average)), *shares) == pytest.approx((187, 0.9, 0.1))
    assert np.sqrt(np.mean(np.log([150 / 100, 180 / 200]) ** 2)) == pytest.approx(0.3, abs=0.005)


def test_the_three_lines_in_the_picture_end_at_their_forecasts(names):
    assert len(names.past) == 5
    ends = [np.exp(line.dimension_values(1)[-1]) for line in names.picture.values()[1:]]
    assert ends == pytest.approx(list(names.says.values()), rel=0.002)
