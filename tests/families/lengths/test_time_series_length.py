"""The time series of catch at length: growth between classes, the filter, and awkward data."""

import numpy as np
import pandas as pd
import pytest

import explorer as fx
from explorer.core.plots.registry import plots_for
from explorer.core.values import Values
from explorer.data.kinds.length_classes import Lengths
from explorer.equations.mortality import baranov
from explorer.families.length_classes.classes import simulated_lengths
from explorer.families.lengths.equations import increment, jumps, transition
from explorer.plotting.figure import Scene

pytestmark = pytest.mark.slow

YEARS, EDGES = np.arange(2001, 2017), np.arange(30.0, 79, 8)
FULL_F = np.where(YEARS < 2009, 0.3, 0.6)
SET_UP = {"first_length": 30, "class_width": 8, "level_from": 46, "l_inf": 90, "first_growth": 7}


def stock(sd, seed=1):
    """Tables from a stock that grows as the model says, with no spread beyond the least."""
    random = np.random.default_rng(seed)
    gain = 7 * (90 - EDGES[:-1] - 4) / (90 - 34) / 8 * (EDGES[:-1] < 70)
    fishing = np.outer(FULL_F, [0.3, 0.7, 1, 1, 1, 1])
    recruits, numbers = 1000 * random.lognormal(0, 0.5, len(YEARS)), [1000 * 0.6 ** np.arange(6)]
    for rate, entering in zip(fishing[:-1], recruits, strict=False):
        left = numbers[-1] * np.exp(-rate - 0.2)
        numbers.append(left * (1 - gain) + np.append(entering, (left * gain)[:-1]))
    alive, errors = np.array(numbers), random.lognormal(0, sd, (3, *fishing.shape))
    catch = baranov(alive, fishing, np.array(0.2)) * errors[0]
    return alive, {
        "catch": Lengths.of(YEARS, EDGES, catch).to_data("Catch"),
        "survey": Lengths.of(YEARS, EDGES, alive * errors[1]).to_data("Survey", start=0, end=0),
        "recruits": pd.DataFrame({"year": YEARS, "recruits": recruits * errors[2, :, 0]}),
    }


def shown(model):
    """Every number in the tables and the readout; and the plots must draw."""
    assert all(draw(Scene(model, True)).title for draw in plots_for(model).draws())
    tables = [frame.to_numpy(float).ravel() for frame in model.tables.values()]
    return np.concatenate([*tables, list(model.quantities.values())])


def test_columns_of_g_sum_to_one_and_mean_growth_is_von_bertalanffy():
    random, middles = np.random.default_rng(1), np.arange(42.0, 120, 6)
    first, spread = random.uniform(0.5, 12, (50, 1)), random.uniform(0, 1, (50, 1))
    matrix = transition(jumps(increment(middles, 42, first, np.array(89.0)) / 6, spread))
    assert matrix.sum(axis=1) == pytest.approx(1)
    assert (matrix >= 0).all()
    assert not np.triu(matrix, 1).any()
    assert not np.tril(matrix, -3).any()
    k = -np.log(1 - first / (89 - 42))
    later = np.maximum(89 - (89 - middles) * np.exp(-k), middles)
    assert middles @ matrix == pytest.approx(later)


def test_the_tangent_is_the_slope_of_the_equations():
    model = fx.TimeSeriesLength()
    (walk, path), rates = model.walk(), model.rates(Values(model))
    nudge = 1e-6 * np.random.default_rng(1).standard_normal(path.shape)
    here, there = walk.tangent(rates, path), walk.tangent(rates, path + nudge)
    exact, linear = (
        system.drift + system.transition.times(path + nudge) for system in (there, here)
    )
    assert exact == pytest.approx(linear, abs=1e-9)


def test_nearly_exact_data_return_growth_fishing_and_numbers():
    alive, tables = stock(0.01)
    model = fx.TimeSeriesLength(tables, **SET_UP | {"first_growth": 8, "growth_spread": 0})
    model.fit()
    assert model.first_growth == pytest.approx(7, rel=0.02)
    assert model.column("mean_f") == pytest.approx(FULL_F, rel=0.04)
    assert model.tables["numbers"].to_numpy()[:, 1:] == pytest.approx(alive, rel=0.04)


@pytest.mark.parametrize("roles", [("catch",), ("catch", "recruits"), ("catch", "survey")])
def test_the_bands_cover_the_true_f_and_smoothing_beats_filtering(roles):
    scores, gaps = [], []
    for seed in range(40):
        tables = {role: table for role, table in stock(0.1, seed)[1].items() if role in roles}
        model = fx.TimeSeriesLength(tables, **SET_UP, growth_spread=0, catch_sd=0.1)
        gaps.append(np.log(model.sheet[["mean_f", "filtered_mean_f"]].to_numpy().T / FULL_F))
        scores.append(gaps[-1][0] / model.log_errors("mean_f"))
        assert gaps[-1][0, -1] == pytest.approx(gaps[-1][1, -1])
    smoothed, filtered = np.sqrt(np.square(gaps).mean(axis=(0, 2)))
    # The true F moves once, and the model lets it move every year, so the bands are wide.
    assert np.mean(np.abs(scores) < 1.96) > 0.95
    assert 0.5 < np.sqrt(np.mean(np.square(scores))) < 1  # but are not twice too wide
    assert smoothed < min(filtered, 0.2)


def test_the_example_is_the_simulated_stock_and_its_f_is_recovered():
    model, made = fx.TimeSeriesLength(), fx.SimulatedStock(f_pattern="step")
    assert model.catch().numbers == pytest.approx(made.observed().catch_at_length[10:], rel=1e-5)
    true = np.array(list(model.true_series("mean_f").values()))
    assert true == pytest.approx(made.truth().fishing[0, 10:, -1], rel=1e-4)
    model.fit()
    assert np.sqrt(np.mean(np.log(model.column("mean_f") / true) ** 2)) < 0.15
    assert not model.set(first_length=36).true_series("abundance")


def test_finer_classes_are_pooled_with_no_fish_lost():
    made = fx.SimulatedStock()
    model, fine = fx.TimeSeriesLength(simulated_lengths(made), first_length=28, class_width=8), 5
    seen, catch = model.observed(), made.observed().catch_at_length
    pooled = np.exp(seen.logs[:, seen.source == 0][:, 1:])
    assert pooled[:, 0] == pytest.approx(catch[:, fine : fine + 2].sum(axis=1))
    assert pooled.sum(axis=1) == pytest.approx(catch[:, fine:].sum(axis=1))


def test_a_file_with_a_missing_year_gets_a_note_and_no_nan(tmp_path):
    table = fx.SimulatedStock().at_length()["catch"].loc[2005:].drop(index=[2010, 2011])
    table.T.rename_axis("length from (cm)/year").to_csv(tmp_path / "catch.csv")
    model = fx.TimeSeriesLength(fx.read(tmp_path / "catch.csv"), l_inf=90, first_growth=10)
    assert np.isfinite(shown(model)).all()
    assert len(model.sheet) == 16
    assert any("no samples in 2010 and 2011" in note for note in model.notes)
    assert "first_growth" not in model.estimated


def test_classes_too_narrow_for_the_growth_get_a_caution_and_no_nan():
    model = fx.TimeSeriesLength(class_width=4)
    assert np.isfinite(shown(model)).all()
    assert "6 cm wide or more" in model.cautions()[0].message
    assert not fx.TimeSeriesLength().cautions()


def test_catches_scaled_to_one_total_get_a_caution():
    catch = fx.TimeSeriesLength().catch()
    shares = catch.numbers / catch.numbers.sum(axis=1, keepdims=True)
    model = fx.TimeSeriesLength(
        {"catch": Lengths.of(catch.years, catch.edges, shares).to_data("C")}
    )
    assert "scaled" in [check.name for check in model.cautions()]


def test_what_cannot_be_a_time_series_is_refused_in_words():
    with pytest.raises(fx.InputError, match="4 years or more"):
        fx.TimeSeriesLength({"catch": Lengths.of(YEARS[:3], EDGES, np.ones((3, 6))).to_data("C")})
    with pytest.raises(fx.InputError, match="as long as 200 cm"):
        fx.TimeSeriesLength(first_length=200).columns()
    assert "must be above" in fx.TimeSeriesLength(l_inf=20).infeasible_reason()


def test_the_intervals_take_in_a_fit_with_wider_classes():
    """The example's fish grow by age, so its F depends on the classes."""
    model = fx.TimeSeriesLength()
    fit, wider = model.fit(), fx.TimeSeriesLength(class_width=11).fit()
    ours, textbook = fit.intervals["mean_f"], fit.textbook_intervals["mean_f"]
    truth = model.true_series("mean_f")[model.observed().years[-1]]
    assert ours.low < textbook.low < truth < textbook.high < ours.high < 3 * ours.low
    assert ours.high == pytest.approx(wider.textbook_intervals["mean_f"].high, rel=0.1)
