"""Retrospective testing of tuned assessments. The printed tables are among the papers' cases."""

import numpy as np
import pytest

import explorer as fx
from explorer.app.page.card import PlotCard
from explorer.app.page.state import PageState
from explorer.data import InputError
from explorer.families.vpa import plots
from explorer.families.vpa.live_peels import live_peels
from explorer.families.vpa.shrinkage_scan_plots import show
from explorer.inference.revisions import Score, frequencies, log_percent
from explorer.plotting.figure import Scene
from explorer.studies.findings import Run

pytestmark = pytest.mark.slow


def test_bins_take_in_their_upper_edge_and_an_outlier_is_beyond_50():
    errors = np.array([-70, -69, -50, 10, 10.1, 50, 70, 71, np.nan])
    assert frequencies(errors).tolist() == [1, 2, 0, 0, 1, 1, 1, 1, 1]
    assert (Score.of(errors).count, Score.of(errors).outliers) == (8, 4)
    assert np.isnan(log_percent(np.array([0.0, 1.0]), np.array([1.0, 0.0]))).all()


def test_pooled_groups_score_as_their_errors_together():
    random = np.random.default_rng(1)
    groups = [random.normal(random.normal(0, 40), 30, size) for size in (0, 1, 2, 9, 13)]
    pooled, errors = Score.pooled(list(map(Score.of, groups))), np.concatenate(groups)
    assert (pooled.bias, pooled.scatter) == pytest.approx((errors.mean(), errors.std(ddof=1)))
    assert pooled.root_mean_square == pytest.approx(np.sqrt(np.mean(errors**2)))


@pytest.mark.parametrize("method", [fx.XSA, fx.LaurecShepherd])
def test_shrinkage_cuts_scatter_when_f_is_steady_and_lags_when_it_trends(method, monkeypatch):
    monkeypatch.setattr("explorer.families.vpa.shrinkage_scan.CVS", (0.1, 0.2))
    steady, rising, falling = (
        fx.ShrinkageScan(method(), stock=stock, stocks=count, peels=3)
        .run()
        .scores("f", "truth")
        .droplevel("form")
        for stock, count in (("steady", 2), ("rising", 1), ("falling", 1))
    )
    assert steady.scatter[0.2] < 0.85 * steady.scatter[np.inf]
    # F triples in 12 years, and the mean of the five years before is three behind: 100 ln(3) / 4.
    assert rising.bias[0.1] < -20 < rising.bias[np.inf]
    assert falling.bias[0.1] > 20 > falling.bias[np.inf]


@pytest.fixture(scope="module")
def tuna():
    study = fx.ShrinkageScan(
        fx.XSA(fx.dataset("tuna-at-age"), max_iterations=10), peels=2, forms="all"
    )
    return study, study.run()


def test_the_errors_are_those_of_assessments_made_one_at_a_time(tuna):
    study, scan = tuna
    assert len(scan.forms) == 4
    assert (study.model.f_shrinkage, study.model.f_shrinkage_se) == ("hard", 2)
    full = study.model.clone().set(
        f_shrinkage="soft", shrinkage_scope="universal", f_shrinkage_se=0.2
    )
    terminal = full.peeled(2).current().numbers[0, -1]
    last, truth = (scan.errors["Soft, universal", 0.2, "n", name][1] for name in ("last", "truth"))
    assert last == pytest.approx(100 * np.log(terminal / full.current().numbers[0, 12]))
    assert truth[0] == pytest.approx(100 * np.log(terminal[0] / 84_000))  # table 2.5.2, year 13
    table = scan.frequencies(0.2, "n", form="Soft, universal")
    assert table.iloc[:, :9].sum(axis=1).tolist() == [2] * 10 + [20]


def test_the_truth_of_a_dataset_is_offered_only_once_revealed(tuna):
    for revealed in (False, True):
        run = Run(*tuna, revealed=revealed)
        assert ("against the truth" in show(run).summary) == revealed == ("Against" in run.menus)


def test_impossible_scans_are_refused_before_they_start():
    for model, values, words in (
        (fx.XSA(), {"peels": 7}, "Peel 6 years at most"),
        (fx.XSA(), {"stock": "steady", "stocks": 200}, "limit is 6000"),
        (fx.Schaefer(), {}, "no shrinkage"),
    ):
        with pytest.raises(InputError, match=words):
            fx.ShrinkageScan(model, **values).check()


@pytest.mark.parametrize("method", [fx.XSA, fx.LaurecShepherd])
def test_live_peels_follow_the_dial_and_the_data_as_the_full_study_does(method):
    model = method()
    before = live_peels(model).rho
    assert live_peels(model.set(f_shrinkage_se=0.1)).rho != pytest.approx(before)
    assert live_peels(model).rho == pytest.approx(model.retrospective(5).rho)
    model.data = fx.dataset("tuna-at-age")
    assert live_peels(model).rho == pytest.approx(model.retrospective(5).rho)


def test_a_short_series_is_peeled_as_far_as_it_goes():
    assert list(live_peels(fx.XSA().peeled(4)).series["ssb"]) == [1989, 1988, 1987]
    assert "too few years" in plots.peeled_f(Scene(fx.XSA().peeled(6))).placeholder


def test_slow_peels_are_left_to_a_job_and_then_drawn(monkeypatch):
    monkeypatch.setattr(plots, "_MOST_WORK", 0)
    state = PageState(fx.XSA())
    scene = Scene(state.model, on_event_loop=True)
    assert plots.peeled_f(scene).slow_work
    assert not plots.peeled_f(scene).layers
    state.show_in(PlotCard(state, plots.peeled_f).refresh)
    assert plots.peeled_f(scene).layers
    assert not plots.peeled_f(scene).slow_work
    moved = Scene(state.model.clone().set(f_shrinkage_se=0.2), on_event_loop=True)
    assert plots.peeled_f(moved).note == "Updating…"
