"""The one bridge to the browser.

Panel's stock widgets wait 50 ms before each change and lay the whole page out again after it.
These components do neither, which is most of what makes a slider feel attached to its plots.
"""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from explorer.app.page.failures import reported
from explorer.app.page.markup import asset, render
from explorer.app.page.session import once_loaded
from explorer.app.page.state import PageState


def script(*names: str) -> str:
    return "\n".join(asset(name) for name in ("component.js", *names))


class Component(JSComponent):
    """Part of a page. `html` is its structure, and `live` is JSON that changes on every move.

    A click or change on an element with `data-action="x"` calls the method `on_x` with the
    element's `data-name` and value.
    """

    html = param.String()
    live = param.String("null")

    _esm = script() + "\nexport const render = mount"
    _stylesheets = [asset("theme.css"), asset("components.css")]

    def __init__(self, state: Any, **params: Any) -> None:
        super().__init__(**{"margin": 0, "sizing_mode": "stretch_width", **params})
        self._state: PageState = state  # None for a component that stands alone, such as a question

    def draw(self, template: str | Path, /, live: Any = None, **values: Any) -> None:
        self.send(render(template, **values), live)

    def send(self, html: str, live: Any) -> None:
        self.update(html=html, live=json.dumps(live, allow_nan=False))

    def update(self, **texts: str) -> None:
        """Set these parameters, and send the browser those that have changed."""
        if changes := {name: text for name, text in texts.items() if text != getattr(self, name)}:
            self.param.update(changes)

    def refresh(self) -> None:
        """Show the page as it now is. Only what has changed is sent."""

    def report(self, words: str) -> None:
        """Tell the user of a failure, over the page. This works even if nothing can be redrawn."""
        self._send_msg({"kind": "failure", "words": words})

    def _handle_msg(self, data: dict[str, Any]) -> None:
        once_loaded(lambda: self._answer_message(data))

    def _answer_message(self, data: dict[str, Any]) -> None:
        def handle() -> None:
            handler: Callable[..., None] = getattr(self, f"on_{data.pop('action')}")
            handler(**data)

        if self._state is not None:
            self._state.act(handle)
            return
        with reported(self.report), pn.io.hold():
            handle()
            self.refresh()
