"""The one bridge to the browser.

Panel's stock widgets wait 50 ms before each change and lay the whole page out again after it.
These components do neither, which is most of what makes a slider feel attached to its plots.
"""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import panel as pn
import param
from panel.custom import JSComponent

from explorer.app.page.failures import reported
from explorer.app.page.jobs import Act
from explorer.app.page.markup import asset, render
from explorer.app.page.receipts import NUMBER, receipts
from explorer.app.page.session import largest_message, once_loaded
from explorer.app.page.state import PageState


def script(*names: str) -> str:
    """A component's JavaScript: what all of them share, and then the assets with these `names`."""
    return "\n".join(asset(name) for name in ("component.js", *names))


class View(Protocol):
    """Anything that fills a card or a tab."""

    @property
    def layout(self) -> Any:
        """The Panel object to put on the page."""

    def refresh(self) -> None:
        """Show things as they now are."""

    def close(self) -> None:
        """Stop any work that only this view wants."""


class Component(JSComponent):
    """Part of a page. `html` is its structure, and `live` is JSON that changes on every move.

    A click or change on an element with `data-action="x"` calls the method `on_x` with the
    element's `data-name` and value. It is called through `act`, which then redraws: by default,
    this component alone.
    """

    html = param.String()
    live = param.String("null")
    largest_message = param.Integer()
    place = param.String(doc="What another copy of the page knows this component by.")
    context = param.String("[]", doc="JSON for `unstored`.")

    _esm = script() + "\nexport const render = mount"
    _stylesheets = [asset("theme.css"), asset("components.css")]

    def __init__(self, act: Act | None = None, **params: Any) -> None:
        params = {
            "margin": 0,
            "sizing_mode": "stretch_width",
            "place": type(self).__name__,
            **params,
        }
        super().__init__(largest_message=largest_message(), **params)
        self._act = act or self._act_alone

    @property
    def layout(self) -> Any:
        """The Panel object to put on the page: itself, unless it comes with others."""
        return self

    def draw(self, template: str | Path, /, live: Any = None, **values: Any) -> None:
        """Show `template` filled with `values`, and give the script `live`."""
        self.send(render(template, **values), live)

    def send(self, html: str, live: Any) -> None:
        """Show `html`, and give the script `live`."""
        context = json.dumps(self.unstored())
        self.update(html=html, live=json.dumps(live, allow_nan=False), context=context)

    def unstored(self) -> list[dict[str, Any]]:
        """The messages that would bring a new page to what this shows, where that is not stored."""
        return []

    def post(self, message: dict[str, Any]) -> None:
        """Give the script a `message` once, such as a file to save."""
        self._send_msg(message)

    def update(self, **texts: str) -> None:
        """Set these parameters, and send the browser those that have changed."""
        if changes := {name: text for name, text in texts.items() if text != getattr(self, name)}:
            self.param.update(changes)

    def refresh(self) -> None:
        """Show things as they now are. Only what has changed is sent."""

    def close(self) -> None:
        """Stop any work that only this component wants."""

    def report(self, words: str) -> None:
        """Tell the user of a failure, over the page. This works even if nothing can be redrawn."""
        self.post({"kind": "failure", "words": words})

    def _handle_msg(self, data: dict[str, Any]) -> None:
        once_loaded(lambda: self._answer_message(data))

    def _answer_message(self, data: dict[str, Any]) -> None:
        page = receipts()
        if NUMBER in data:
            page.hear(data[NUMBER])
        if data["action"] == "ping":
            page.carry_out(data.get(NUMBER), partial(page.listen, self.post))
        else:
            self._act(lambda: self._carry_out(data))
        page.send()

    def _carry_out(self, data: dict[str, Any]) -> None:
        number, name = data.pop(NUMBER, None), f"on_{data.pop('action')}"
        receipts().carry_out(number, lambda: getattr(self, name)(**data))
        self.update(context=json.dumps(self.unstored()))  # a form is not drawn again after typing

    def _act_alone(self, change: Callable[[], None]) -> None:
        with reported(self.report), pn.io.hold():
            change()
            self.refresh()


class PageComponent(Component):
    """A component that shows a page's `state`. Each of its actions redraws the whole page."""

    def __init__(self, state: PageState, **params: Any) -> None:
        super().__init__(state.act, **params)
        self._state = state
