"""Building a tab's page: whose it is, and when its turn comes."""

import asyncio
from unittest.mock import Mock

import panel as pn
from bokeh.document import Document

from explorer.app.page import session
from explorer.app.server import pages


def test_tabs_that_send_the_cookie_are_one_learner_and_another_browser_is_not(monkeypatch):
    monkeypatch.setattr(session, "served", lambda: True)
    monkeypatch.setattr(type(pn.state), "onload", Mock())

    def open_tab(jar):
        """The page's learner. The `jar` takes any cookie that its script would set."""
        monkeypatch.setattr(type(pn.state), "cookies", dict(jar))
        found = []
        pages.fill(document := Document(), lambda: pn.Column(found.append(session.Session())))
        for script in document.callbacks.js_event_callbacks.get("document_ready", ()):
            jar[script.args["name"]] = script.args["value"]
        return found[0].learner

    ana, ben = {}, {}
    first, second, other = open_tab(ana), open_tab(ana), open_tab(ben)
    assert first == second != other


def looks_before_a_build(monkeypatch, busy_for):
    """How often `lull` gives way, on clocks by which the server is busy the first few times."""
    looks = []
    clocks = Mock(monotonic=lambda: sum(looks), process_time=lambda: sum(looks[:busy_for]))

    async def sleep(seconds):
        looks.append(seconds)

    monkeypatch.setattr(pages, "time", clocks)
    monkeypatch.setattr(pages, "asyncio", Mock(sleep=sleep))
    asyncio.run(pages.lull())
    return len(looks)


def test_a_build_waits_while_open_pages_are_being_answered_but_not_for_ever(monkeypatch):
    assert looks_before_a_build(monkeypatch, busy_for=0) == 1
    assert looks_before_a_build(monkeypatch, busy_for=5) == 6
    assert looks_before_a_build(monkeypatch, busy_for=1000) < 50
