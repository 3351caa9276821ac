"""The manual as the app serves it, and the links that lead into it."""

import re
from functools import cache
from html import unescape
from urllib.parse import urljoin, urlsplit

import param
import pytest

import explorer as fx
from explorer.app.page.help import TABS, model_help
from explorer.app.page.markup import render
from explorer.app.page.state import PageState
from explorer.app.page.tabs import Tabs
from explorer.app.page.workbench import Workbench
from explorer.app.server import manual
from explorer.app.server.serve import home_page
from explorer.core.catalogue import BUILT_IN
from explorer.core.plots.registry import plots_for
from explorer.data import shipped


def links(html, base="/"):
    return [
        urljoin(base, unescape(one)) for one in re.findall(r'<\w[^>]* (?:href|src)="(.*?)"', html)
    ]


@cache
def anchors(name):
    return {"", *re.findall(r'<h\d id="(.*?)"', manual.page(name))}


def exists(address):
    _, _, path, _, anchor = urlsplit(address)
    if not path.startswith("/manual/"):
        return False
    name = path.removeprefix("/manual/") or "index"
    if name.startswith("images/"):
        return (shipped("docs") / name).is_file()
    return name in manual.files() and anchor in anchors(name)


def help_of_tabs(model):
    """By each tab's title, where its link leads. No tab is opened, so nothing is computed."""
    tabs = Tabs(PageState(model), whole_page=True)
    tabs.offer(plots_for(model))
    assert tabs._help.keys() == tabs._makers.keys()
    return tabs._help


def test_a_missing_page_anchor_or_picture_is_noticed():
    wrong = "/manual/vpa", "/manual/methods/vpa#tuning", "/manual/images/a.png", "/lessons/tour"
    assert not any(map(exists, wrong))
    assert exists("/manual/methods/vpa#the-oldest-age")


def test_every_link_in_the_manual_stays_in_it_and_no_page_needs_a_network():
    for name in manual.files():
        html = manual.page(name)
        assert not re.search(r'src="\w+://|<script|@import|url\(', html), name
        ours = {one for one in links(html, f"/manual/{name}") if not one.startswith("https://")}
        assert {one for one in ours if not exists(one)} == {"/", "/icon.svg"}, name


def test_the_home_and_course_pages_lead_to_the_manual():
    course = render("course", sections=(), fault="", files=(), with_notes=())
    for html in (home_page(), course):
        found = [one for one in links(html) if "manual" in one]
        assert found
        assert all(map(exists, found))


def test_every_model_and_each_of_its_tabs_has_a_place_in_the_manual():
    titles = set()
    for key, kind in BUILT_IN.items():
        model = kind()
        found = help_of_tabs(model)
        titles |= found.keys()
        assert "adding-a-model" not in model_help(model), key
        assert [one for one in (model_help(model), *found.values()) if not exists(one)] == [], key
    assert TABS.keys() <= titles


@pytest.mark.parametrize(
    ("kind", "tab", "page"),
    [
        (fx.XSA, "Equilibrium", "methods/equilibrium"),
        (fx.PerRecruit, "Equilibrium", "methods/reference-points#yield-per-recruit"),
        (fx.Fox, "Equations", "methods/production#surplus-production"),
    ],
)
def test_a_models_own_tab_leads_to_its_own_page(kind, tab, page):
    assert help_of_tabs(kind())[tab] == f"/manual/{page}"


def test_a_users_model_leads_to_how_such_models_work():
    class Schaefer(fx.Schaefer):
        extra = param.Number(1)

    page = Workbench(Schaefer(), whole_page=True)
    assert "/manual/how-to/adding-a-model" in links(page.toolbar.html)
    assert links(page.tabs.html) == ["/manual/how-to/spreadsheet"]
    assert all(map(exists, [model_help(page.state.model), *page.tabs._help.values()]))
    page.show_overview()
    assert "/manual/how-to/stock" in links(page.toolbar.html)
    assert exists("/manual/how-to/stock")


def test_a_notebook_has_no_link_to_a_server_that_is_not_there():
    page = Workbench(fx.Schaefer())
    assert links(page.toolbar.html + page.tabs.html) == []
