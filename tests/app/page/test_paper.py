"""The Paper tab."""

import json

import pytest

import explorer as fx
from explorer.app.page.paper import PaperView
from explorer.app.page.state import PageState
from explorer.published.matching import likely, nearest
from explorer.published.registry import every_case, live_cases
from explorer.teaching.lesson_view import offered

PRINTED, REFITTED = (
    f"ices-1999-1995-meeting-perch-{end}" for end in ("at-the-printed-r-and-k", "refitted")
)


def opened(model, key=None):
    state = PageState(model)
    component = PaperView(state)
    state.show_in(component.refresh)
    if key:
        state.act(lambda: component.on_use(key))
    return state, component


def live(component):
    return json.loads(component.live)


def test_the_rows_follow_a_slider_and_the_table_stays_put():
    state, component = opened(fx.Schaefer(), PRINTED)
    html = component.html
    assert "slightly different index" in html
    assert live(component)["standing"] == "The model is at this set-up."
    assert live(component)["rows"][1]["ours"] == "0.7477"
    state.act(lambda: state.change(lambda: state.model.set(K=300_000)))
    row = live(component)["rows"][1]
    assert float(row["ours"]) == pytest.approx(state.model.quantities["depletion"], abs=1e-4)
    assert row["verdict"] == "Differs"
    assert state.model.setting("K").label in live(component)["standing"]
    assert component.html == html


def test_a_fitted_case_is_loaded_and_fitted():
    state, component = opened(fx.Schaefer(), REFITTED)
    assert state.at_fit
    assert live(component)["standing"].endswith("and fitted.")
    assert live(component)["rows"][0]["ours"] == "0.02958"


def test_other_data_are_compared_with_nothing_and_come_back_on_undo():
    perch = fx.Schaefer(fx.dataset("pacific-ocean-perch"))
    own = fx.Schaefer(perch.data.edited({(0, "catch"): "1"}))
    assert "no printed results" in opened(fx.Schaefer())[1].html
    state, component = opened(own, PRINTED)
    assert live(component)
    state.act(state.undo)
    assert state.model is own
    assert live(component) is None
    assert "your own" in component.html


def test_a_lesson_is_offered_the_piece_only_where_there_is_a_paper():
    assert isinstance(offered(PageState(fx.Schaefer()))["paper"](), PaperView)
    assert "paper" not in offered(PageState(fx.Fox()))


def test_each_set_up_is_recognised_as_its_own_case():
    starts, last = {}, None
    for case in (one for one in every_case() if one.model and not one.study):
        starts[case] = last = case.start(last if type(last) is case.model else None)
    for case, model in starts.items():
        rivals = likely(model, live_cases(model))
        rivals.sort(key=lambda one: one is not case)  # a tie goes to the one asked for
        assert nearest(model, [(one, starts[one]) for one in rivals]) is case
    perch = [pair for pair in starts.items() if pair[0].model is fx.Schaefer]
    assert nearest(perch[0][1].clone().set(K=3e5), perch).key == REFITTED


def test_a_changed_assumption_is_named_before_what_the_fit_moved():
    state, component = opened(fx.Schaefer(), PRINTED)
    state.act(lambda: state.change(lambda: state.model.set(initial_depletion=0.8)))
    state.act(state.start_fit)
    assert live(component)["standing"] == (
        "Changed from this set-up: Initial depletion. "
        "Moved by the fit: Growth rate and Carrying capacity."
    )
    state.act(lambda: state.change(lambda: state.model.set(r=0.05)))
    assert live(component)["standing"].startswith("Changed from this set-up: Initial depletion, ")
