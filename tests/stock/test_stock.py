"""A stock keeps every model that has been opened on it, and its file brings them back."""

import asyncio

import pandas as pd
import pytest

import explorer as fx
from explorer.app.page.state import PageState
from explorer.app.page.workbench import Workbench
from explorer.stock import stock_file
from tests.app.page.test_jobs import until


def own(scale=1):
    frame = fx.Schaefer().data.frame
    return pd.DataFrame(frame.assign(catch=frame["catch"] * scale).to_dict("list"))


@pytest.fixture
def page():
    page = Workbench(fx.Schaefer(own()))
    page.state.act(page.state.start_fit)
    return page


def go(page, key):
    page.state.act(lambda: page.toolbar.on_model(key))
    return page.state.model


def test_a_fit_and_its_data_are_there_after_a_look_at_other_models(page):
    state = page.state
    model, fit = state.model, state.fit
    assert go(page, "fox").data is model.data
    assert state.fit is None
    assert go(page, "von-bertalanffy").is_example()
    assert (go(page, "schaefer"), state.fit, state.at_fit) == (model, fit, True)
    assert [one.model.key for one in state.stock.analyses] == ["fox", "schaefer"]


def test_a_fit_lapses_with_what_it_held_and_is_back_after_undo(page):
    state, fit = page.state, page.state.fit
    state.act(lambda: state.change(lambda: state.model.set(initial_depletion=0.8)))
    assert (state.fit, state.analysis.fit) == (None, fit)
    state.act(state.undo)
    assert state.fit is fit


def test_undo_after_reset_brings_back_the_verdict(page):
    state, fit = page.state, page.state.fit
    state.act(state.reset)
    assert state.fit is None
    state.act(state.undo)
    assert (state.fit, state.at_fit) == (fit, True)


def test_a_fit_goes_on_while_another_model_is_on_show():
    state = PageState(schaefer := fx.Schaefer())

    async def leave_at_once():
        state.jobs.session.use_running_loop()
        state.act(state.start_fit)
        state.act(lambda: state.open(fx.Fox()))
        await asyncio.wait_for(until(lambda: state.stock.analyses[0].fit), 30)
        assert (state.model.key, state.fit) == ("fox", None)
        state.act(lambda: state.open(schaefer))
        state.close()

    asyncio.run(leave_at_once())
    assert state.at_fit
    assert schaefer.r == pytest.approx(fx.Schaefer().fit().parameters["r"])


def test_other_data_of_the_same_name_put_the_first_analysis_aside(page):
    state, first = page.state, page.state.analysis
    state.act(lambda: state.open(fx.Schaefer(own(2))))
    second = state.analysis
    assert (state.stock.analyses, state.stock.removed) == ([second], [first])
    state.act(state.undo)
    assert (state.stock.analyses, state.stock.removed) == ([first], [second])
    assert state.at_fit


def test_an_example_that_was_only_looked_at_is_no_work():
    page = Workbench(fx.Schaefer())
    go(page, "fox")
    assert (len(page.state.stock.analyses), page.state.stock.has_work) == (1, False)
    page.state.model.r = 0.11
    assert page.state.stock.has_work


def test_the_file_brings_back_each_verdict_with_no_search(page, monkeypatch):
    fit = page.state.fit
    page.state.model.r = 0.3
    go(page, "fox")
    text = stock_file.dumps(page.state.stock)
    monkeypatch.setattr(fx.Schaefer, "best_fit", None)
    schaefer, fox = (again := stock_file.loads(text)).analyses
    assert (schaefer.model.r, schaefer.at_fit, fox.fit) == (0.3, False, None)
    assert schaefer.model.data is fox.model.data
    assert repr(schaefer.current_fit) == repr(fit)
    assert schaefer.fit.textbook_intervals == fit.textbook_intervals
    assert stock_file.dumps(again) == text
