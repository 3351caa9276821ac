"""The web server: the home page, and a workbench for each tab."""

import errno
import logging
import os
import socket
import threading
import webbrowser
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import panel as pn
import psutil
from panel.io.server import get_server
from tornado.process import task_id
from tornado.web import RequestHandler
from tornado.websocket import WebSocketClosedError

from explorer.data import MAX_BYTES, InputError, dataset, datasets
from explorer.models.catalogue import by_question, find, model_for
from explorer.models.model import Model
from explorer.models.production import Schaefer
from explorer.views.markup import asset, render
from explorer.views.query import argument
from explorer.views.workbench import Workbench

_LOOPBACK = ("127.0.0.1", "localhost")


class _Fixed(RequestHandler):
    def initialize(self, text: str, content_type: str) -> None:
        self._text, self._content_type = text, content_type

    def get(self) -> None:
        self.set_header("Content-Type", f"{self._content_type}; charset=utf-8")
        self.write(self._text)


def workbench_page() -> Any:
    """The page at /explore?model=NAME&dataset=NAME. With `load=1` it asks for data at once."""
    message = ""
    model: Model
    try:
        name = argument("dataset")
        table = dataset(name) if name else None
        usual = model_for(table.about.schema) if table else Schaefer
        model = find(argument("model") or usual.key)(table)
    except InputError as error:
        model, message = Schaefer(), f"{error} Showing the simulated stock instead."
    workbench = Workbench(model, whole_page=True)

    def greet() -> None:
        workbench.bench.message = message
        if argument("load"):
            workbench.loader.show()

    workbench.bench.act(greet)
    pn.state.curdoc.template = render("page")
    return workbench.layout


def _own_names(address: str) -> list[str]:
    """The names by which a browser may reach this server. Pages from any other are refused."""
    if address in _LOOPBACK:
        return list(_LOOPBACK)
    if address != "0.0.0.0":
        return [address]
    cards = psutil.net_if_addrs().values()
    addresses = [one.address for card in cards for one in card if one.family == socket.AF_INET]
    return list(dict.fromkeys([*_LOOPBACK, *addresses, socket.gethostname().lower()]))


def _worth_logging(record: logging.LogRecord) -> bool:
    """A tab that is closed while an update is on its way is no fault."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def serve(
    port: int,
    address: str,
    browser: bool,
    processes: int,
    say: Callable[[str], Any],
    pages: Mapping[str, Callable[[], Any]],
    handlers: Sequence[Any],
) -> None:
    """Run until interrupted, with further Panel pages and Tornado handlers beside our own."""
    if processes > 1 and not hasattr(os, "fork"):
        raise InputError("--processes is not available on Windows. Leave it out.")
    names = _own_names(address)
    home = render("home", questions=by_question(), datasets=datasets())
    try:
        server = get_server(
            {"/explore": workbench_page, **pages},
            port=port,
            address=address,
            websocket_origin=[f"{name}:{port}" for name in names],
            title="Fishery Explorer",
            location=False,
            num_procs=processes,
            use_index=False,
            redirect_root=False,
            websocket_max_message_size=2 * MAX_BYTES,
            extra_patterns=[
                ("/", _Fixed, {"text": home, "content_type": "text/html"}),
                ("/icon.svg", _Fixed, {"text": asset("icon.svg"), "content_type": "image/svg+xml"}),
                *handlers,
            ],
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use: Fishery Explorer may be running already, at "
                f"http://localhost:{port}/. To start another, add --port {port + 1}."
            ) from None
        raise InputError(f"Cannot listen on {address}, port {port}: {error.strerror}.") from None
    logging.getLogger("asyncio").addFilter(_worth_logging)
    server.start()
    if not task_id():  # of several processes, only the first speaks
        url = f"http://{'localhost' if 'localhost' in names else address}:{port}/"
        say(f"Fishery Explorer is running at {url}\nPress Ctrl+C to stop it.")
        if browser:  # a text-mode browser would otherwise block the server that it is calling
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    try:
        server.io_loop.start()
    except KeyboardInterrupt:
        say("Stopped.")
