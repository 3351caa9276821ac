"""The page's state and drawing, with no browser. With no event loop, jobs run at once."""

import pytest

import explorer as fx
from explorer.app.page import surface_card
from explorer.app.page.live_plot import LivePlot
from explorer.app.page.state import PageState
from explorer.app.page.workbench import Workbench
from tests.app.page.plots import received


@pytest.fixture
def state():
    state = PageState(fx.Schaefer())
    state.show_in(lambda: None)
    return state


def move(state, gesture=None, **values):
    state.act(lambda: state.change(lambda: state.model.set(**values), gesture))


def test_a_gesture_is_one_step_of_undo_and_redo(state):
    start = state.model.r
    for r in (0.4, 0.5, 0.6):
        move(state, "drag", r=r)
    move(state, "another", r=0.7)
    seen = []
    for step in (state.undo, state.undo, state.undo, state.redo):
        state.act(step)
        seen.append(state.model.r)
    assert seen == [0.6, start, start, 0.6]
    move(state, r=0.2)
    assert not state.redos


def test_undo_brings_back_the_previous_model(state):
    first = state.model
    state.act(lambda: state.open(fx.Shrinkage()))
    state.act(state.undo)
    assert state.model is first


def test_a_refused_change_leaves_only_a_message(state):
    before = state.model.parameters
    move(state, r=-1)
    assert "above zero" in state.message
    assert state.model.parameters == before
    assert not state.undos


def test_a_fault_is_reported_and_takes_its_change_back(state):
    reports, start = [], state.model.r
    state.report = reports.append
    with pytest.raises(ZeroDivisionError):
        state.act(lambda: state.change(lambda: state.model.set(r=0.9).r / 0))
    assert state.model.r == start
    assert ["ZeroDivisionError" in words for words in reports] == [True]


def test_one_view_that_fails_does_not_stop_the_others(state):
    seen = []
    state.views += [lambda: {}["cod"], lambda: seen.append(state.model.r)]
    with pytest.raises(KeyError):
        move(state, r=0.4)
    assert seen == [0.4]


@pytest.mark.parametrize("step", ["undo", "reset"])
def test_a_stretched_slider_goes_back(state, step):
    usual = state.span("r")
    move(state, r=300)
    assert state.span("r") == (usual[0], 300)
    state.act(getattr(state, step))
    assert state.span("r") == usual


def test_a_fit_outlasts_a_move_but_not_a_new_assumption(state):
    state.act(state.start_fit)
    assert state.model.parameters == fx.Schaefer().fit().parameters
    move(state, r=0.5)
    assert state.fit is not None
    assert not state.at_fit
    move(state, initial_depletion=0.8)
    assert state.fit is None


def test_the_surface_is_recomputed_only_when_something_else_changes(monkeypatch):
    computed, compute_surface = [], surface_card.compute_surface
    monkeypatch.setattr(
        surface_card, "compute_surface", lambda *a: computed.append(a) or compute_surface(*a)
    )
    stock = fx.Schaefer()
    Workbench(stock)
    stock.set(r=0.35, K=13000)
    assert len(computed) == 1
    stock.initial_depletion = 0.9
    assert len(computed) == 2
    stock.data = stock.data.edited({(0, "catch"): "500"})
    assert len(computed) == 3


def test_a_move_writes_into_the_plots_that_are_there():
    stock = fx.Schaefer()
    layout = Workbench(stock).layout
    before = [(plot, plot.skeleton) for plot in layout.select(LivePlot)]
    stock.r = 0.35
    assert [(plot, plot.skeleton) for plot in layout.select(LivePlot)] == before
    main = received(before[0][0])
    drawn = main.renderers[1].data_source.data["y"]
    assert drawn == pytest.approx(stock.column("predicted"), nan_ok=True)


def test_a_surface_of_other_data_is_taken_down_while_the_next_is_drawn(monkeypatch):
    stock = fx.Schaefer()
    workbench = Workbench(stock)
    card, jobs = workbench.cards[1], workbench.state.jobs
    assert card.plot.figure.scale
    monkeypatch.setattr(jobs, "_run", lambda name, job: None)  # so that work never ends
    stock.initial_depletion = 0.9
    assert card.plot.figure.scale
    assert card.plot.figure.note == "Redrawing…"
    stock.data = stock.data.edited({(0, "catch"): "500"})
    assert not card.plot.figure.scale
    assert card.plot.figure.note == "Drawing…"


def test_a_surface_whose_redrawing_is_cancelled_says_so_until_it_is_drawn(monkeypatch):
    stock = fx.Schaefer()
    workbench = Workbench(stock)
    state, card, held = workbench.state, workbench.cards[1], []
    before = card.plot.figure.scale
    with monkeypatch.context() as patch:
        patch.setattr(state.jobs, "_run", lambda *job: held.append(job))
        stock.initial_depletion = 0.6
    state.act(lambda: state.jobs.cancel("surface"))
    state.jobs._run(*next(job for job in held if job[0] == "surface"))
    assert (card.plot.figure.note, card.plot.figure.scale) == ("Out of date: press Draw.", before)
    state.act(card.options.on_draw)
    assert not card.plot.figure.note
    assert card.plot.figure.scale != before


def test_work_that_a_drag_outruns_waits_for_it_to_rest(monkeypatch):
    state, jobs = Workbench(fx.Schaefer()).state, {}
    start = state.jobs.start
    state.jobs._were_slow.clear()
    monkeypatch.setattr(state.jobs, "_run", lambda name, job: None)  # so that work never ends
    monkeypatch.setattr(
        state.jobs, "start", lambda name, *a, **k: jobs.update({name: start(name, *a, **k)})
    )
    move(state, "drag", initial_depletion=0.9)
    assert (jobs["surface"].delay, jobs["best"].delay) == (0, 0)
    move(state, "drag", initial_depletion=0.8)
    assert min(jobs["surface"].delay, jobs["best"].delay) > 0
