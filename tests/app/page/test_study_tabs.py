"""The tabs that hold studies, with no browser. Jobs run at once."""

import base64
import io
import logging

import numpy as np
import pandas as pd
import pytest

import explorer as fx
from explorer.app.page import glyphs
from explorer.app.page.card import PlotCard
from explorer.app.page.live_plot import LivePlot
from explorer.app.page.studies.tab import StudyTab
from explorer.app.page.svg import svg
from explorer.core.catalogue import CATALOGUE
from explorer.core.plots.registry import plots_for
from explorer.inference.priors import Prior
from explorer.inference.words import number
from explorer.plotting.figure import Figure, Layer, fan
from explorer.studies.bootstrap import Bootstrap
from explorer.studies.retrospective import Retrospective
from explorer.studies.tabs import studies_for
from explorer.teaching.lesson_view import LessonView
from explorer.workers.fair_queue import Wait
from tests.app.page.plots import received
from tests.app.page.test_what_if_views import move, opened, send

FEW = {"replicates": 30, "draws": 100, "samples": 65}


@pytest.fixture(autouse=True)
def no_fault_logged(caplog):
    """A fault in a job is only logged, so look for one."""
    yield
    assert not [one for one in caplog.get_records("call") if one.levelno >= logging.ERROR]


def tab_of(model, title="Uncertainty", **presets):
    return opened(StudyTab, model, title, studies_for(model)[title], FEW | presets)


def run(tab, method=None):
    if method:
        send(tab.form, "method", value=method)
    send(tab.form, "run")
    assert not tab.study_state.problem
    return tab.study_state.findings()


def layer(figure, label):
    return next(one for one in figure.layers if one.label == label)


def test_a_fan_is_drawn_between_its_quantiles_with_gaps_and_named_ticks():
    paths = np.outer(np.linspace(0, 1, 201), [1, 2, np.nan, 4, 8])
    figure = Figure("", "x", "y", fan(np.arange(5), paths), x_ticks={1: "<one>"})
    plot = LivePlot()
    plot.show(figure)
    drawn = received(plot)
    outline = [0.025, 0.05, 1.95, 0.975, np.nan, 0.1, 0.2, 7.8, 3.9]
    np.testing.assert_allclose(drawn.renderers[0].data_source.data["y"], outline)
    assert plot.ranges[1][1] > 7.8
    assert drawn.xaxis[0].major_label_overrides == {1: "<one>"}
    assert "&lt;one&gt;" in svg(figure)
    assert not glyphs.same(Layer("band", [0], [0], z=[1]), Layer("band", [0], [0], z=[2]))


@pytest.mark.parametrize("kind", CATALOGUE.values(), ids=CATALOGUE)
def test_every_study_that_is_offered_has_a_form(kind):
    model = kind()
    assert ("Uncertainty" in studies_for(model)) == hasattr(model, "estimated")
    assert not set(studies_for(model)) & set(plots_for(model).tabs)
    for title, offers in studies_for(model).items():
        _, tab = tab_of(model, title)
        for offer in offers:
            send(tab.form, "method", value=offer.study.title)
            assert tab.study_state.offer is offer
            assert 'data-action="run"' in tab.form.html


def test_every_method_shows_its_pages_and_their_intervals_stand_side_by_side():
    state, tab = tab_of(fx.Schaefer(), of="msy")
    state.revealed, intervals = True, {}
    send(tab.form, "method", value="Monte Carlo")
    send(tab.form, "add", value="initial_depletion")
    for method in ("FAST sensitivity", "Profile likelihood", "Delta method", "Posterior"):
        done, findings = run(tab, method)
        for page in findings.pages:
            send(tab.summary, "page", name=page)
            assert len(tab.views) == len(findings.pages[page])
        if hasattr(done.result, "intervals"):
            intervals[done.result.method] = list(done.result.intervals["msy"])
    run(tab, "Monte Carlo")
    run(tab, "Bootstrap")
    send(tab.form, "set", name="kind", value="parametric")
    figure, table = run(tab)[1].pages["Compare methods"]
    shown = table.frame.set_index("Method")[["From", "To"]]
    assert list(figure.y_ticks.values()) == list(shown.index)
    assert list(shown.index[3:]) == [
        "Monte Carlo",
        "Residual bootstrap",
        "Parametric bootstrap",
        "The fit's interval",
    ]
    assert list(shown.iloc[-1]) == pytest.approx([*fx.Schaefer().fit().intervals["msy"]], rel=1e-3)
    assert {method: list(shown.loc[method]) for method in intervals} == intervals
    assert layer(figure, "Truth").x[0] == state.model.data.about.true_quantities["msy"]


def test_a_plot_of_logarithms_has_the_logarithm_of_the_band():
    state, tab = tab_of(fx.CatchCurve())
    card = PlotCard(state, plots_for(state.model).main)
    state.show_in(card.refresh)
    result = run(tab)[0].result
    band, expected = layer(card.plot.figure, "95%"), result.bands["predicted"].table
    np.testing.assert_allclose(np.exp([band.y, band.z]), expected[["low", "high"]].T)


def test_a_study_s_band_is_told_from_the_smoother_s_own():
    state, tab = tab_of(fx.TimeSeriesAge())
    card = PlotCard(state, plots_for(state.model).main)
    state.show_in(card.refresh)
    own = layer(card.plot.figure, "95%")
    result = run(tab, "Delta method")[0].result
    drawn = layer(card.plot.figure, "95% of draws")
    np.testing.assert_allclose(drawn.z, result.bands["mean_f"].table["high"])
    np.testing.assert_allclose(layer(card.plot.figure, "95%").z, own.z)
    assert drawn.colour != own.colour


def test_a_bootstrap_is_that_of_python_on_the_plots_and_in_the_file():
    model = fx.Schaefer(fx.dataset("pacific-ocean-perch"))
    expected = Bootstrap(model, replicates=30, seed=7).run()
    state, tab = tab_of(model)
    card = PlotCard(state, plots_for(model).main)
    state.show_in(card.refresh)
    send(tab.form, "set", name="seed", value="7")
    run(tab)
    assert number(expected.intervals["msy"].high) in tab.summary.html
    assert "rest on a bound" in tab.summary.html
    mean = model.data.frame["cpue"].mean()
    band = expected.bands["predicted_cpue"].table["high"] / mean
    np.testing.assert_allclose(layer(card.plot.figure, "95%").z, band)
    send(tab.summary, "overlay", value=False)
    assert all(one.kind != "band" for one in card.plot.figure.layers)

    send(tab.summary, "page", name="Table")
    sent = []
    tab.views[0]._send_msg = sent.append
    send(tab.views[0], "download")
    saved = pd.read_csv(io.BytesIO(base64.b64decode(sent[0]["content"])))
    np.testing.assert_allclose(saved["95% to"], expected.table["high"], rtol=1e-12)


def test_results_outlive_the_tab_go_stale_with_the_model_and_go_with_the_data():
    state, tab = tab_of(fx.Schaefer())
    result = run(tab)[0].result
    again = StudyTab(state, "Uncertainty", tab.study_state.offers)
    assert again.study_state.findings()[0].result is result
    move(state, r=0.35)
    np.testing.assert_array_equal(state.spread.draws["r"], result.draws["r"])
    move(state, initial_depletion=0.9)
    assert "Out of date" in tab.summary.html
    assert state.spread is None
    state.act(state.undo)
    assert "Out of date" not in tab.summary.html
    send(tab.form, "set", name="seed", value="2")
    assert "The settings have changed" in tab.summary.html
    state.act(lambda: setattr(state.model, "data", fx.dataset("pacific-ocean-perch")))
    assert tab.study_state.findings() is None
    assert (tab.views, state.spread) == ([], None)


@pytest.mark.parametrize(("text", "words"), [("<b>", "&lt;b&gt;"), ("1e9", "at most"), ("", "Rep")])
def test_a_bad_setting_is_explained_and_nothing_runs(text, words):
    _, tab = tab_of(fx.Schaefer())
    send(tab.form, "set", name="replicates", value=text)
    send(tab.form, "run")
    assert words in tab.summary.html
    assert 'role="alert"' in tab.summary.html
    assert tab.study_state.findings() is None


def test_a_prior_is_typed_a_box_at_a_time_undone_and_shown_to_scale():
    state, tab = tab_of(fx.Schaefer(), draws=500)
    send(tab.form, "method", value="Posterior")
    send(tab.form, "kind", name="r", value="uniform")
    send(tab.form, "prior", name="r upper", value="0.1")
    send(tab.form, "prior", name="r lower", value="0,3")
    send(tab.form, "run")
    assert "must be below its upper end" in tab.summary.html
    assert tab.study_state.findings() is None
    send(tab.form, "prior", name="r upper", value="0.5")
    assert state.model.priors == {"r": Prior.uniform(0.3, 0.5)}

    send(tab.summary, "choose", name="Show", value="r")
    figure = run(tab)[1].pages["Spread"][0]
    (left, right), prior = layer(figure, "Posterior").x, layer(figure, "Prior")
    assert np.trapezoid(prior.y, prior.x) / (right - left)[0] == pytest.approx(100, abs=1)
    assert layer(figure, "Posterior").y[1].sum() == pytest.approx(100, abs=1)
    assert "Effective sample size" in tab.summary.html
    state.act(state.undo)
    assert state.model.priors["r"].second == 0.1
    assert "Out of date" in tab.summary.html


def test_the_peels_are_shown_with_rho_in_words():
    expected = Retrospective(fx.Schaefer(), peels=2).run()
    _, tab = tab_of(fx.Schaefer(), "Retrospective", peels=2)
    findings = run(tab)[1]
    rho, last = expected.rho["biomass"], expected.series["biomass"].iloc[:, -1].dropna()
    assert f"{abs(rho):.1%} {'above' if rho > 0 else 'below'}" in findings.summary
    assert layer(findings.pages["Peels"][0], str(last.name)).y == [last.iloc[-1]]
    for page in findings.pages:
        send(tab.summary, "page", name=page)
    assert number(expected.estimates["msy"].iloc[-1]) in tab.views[0].html


def test_a_lesson_shows_one_study_with_its_settings_and_refuses_a_wrong_one():
    def shown(piece, **settings):
        return LessonView(fx.Schaefer(), [piece], None, None, (), False, settings)

    tab = shown("bootstrap", replicates=12)._views["bootstrap"]
    assert 'aria-label="Method"' not in tab.form.html
    assert len(run(tab)[0].result.draws) == 12
    with pytest.raises(fx.InputError, match="no study setting 'replicas'"):
        shown("bootstrap", replicas=12)


@pytest.mark.parametrize(
    ("kind", "title"), [(fx.TimeSeriesAge, "Uncertainty"), (fx.HiddenMortality, "Retrospective")]
)
def test_a_tab_opens_on_a_study_that_will_not_be_refused(kind, title):
    _, tab = tab_of(kind(), title)
    study, problem = tab.study_state.draft()
    study.check()
    assert not problem


def test_a_queued_study_shows_its_place_and_wait_and_can_be_cancelled(monkeypatch):
    state, tab = tab_of(fx.Schaefer())
    monkeypatch.setattr(state.jobs, "_run", lambda _, job: setattr(job, "wait", Wait(3, 290)))
    send(tab.form, "run")
    assert "Bootstrap: number 3 in the queue, starting in about 5 minutes" in tab.summary.html
    send(tab.form, "cancel")
    assert "queue" not in tab.summary.html
