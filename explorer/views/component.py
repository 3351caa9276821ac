"""The one bridge to the browser for everything that is not a plot.

Panel's stock widgets wait 50 ms before each change and lay the whole page out again after it.
These pieces do neither, which is most of what makes a slider feel attached to its plots.
"""

import json
import zlib
from collections.abc import Callable
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent
from panel.io.state import set_curdoc

from explorer.views.bench import Bench
from explorer.views.defaults import remember_defaults
from explorer.views.jobs import once_loaded
from explorer.views.markup import asset, render

_PANELS_OWN = frozenset({*JSComponent.param, "esm", "importmap"})

remember_defaults()


def script(*names: str) -> str:
    return "\n".join(asset(name) for name in ("component.js", *names))


def _is_text(changes: dict[str, Any]) -> bool:
    return _PANELS_OWN.isdisjoint(changes)


class Unthemed:
    """Leaves out Panel's theme, whose seventy colours the browser would set again for each box."""

    def _update_design(self, *_: Any) -> None:
        self._design = None


class Piece(Unthemed, JSComponent):
    """Part of a page. `html` is its structure, and `live` is JSON that changes on every move.

    A click or change on an element with `data-action="x"` calls the method `on_x` with the
    element's `data-name` and value.
    """

    html = param.String()
    live = param.String("null")

    _esm = script() + "\nexport const render = mount"
    _stylesheets = [asset("theme.css"), asset("pieces.css")]
    _bundle_path = None  # else Panel looks on the disk for one, five times for each piece

    def __init__(self, bench: Any, **params: Any) -> None:
        # Param would copy some thirty parameter objects for each piece, and none is ever altered.
        type(self)._param__private.disable_instance_params = True
        super().__init__(**{"margin": 0, "sizing_mode": "stretch_width", **params})
        self._bench: Bench = bench  # None for a piece that stands alone, such as a question

    def draw(self, template: str, /, live: Any = None, **values: Any) -> None:
        self.send(render(template, **values), live)

    def send(self, html: str, live: Any) -> None:
        wanted = {"html": html, "live": json.dumps(live, allow_nan=False)}
        if changes := {name: text for name, text in wanted.items() if text != getattr(self, name)}:
            self.param.update(changes)

    def refresh(self) -> None:
        """Show the bench as it now is. Only what has changed is sent."""

    def _get_properties(self, doc: Any) -> dict[str, Any]:
        # A script that is marked as a bundle is run as it is, and not first compiled as TypeScript.
        found = super()._get_properties(doc)
        return found | {"bundle": f"explorer {zlib.crc32(found['esm'].encode())}"}

    # A piece's own parameters are text that only the server changes. Panel's general route for a
    # change looks for children, themes and echoes, which took a third of the cost of a move.

    @property
    def _linked_properties(self) -> tuple[str, ...]:
        return ()

    def _update_properties(self, *events: Any, doc: Any) -> dict[str, Any]:
        changes = {event.name: event.new for event in events}
        return changes if _is_text(changes) else super()._update_properties(*events, doc=doc)

    def _update_model(self, events: Any, msg: Any, root: Any, model: Any, *where: Any) -> None:
        if _is_text(msg):
            model.data.update(**msg)
        else:
            super()._update_model(events, msg, root, model, *where)

    def _process_bokeh_event(self, doc: Any, event: Any) -> None:
        # As Panel's own, less its process-wide busy counter: a fifth of the cost of a move.
        with set_curdoc(doc):
            self._process_event(event)

    def _handle_msg(self, data: dict[str, Any]) -> None:
        once_loaded(lambda: self._answer_message(data))

    def _answer_message(self, data: dict[str, Any]) -> None:
        handler: Callable[..., None] = getattr(self, f"on_{data.pop('action')}")
        if self._bench is not None:
            self._bench.act(lambda: handler(**data))
            return
        with pn.io.hold():
            handler(**data)
            self.refresh()
