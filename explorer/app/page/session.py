"""Reaching a page from any thread, whether it is served, in a notebook or in a script.

Bokeh 3.9 runs a served page's code on the event loop, and 3.10 in threads that have no loop. So
nothing here assumes a thread: a change is safe whenever the document's lock is held.
"""

import asyncio
import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel as pn
from panel.io.state import set_curdoc

Call = Callable[[], None]

# The defaults of Tornado, under Jupyter, and of Bokeh. A page cannot ask whether they were raised.
_JUPYTER_MESSAGE, _PANEL_MESSAGE = 10 * 2**20, 20 * 2**20


def served() -> bool:
    """Whether this is a page on a server, and not a notebook or a script."""
    document = pn.state.curdoc
    return document is not None and document.session_context is not None


def largest_message() -> int:
    """The bytes that this page can send at once. A larger message would close its websocket."""
    if not served():
        return _JUPYTER_MESSAGE
    stated: int = pn.state.curdoc.template_variables.get("largest_message", _PANEL_MESSAGE)
    return stated


def once_loaded(change: Call) -> None:
    """Make a change now or, if a served page is still being drawn, as soon as it has been.

    Until then Panel drops every update, although the browser already has its copy of the page.
    """
    if not served() or pn.state.loaded:
        change()
    else:
        pn.state.onload(change)


class Session:
    """The page that is being built. `document` is None unless it is served.

    `learner` is the same for all of one browser's tabs, where our server has served them.
    """

    def __init__(self) -> None:
        self.document: Any = pn.state.curdoc if served() else None
        known = self.document.template_variables if self.document is not None else {}
        self.learner: object = known.get("learner", id(self.document))
        self.loop: asyncio.AbstractEventLoop | None = None
        self._early: list[Call] = []  # made before a served page has been drawn
        self._lock = threading.Lock()
        if self.document is not None:
            pn.state.onload(self._open)

    @property
    def has_background(self) -> bool:
        """Whether work can go on while the caller returns. In a script it cannot."""
        return self.document is not None or self.loop is not None

    def use_running_loop(self) -> None:
        """In a notebook, make calls on the kernel's event loop from now on."""
        if self.document is None:
            with suppress(RuntimeError):
                self.loop = asyncio.get_running_loop()

    def call(self, call: Call) -> None:
        """From any thread, have this called where it may change the page, in its turn."""
        if self.document is not None:
            with self._lock:
                if self.loop is None:
                    self._early.append(call)
                else:
                    self._submit(call)
        elif self.loop is None or threading.current_thread() is threading.main_thread():
            call()
        else:
            with suppress(RuntimeError):  # the loop has closed
                self.loop.call_soon_threadsafe(call)

    async def _open(self) -> None:
        with self._lock:
            self.loop = asyncio.get_running_loop()
            while self._early:
                self._submit(self._early.pop(0))

    def _submit(self, call: Call) -> None:
        assert self.loop
        with suppress(RuntimeError):  # the server has stopped
            self.loop.call_soon_threadsafe(lambda: asyncio.ensure_future(self._locked(call)))

    async def _locked(self, call: Call) -> None:
        """Not `add_next_tick_callback`: one added while the page's events are held can be lost."""

        async def in_document(document: Any) -> None:
            with set_curdoc(document):
                call()

        if (context := self.document.session_context) is not None:  # else the tab has been closed
            try:
                await context.with_locked_document(in_document)
            except Exception:
                logging.getLogger(__name__).exception("A change to a page failed")


def argument(name: str) -> str:
    """The value of `name` in the address of the page that is being opened, or else empty."""
    return pn.state.session_args.get(name, [b""])[0].decode(errors="replace")
