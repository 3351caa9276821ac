"""Each number and shape that the lesson, and its notes, claim."""

import pytest

import explorer as fx

pytestmark = pytest.mark.slow


@pytest.fixture
def names(lesson_names):
    return lesson_names("19-blue-shark")


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert (answers["japan-alone"], answers["bulk"]) == ("Over half", "Over 90%")
    assert (names.japan, names.american) == pytest.approx((0.76, 0.11), abs=0.005)
    assert answers["area"] == pytest.approx(0.2)
    assert round(names.japan / names.american) == 7
    assert answers["prior-odds"] == pytest.approx(799_000 / 999)
    assert names.peak.quantities["depletion"] == pytest.approx(0.22, abs=0.005)
    assert names.peak.virgin_biomass == pytest.approx(254e6, abs=0.5e6)
    assert names.peak.historical_bycatch == pytest.approx(10.4e6, abs=0.05e6)


def test_the_series_disagree_as_described(names):
    data = names.shark.data
    rates = data.frame.set_index("year")[list(data.columns["index"])]
    change = (rates.loc[1998] / rates.loc[1986]).to_numpy()
    assert change[2] < 1 / 3 < 2 < change[3]
    japan = rates.iloc[:, 0].dropna()
    assert len(japan) == rates.count().max()
    assert japan.iloc[-1] > japan.iloc[0]
    assert [one.number for one in names.shark.record().series if one.fleet] == [4, 6]


def test_the_valley_slopes(names):
    ranges = {"x_range": (1.5e8, 4e8), "y_range": (7e6, 1.6e7)}
    grid = names.peak.surface("virgin_biomass", "historical_bycatch", 12, **ranges)
    best = grid.idxmin(axis=1)
    assert best.is_monotonic_increasing
    assert best.iloc[-1] > 1.3 * best.iloc[0]


def test_the_spike_is_fifty_times_the_plain_where_the_fit_is_flat(names):
    assert 1 / names.height[-1] == pytest.approx(50, rel=0.05)
    assert names.sizes[names.height > 0.1].max() < 1e9
    flat = names.peak.clone().set(virgin_biomass=1e11).column("predicted_1")
    assert flat.min() > 0.99 * flat.max()


@pytest.mark.parametrize(
    ("prior", "median", "within"),
    # The log-uniform posterior has two humps, so its median is the less steady.
    [(fx.Prior.uniform(1e6, 1e9), 0.55, 0.03), (fx.Prior.log_uniform(1e6, 8e11), 0.7, 0.06)],
)
def test_other_priors_move_the_median_and_not_the_mode(prior, median, within):
    found = fx.BlueShark().set_prior("virgin_biomass", prior).posterior()
    assert found.draws["depletion"].median() == pytest.approx(median, abs=within)
    assert found.at_mode["depletion"] == pytest.approx(0.2, abs=0.02)


def test_a_later_start_leaves_more():
    assert fx.BlueShark(first_year=1971).fit().quantities["depletion"] == pytest.approx(
        0.39, abs=5e-3
    )
