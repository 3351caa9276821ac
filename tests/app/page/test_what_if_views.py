"""The What if and Scenarios tabs and the overlay, with no browser. Jobs run at once."""

import logging
from dataclasses import replace

import numpy as np
import pytest

import explorer as fx
from explorer.app.page.card import PlotCard
from explorer.app.page.state import PageState
from explorer.app.page.what_if.tab import Scenarios, WhatIf
from explorer.core.catalogue import CATALOGUE, datasets_for
from explorer.core.plots import indexed
from explorer.core.plots.registry import plots_for


def opened(view, model, *arguments):
    state = PageState(model)
    state.jobs.start = skipping_the_fit(state.jobs.start)
    tab = view(state, *arguments)
    state.show_in(tab.refresh)
    return state, tab


def skipping_the_fit(start):
    return lambda name, *rest, **options: name == "best" or start(name, *rest, **options)


def send(component, action, **data):
    component._handle_msg({"action": action, **data})


def choose(tab, **choices):
    for name, value in choices.items():
        send(tab.form, "choose", name=name.replace("_", " "), value=value)


def move(state, **values):
    state.act(lambda: state.change(lambda: state.model.set(**values)))


@pytest.mark.parametrize("kind", CATALOGUE.values(), ids=CATALOGUE)
def test_every_model_has_every_tool_and_an_overlay(kind, caplog, coarse_goals):
    model = kind()
    state, tab = opened(WhatIf, model)
    for tool, shown in (("goal", "verdict"), ("table", "<td"), ("sensitivity", "tornado")):
        send(tab.form, "tool", name=tool)
        assert f"answer {tool}" in tab.answer.html
        assert shown in tab.answer.html
    scenarios, card = Scenarios(state), PlotCard(state, plots_for(model).main)
    state.views[:] = [scenarios.refresh, card.refresh]
    send(card.heading, "keep")
    assert "Scenario 1" in card.heading.html
    assert "marked" not in scenarios.html
    assert not state.message
    assert not [record for record in caplog.records if record.levelno >= logging.ERROR]


def test_a_goal_follows_the_sliders_and_applies_as_one_step_of_undo():
    state, tab = opened(WhatIf, fx.Schaefer(r=0.3, K=16000))
    choose(tab, quantity="msy", first="r", goal_msy="2000")
    assert "when r is 0.5000" in tab.answer.html
    move(state, K=20000)
    send(tab.answer, "apply")
    assert state.model.r == pytest.approx(0.4)
    state.act(state.undo)
    assert (state.model.r, state.model.K) == (0.3, 20000)


def test_a_table_is_kept_while_only_its_own_axes_move_and_outlives_its_tab():
    state, tab = opened(WhatIf, fx.Schaefer(K=16000))
    send(tab.form, "tool", name="table")
    choose(tab, quantity="msy", first="r", from_r="0,1", to_r="0.5", steps_r="5")
    table = tab.answer.follow()
    np.testing.assert_allclose(table["msy"], [400, 800, 1200, 1600, 2000])
    move(state, r=0.41)
    assert tab.answer.follow() is table
    assert 'sliders">1600' in tab.answer.html
    again = WhatIf(state)
    state.show_in(again.refresh)
    assert again.answer.html == tab.answer.html


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"steps_r": "1e9"}, "2 to 50"),
        ({"from_r": "-1"}, "above zero"),
        ({"to_r": "<b>"}, "&lt;b&gt;"),
        ({"to_r": ""}, "empty box"),
    ],
)
def test_a_bad_range_is_explained_in_place(typed, words):
    _, tab = opened(WhatIf, fx.Schaefer())
    send(tab.form, "tool", name="table")
    choose(tab, first="r", **typed)
    assert words in tab.answer.html


def test_a_workbook_with_no_sliders_says_what_it_needs():
    kind = type(fx.Workbook())
    _, tab = opened(WhatIf, kind.of(replace(kind.document, sliders=()))())
    assert "nothing to ask yet" in tab.answer.html


def test_going_back_is_undoable_and_leaves_the_scenario_alone():
    state, tab = opened(Scenarios, fx.Schaefer(r=0.3))
    send(tab, "name", value="<i>=A1")
    send(tab, "keep")
    assert "<i>" not in tab.html
    state.act(lambda: state.open(fx.Fox()))
    send(tab, "restore", name="<i>=A1")
    move(state, r=0.6)
    assert state.kept["<i>=A1"].r == 0.3
    state.act(state.undo)
    state.act(state.undo)
    assert state.model.key == "fox"


def test_only_comparable_scenarios_are_drawn_and_a_move_does_not_redraw_them():
    state, card = opened(PlotCard, fx.Schaefer(), indexed.fitted_index)
    other = next(one for one in datasets_for(fx.Schaefer) if one.name != fx.Schaefer.example)
    fox, elsewhere = fx.Fox(), fx.Schaefer(fx.dataset(other.name))
    state.act(lambda: state.kept.update(Fox=fox, Other=elsewhere, Shrinkage=fx.Shrinkage()))
    (line,) = [layer for layer in card.plot.figure.layers if layer.label in state.kept]
    np.testing.assert_allclose(line.y[:-1], fox.column("predicted"))
    move(state, r=0.6)
    assert card.plot.figure.layers[-1] is line


def test_the_first_question_is_about_a_parameter_that_matters():
    _, tab = opened(WhatIf, CATALOGUE["logistic-selectivity"]())
    assert (tab.form.quantity.name, tab.form.varied) == ("immature_catch", ["maturity_x50"])
    assert "does not depend" not in tab.answer.html
