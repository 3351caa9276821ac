"""A study's result stays with its analysis, and comes back from the stock's file."""

import numpy as np
import pandas as pd
import pytest

import explorer as fx
from explorer.app.page.card import PlotCard
from explorer.app.page.svg import svg
from explorer.core.plots.registry import plots_for
from explorer.plotting.figure import Figure
from explorer.stock import stock_file
from tests.app.page.test_study_tabs import layer, run, tab_of
from tests.app.page.test_what_if_views import send

SMALL = {"runs": 20, "years": 5, "peels": 2}


def reopen(state):
    stock = stock_file.loads(stock_file.dumps(state.stock))
    state.act(lambda: state.open_stock(stock))


def assert_alike(ours, theirs):
    if not isinstance(ours, Figure):
        assert ours.title == theirs.title
        return pd.testing.assert_frame_equal(
            ours.flat().reset_index(drop=True), theirs.frame, check_dtype=False, check_names=False
        )
    for one, other in zip(ours.layers, theirs.layers, strict=True):
        assert (one.style, one.label) == (other.style, other.label)
        np.testing.assert_allclose(np.asarray(one.y, float), other.y, rtol=1e-6)
    assert (ours.title, ours.y_ticks, ours.log_x) == (theirs.title, theirs.y_ticks, theirs.log_x)
    return svg(theirs)


@pytest.mark.parametrize(
    ("kind", "title", "method"),
    [
        (fx.Schaefer, "Uncertainty", "Bootstrap"),
        (fx.Schaefer, "Uncertainty", "Profile likelihood"),
        (fx.Schaefer, "Uncertainty", "Posterior"),
        (fx.Schaefer, "Advice", "Projection"),
        (fx.XSA, "Retrospective", "Retrospective analysis"),
        (fx.XSA, "Retrospective", "How hard to shrink"),
        (fx.Schaefer, "Procedures", "Management procedures"),
    ],
)
def test_every_page_of_findings_comes_back(kind, title, method):
    state, tab = tab_of(kind(), title, **SMALL)
    before = run(tab, method)[1]
    reopen(state)
    after = tab.study_state.findings()[1]
    assert (after.summary, list(after.pages)) == (before.summary, list(before.pages))
    assert (after is not before, tab.study_state.stale) == (True, "")
    for name, page in before.pages.items():
        send(tab.summary, "page", name=name)
        for ours, theirs in zip(page, after.pages[name], strict=True):
            assert_alike(ours, theirs)


def test_a_bootstrap_keeps_its_bands_its_seed_and_its_menus():
    state, tab = tab_of(fx.Schaefer())
    state.show_in((card := PlotCard(state, plots_for(state.model).main)).refresh)
    send(tab.form, "set", name="seed", value="7")
    first = run(tab)[0]
    band = layer(card.plot.figure, "95%").z
    reopen(state)
    np.testing.assert_allclose(layer(card.plot.figure, "95%").z, band, rtol=1e-6)
    assert state.analysis.studies[0].settings["seed"] == 7
    menu = next(iter(first.menus))
    send(tab.summary, "choose", name=menu, value="K")
    again = tab.study_state.findings()[0]
    assert (again.menus[menu][1], again.result.intervals) == ("K", first.result.intervals)


def test_each_model_keeps_its_own_results_and_they_go_stale_with_its_data():
    state, tab = tab_of(schaefer := fx.Schaefer())
    result = run(tab)[0].result
    state.act(lambda: state.open(fx.Fox()))
    assert (tab.study_state.findings(), state.spread) == (None, None)
    state.act(lambda: state.open(schaefer))
    assert tab.study_state.findings()[0].result is result
    schaefer.data = schaefer.data.edited({(3, "catch"): "1"})
    reopen(state)
    assert tab.study_state.stale == "The data have changed since this was run."
