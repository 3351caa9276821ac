"""Giving each browser tab its page."""

import asyncio
import logging
import secrets
import time
from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import panel as pn
from bokeh.application.handlers import Handler
from bokeh.models import CustomJS
from panel.io.application import Application
from panel.io.resources import LOCAL_DIST
from panel.io.state import set_curdoc

from explorer.app.page.failures import failure_words
from explorer.app.page.markup import render
from explorer.app.server.memory import ClosedTabs
from explorer.data import MAX_BYTES

Pages = Mapping[str, Callable[[], Any]]

LARGEST_MESSAGE = 2 * MAX_BYTES  # room for the largest upload, in base64
_LULL = 0.01  # seconds with little to do, which show that the open pages have been answered
_LONGEST_PAUSE = 0.3  # seconds that a build waits for one
_LOST = 'dispatchEvent(new Event("explorer:connection-lost"))'
_LEARNER = (
    "fishery-explorer-share"  # a cookie, by which a browser's tabs have one share of the queue
)
_SET_COOKIE = "document.cookie = `${name}=${value}; SameSite=Lax`"


def fill(document: Any, page: Callable[[], Any]) -> None:
    """Put what `page` gives into a served document or, if that fails, the reason."""
    document.template = render("page")
    document.js_on_event("connection_lost", CustomJS(code=_LOST))
    # connection.js reconnects, and says so.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    # Panel points style sheets at this server only as it writes a page's HTML. A process that gets
    # the websocket alone builds the page again without that, and would send them to a CDN.
    document.template_variables["dist_url"] = LOCAL_DIST
    document.template_variables["largest_message"] = LARGEST_MESSAGE
    with set_curdoc(document):
        _recognise_browser(document)
        try:
            layout = page()
        except Exception as error:
            logging.getLogger(__name__).exception("A page could not be built")
            words = escape(failure_words(error, "Opening this page"))
            layout = pn.pane.HTML(f'<p role="alert">{words}</p>', css_classes=["failure"])
        layout.server_doc(document, title="Fishery Explorer", location=False)


def _recognise_browser(document: Any) -> None:
    if (learner := pn.state.cookies.get(_LEARNER)) is None:
        learner = secrets.token_hex(8)
        remember = CustomJS(args={"name": _LEARNER, "value": learner}, code=_SET_COOKIE)
        document.js_on_event("document_ready", remember)
    document.template_variables["learner"] = learner


async def lull() -> None:
    """Before something that will hold the event loop, let the open pages have their answers.

    A new page needs several in turn, and would otherwise wait a build for each.
    """
    deadline = time.monotonic() + _LONGEST_PAUSE
    while time.monotonic() < deadline:
        before = time.process_time()
        await asyncio.sleep(_LULL)
        if time.process_time() - before < _LULL / 4:
            return


class _Builder(Handler):
    """Builds pages one at a time. Those of a room that arrives together would starve the rest."""

    def __init__(
        self, page: Callable[[], Any], turn: asyncio.Lock, closed_tabs: ClosedTabs
    ) -> None:
        super().__init__()
        self._page, self._turn, self._closed_tabs = page, turn, closed_tabs

    async def on_session_created(self, session_context: Any) -> None:
        await self._turn.acquire()
        building = asyncio.current_task()
        assert building
        building.add_done_callback(lambda _: self._turn.release())  # however it ends
        await lull()

    def modify_document(self, doc: Any) -> None:
        self._closed_tabs.make_room_for(doc)
        fill(doc, self._page)


def applications(pages: Pages) -> dict[str, Application]:
    """A Bokeh application for each address, from the function that makes its Panel layout."""
    turn, closed_tabs = asyncio.Lock(), ClosedTabs()
    return {path: Application(_Builder(page, turn, closed_tabs)) for path, page in pages.items()}
