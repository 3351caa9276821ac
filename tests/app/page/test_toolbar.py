"""What the bar offers: the steps of a stock, its models and its data."""

import re

import explorer as fx
from explorer.app.page.workbench import Workbench
from explorer.core.catalogue import CATALOGUE
from tests.helpers import schaefer_stock


def options(page, menu):
    select = re.search(rf'(?s)data-action="{menu}".*?</select>', page.toolbar.html)[0]
    return re.findall('<option value="([^"]+)"', select)


def marked(page):
    return re.findall('aria-current="step">([^<]+)', page.toolbar.html)


def edit_a_catch(state):
    edited = state.model.data.edited({(0, "catch"): "1"})
    state.act(lambda: state.change(lambda: setattr(state.model, "data", edited)))


def test_the_steps_appear_with_a_name_or_own_data_but_not_with_play_on_an_example():
    page = Workbench(fx.Schaefer(), whole_page=True)
    state = page.state
    state.act(lambda: state.change(lambda: state.model.set(r=0.2)))
    edit_a_catch(state)
    assert (marked(page), "My stock" in page.toolbar.html) == ([], True)
    state.act(lambda: setattr(state.stock, "name", "<b>Cod"))
    assert (marked(page), "&lt;b&gt;Cod" in page.toolbar.html) == (["Assessment"], True)
    state.act(lambda: page.toolbar.on_overview("reference-points"))
    assert marked(page) == ["Reference points"]
    assert marked(Workbench(fx.Schaefer(schaefer_stock()), whole_page=True)) == ["Assessment"]
    assert marked(Workbench(fx.Schaefer(schaefer_stock()))) == []  # as in a notebook


def test_the_models_already_opened_come_first_and_each_model_is_there_once():
    page = Workbench(fx.Schaefer(schaefer_stock()))
    page.state.act(lambda: page.toolbar.on_model("pella-tomlinson"))
    keys = options(page, "model")
    assert keys[:3] == ["schaefer", "pella-tomlinson", "von-bertalanffy"]
    assert sorted(keys) == sorted(CATALOGUE)


def test_the_data_menu_goes_back_to_an_edited_example():
    page = Workbench(fx.Schaefer())
    state, model = page.state, page.state.model
    edit_a_catch(state)
    own = f"own:{model.data.about.title}"
    state.act(lambda: page.toolbar.on_dataset(f"example:{model.example}"))
    assert state.model.is_example()
    assert options(page, "dataset")[0] == own
    state.act(lambda: page.toolbar.on_dataset(own))
    assert state.model is model
