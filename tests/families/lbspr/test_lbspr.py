"""Length-based SPR against the R package, closed forms and simulated truths."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import explorer as fx
from benchmarks.trial.simulators import landed_lengths
from explorer.data import read_bytes
from explorer.families.lbspr.plots import distributions, spr_surface
from explorer.plotting.figure import Scene
from tests.app.page.fish import Desk, catch, fish
from tests.helpers import assert_share, failed

LIFE = {"l_inf": 60, "m_over_k": 1.5, "l50": 34, "l95": 40}
KNOWN = {"l_inf_cv": 0, "m_over_k_cv": 0, "l50_cv": 0, "steady_cv": 0}


def reef():
    return fx.LBSPR().data.frame[["year", "length", "count"]]


@pytest.mark.parametrize("single", [False, True])
def test_six_years_match_the_r_package_from_classes_or_single_fish(shared, tmp_path, single):
    folder = shared("peers/lbspr")
    printed = json.loads((folder / "expected.json").read_text())["printed_unsmoothed"]
    path = folder / "data.csv"
    if single:
        table, path = pd.read_csv(path, index_col=0), tmp_path / "fish.csv"
        pd.DataFrame({y: table.index.repeat(table[y]) for y in table}).to_csv(path, index=False)
    model = fx.LBSPR(fx.read(path), l_inf=100, m_over_k=1.5, l50=66, l95=70)
    fit = model.fit()
    assert fit.passed
    for name, theirs, within in (("spr", "SPR", 0.01), ("f_over_m", "FM", 0.02)):
        assert model.sheet[name].tolist() == pytest.approx(printed[theirs], abs=within)
        assert fit.quantities[name] == model.sheet[name].iloc[-1]
    for name in ("sl50", "sl95"):
        assert model.sheet[name].tolist() == pytest.approx(printed[name.upper()], rel=0.01)
    assert "from 0.51 to 0.54" in " ".join(fit.notes)


def test_a_knife_edge_and_one_growth_curve_give_the_closed_form():
    """Above 30 cm, numbers go as (60 - L)^(Z/k - 1), and here F = M."""
    low = np.arange(30.0, 60)
    frame = pd.DataFrame({"length from (cm)": low, "count": (60 - low) ** 3 - (59 - low) ** 3})
    model = fx.LBSPR(frame, **LIFE, l_inf_spread=0.01, spr_method="midpoint")

    def eggs(z_over_k):
        def at(x):
            return (1 - x / 60) ** (z_over_k - 1) * x**3 / (1 + 19 ** ((34 - x) / 6))

        return quad(at, 30, 60)[0] / 0.5**z_over_k

    assert model.quantities["f_over_m"] == pytest.approx(1, abs=0.03)
    assert model.quantities["spr"] == pytest.approx(eggs(3) / eggs(1.5), abs=0.01)
    assert model.quantities["length_ratio"] == pytest.approx(1, abs=0.005)
    assert model.quantities["mean_length"] == pytest.approx(37.5, abs=0.3)
    assert model.quantities["share_very_large"] == pytest.approx((16 / 30) ** 3)


@pytest.mark.parametrize("seed", range(4))
def test_a_large_sample_of_a_stock_by_age_gives_its_truth(seed):
    stock = landed_lengths(np.random.default_rng(seed), fish=30_000, years=1)
    found = fx.LBSPR(stock.data, **stock.given, spr_method="midpoint").quantities
    assert found["spr"] == pytest.approx(stock.truth["spr"], abs=0.02)
    assert found["f_over_m"] == pytest.approx(stock.truth["f_over_m"], rel=0.1)


def test_wide_classes_fail_a_check_if_they_alone_lift_spr_to_its_target():
    def fished(width):
        """Above 30 cm, numbers go as (60 - L)^(Z/k - 1). Here the true SPR is just under 0.4."""
        low = np.arange(30.0, 60, width)
        count = (60 - low) ** 2.7 - (60 - width - low) ** 2.7
        frame = pd.DataFrame({"length from (cm)": low, "count": count})
        return fx.LBSPR(frame, **LIFE, l_inf_spread=0.01)

    wide = fished(3)
    assert wide.quantities["spr_at_midpoints"] < 0.4 < wide.quantities["spr"]
    assert "narrow_classes" in failed(wide.fit())
    assert "narrow_classes" not in failed(wide.set(spr_method="midpoint").fit())
    assert "narrow_classes" not in failed(fished(0.5).fit())


def test_with_no_doubt_the_intervals_are_those_of_sampling():
    stocks = [landed_lengths(np.random.default_rng(seed), years=1) for seed in range(30)]
    scores = []
    for stock in stocks:
        fit = fx.LBSPR(stock.data, **stock.given, **KNOWN, spr_method="midpoint").fit()
        error, (low, high) = fit.quantities["spr"] - stock.truth["spr"], fit.intervals["spr"]
        scores.append(
            1.96
            * abs(error)
            / (fit.quantities["spr"] - low if error > 0 else high - fit.quantities["spr"])
        )
    assert_share(np.less(scores, 1.96), 0.95)
    assert_share(np.less(scores, 0.674), 0.5)


@pytest.mark.parametrize("doubt", KNOWN)
def test_each_doubt_widens_the_interval_both_ways(doubt):
    narrow, wide = (fx.LBSPR(**KNOWN | more).fit().intervals["spr"] for more in ({}, {doubt: 0.1}))
    assert 0 < wide.low < narrow.low - 0.005 < narrow.high + 0.005 < wide.high <= 1


def test_the_table_of_intervals_has_each_error_alone_and_all_together():
    model = fx.LBSPR()
    table = model.tables["intervals"].set_index("error")[["spr_low", "spr_high"]]
    assert table.loc["All together"].tolist() == [*model.fit().intervals["spr"]]
    assert (table["spr_high"] - table["spr_low"])[1:].idxmax() == "L∞ alone"
    longest = fx.LBSPR(l_inf=60 * np.exp(1.96 * 0.1)).quantities["spr"]
    assert table.loc["L∞ alone", "spr_low"] == pytest.approx(longest, rel=0.01)


def test_units_shares_and_empty_classes_change_nothing():
    last = reef().query("year == 2024")
    length, count = [*last["length"], *range(200, 203)], np.append(last["count"], [0, 0, 0])
    cm = fx.LBSPR(pd.DataFrame({"length from (cm)": last["length"], "n": last["count"]}), **LIFE)
    frame = pd.DataFrame({"length from (mm)": np.multiply(length, 10), "n": count / count.sum()})
    assert fx.LBSPR(frame, **LIFE).quantities == pytest.approx(cm.quantities, rel=1e-4)


def test_a_plus_group_holds_the_large_fish():
    last = reef().query("year == 2024 and count > 0")
    counts = last.groupby((last["length"] // 2 * 2).clip(upper=48))["count"].sum()
    labels = [f"{low:.0f}-{low + 2:.0f}" for low in counts.index[:-1]] + ["48+"]
    model = fx.LBSPR(pd.DataFrame({"length (cm)": labels, "count": counts.to_numpy()}), **LIFE)
    assert model.quantities["f_over_m"] == pytest.approx(0.8, abs=0.12)


@pytest.mark.parametrize(
    ("values", "check"),
    [
        ({"l_inf": 44}, "large_fish"),
        ({"l_inf": 80}, "large_fish"),
        ({"m_over_k": 3.5}, "inside_bounds"),
        ({"m_over_k": 0.05, "l_inf": 90}, "inside_bounds"),
        ({"l95": 30}, "feasible"),
        ({"l50": 61, "l95": 65}, "feasible"),
        ({"fishing": "by-eye"}, "fitted"),
    ],
)
def test_a_life_history_that_does_not_suit_the_lengths_fails_a_check(values, check):
    assert check in failed(fx.LBSPR(**values).fit())


def test_a_small_sample_and_a_passing_year_class_fail_checks():
    few = pd.DataFrame({"length (cm)": [25, 28, 30, 31, 33, 33, 36, 38, 41, 44, 47, 52] * 2})
    assert {"enough_fish", "determined"} <= failed(fx.LBSPR(few, **LIFE).fit())
    pulse = fx.LBSPR(fx.dataset("simulated-reef-fish-year-class"), years=(2015, 2017))
    assert failed(pulse.fit()) == {"shape", "steady"}


@pytest.mark.parametrize("counts", [[0, 9, 0], [5, 0, 0], [1e9, 1, 1e9]])
def test_a_sample_with_no_shape_is_shown_and_fails(counts):
    model = fx.LBSPR(pd.DataFrame({"length (cm)": [0, 20, 40], "count": counts}), **LIFE)
    assert "enough_fish" in failed(model.fit())
    assert distributions(Scene(model)).layers
    assert spr_surface(Scene(model)).layers


def test_the_surface_is_a_refit_at_each_life_history():
    model = fx.LBSPR()
    grid = spr_surface(Scene(model)).layers[0].values
    for row, column in ((0, 0), (12, 25), (-1, -1)):
        there = fx.LBSPR(l_inf=grid.columns[column], m_over_k=grid.index[row])
        assert grid.iloc[row, column] == pytest.approx(there.quantities["spr"], abs=0.01)


def test_a_users_lengths_wait_for_the_stocks_biology_and_take_it_in_centimetres():
    desk = Desk(fx.Schaefer())
    model = desk.open(fx.LBSPR(read_bytes(reef().to_csv(index=False).encode(), "lengths.csv")))
    with pytest.raises(fx.InputError, match="l_inf, m_over_k, l50 and l95"):
        model.fit()
    assert model.sheet["spr"].isna().all()
    assert [layer.label for layer in distributions(Scene(model)).layers] == ["Sample"]
    assert "Estimate M from life history" in desk.readout.html
    growth = desk.fit(fx.VonBertalanffy(fish()))
    desk.fit(fx.LogisticMaturity(fish(), by="age"))
    assert set(model.missing) == {"m_over_k", "l50", "l95"}
    ogive = desk.fit(fx.LogisticMaturity(fish(), by="length"))
    desk.open(fx.PerRecruit())
    desk.set("natural_mortality", 0.3)
    desk.open(model)
    expected = growth.l_inf / 10, 0.3 / growth.k, ogive.x50 / 10, ogive.x95 / 10
    assert (model.l_inf, model.m_over_k, model.l50, model.l95) == pytest.approx(expected)
    desk.set("m_over_k", 2)
    assert desk.open(fx.AgeStructuredProduction(catch())).natural_mortality == 0.3
