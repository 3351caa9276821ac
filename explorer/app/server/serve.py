"""The web server: the home page, and a workbench for each tab."""

import errno
import logging
import os
import secrets
import socket
import threading
import warnings
import webbrowser
from collections.abc import Callable, Sequence
from typing import Any

from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets
from tornado.process import fork_processes, task_id
from tornado.web import RequestHandler
from tornado.websocket import WebSocketClosedError

from explorer.app.page.markup import asset, render
from explorer.app.page.query import argument
from explorer.app.page.workbench import Workbench
from explorer.app.server import auth, memory, scripts, shutdown
from explorer.app.server.addresses import Place
from explorer.app.server.pages import Pages, applications
from explorer.app.server.warm_up import warm_up
from explorer.core.catalogue import by_question, find, model_for
from explorer.core.model import Model
from explorer.data import MAX_BYTES, InputError, dataset, datasets
from explorer.families.production.models import Schaefer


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
        workbench.state.message = message
        if argument("load"):
            workbench.loader.show()

    workbench.state.act(greet)
    return workbench.layout


def _worth_logging(record: logging.LogRecord) -> bool:
    """A tab that is closed while an update is on its way is no fault."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def _quieten() -> None:
    logging.getLogger("asyncio").addFilter(_worth_logging)
    logging.getLogger("tornado.access").setLevel(logging.ERROR)  # a mistyped address or password
    # The browser spells out a model that it was sent in a patch, and Bokeh keeps its own copy.
    warnings.filterwarnings("ignore", "reference already known")


def welcome(place: Place, locked: bool) -> str:
    lines = [f"Fishery Explorer is running at {place.url}"]
    if board := place.board():
        lines += ["", f"Write this on the board:  {board[0]}"]
        if board[1:]:
            lines.append(f"If learners cannot reach it, try {' or '.join(board[1:])}")
    elif place.shared:
        lines += ["", "This computer is on no network. Join one and start again for its address."]
    if locked:
        lines.append("Everyone is asked for the class password.")
    elif place.shared:
        lines.append("Anyone who can reach it can use it. Add --password to keep others out.")
    return "\n".join([*lines, "Press Ctrl+C to stop it."])


def _bind(place: Place) -> list[socket.socket]:
    try:
        return bind_sockets(place.port, place.address)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {place.port} is in use: Fishery Explorer may be running already, at "
                f"{place.url}. To start another, add --port {place.port % 65535 + 1}."
            ) from None
        raise InputError(
            f"Cannot listen on {place.address}, port {place.port}: {error.strerror}."
        ) from None


def _listen(
    place: Place, processes: int, password: str, pages: Pages, handlers: Sequence[Any]
) -> BaseServer:
    """With several processes, this returns in each of them and never in their parent."""
    sockets = _bind(place)
    home = render("home", questions=by_question(), datasets=datasets())
    application = BokehTornado(
        applications({"/explore": workbench_page, **pages}),
        use_index=False,
        redirect_root=False,
        sign_sessions=True,  # so that nobody can choose a session, and send its link to another
        secret_key=secrets.token_hex().encode(),
        websocket_max_message_size_bytes=2 * MAX_BYTES,
        extra_patterns=[
            ("/", _Fixed, {"text": home, "content_type": "text/html"}),
            ("/icon.svg", _Fixed, {"text": asset("icon.svg"), "content_type": "image/svg+xml"}),
            *handlers,
        ],
        **auth.lock(password),
        **memory.SESSIONS,
    )
    auth.guard(application, place, scripts.routes())
    if processes > 1:
        fork_processes(processes)
    http = HTTPServer(application, xheaders=bool(place.public))
    http.add_sockets(sockets)
    return BaseServer(IOLoop.current(), application, http)


def serve(
    place: Place,
    password: str,
    browser: bool,
    processes: int,
    say: Callable[[str], Any],
    pages: Pages,
    handlers: Sequence[Any],
) -> None:
    """Run until interrupted, with further Panel pages and Tornado handlers beside our own."""
    if processes > 1 and not hasattr(os, "fork"):
        raise InputError("--processes is not available on Windows. Leave it out.")
    _quieten()
    memory.settle()
    parent = os.getpid()
    with shutdown.until_stopped():
        server = _listen(place, processes, password, pages, handlers)
        server.start()
        server.io_loop.add_callback(warm_up)
        if not task_id():  # of several processes, only the first speaks
            say(welcome(place, bool(password)))
            if browser:  # a text-mode browser would otherwise block the server that it is calling
                threading.Thread(target=webbrowser.open, args=(place.url,), daemon=True).start()
        shutdown.run(server.io_loop, parent)
    if os.getpid() == parent:
        say("Stopped.")
