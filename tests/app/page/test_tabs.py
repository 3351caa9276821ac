"""The tabs that each family brings, opened as the page opens them."""

import logging

import pytest

from explorer.app.page.card import PlotCard
from explorer.app.page.state import PageState
from explorer.app.page.tabs import Tabs
from explorer.core.catalogue import CATALOGUE
from explorer.core.plots.registry import plots_for
from tests.app.page.families import families


@pytest.mark.parametrize("key", families())
def test_every_tab_of_a_family_opens(key, caplog):
    state = PageState(CATALOGUE[key]())
    tabs = Tabs(state)
    tabs.offer(plots_for(state.model))
    state.show_in(tabs.refresh)
    titles = list(tabs._makers)
    for title in titles[: titles.index("What if")]:
        state.act(lambda title=title: tabs.on_tab(title))
        assert (tabs._open, state.message) == (title, "")
        assert tabs._body.objects
        for plot in (view.plot for view in tabs._views if isinstance(view, PlotCard)):
            logs = plot.figure.log_x, plot.figure.log_y
            assert all(ends[0] > 0 for ends, log in zip(plot.ranges, logs, strict=True) if log)
    assert not [record for record in caplog.records if record.levelno >= logging.ERROR]
