"""The web server: the home page, and a workbench for each tab."""

import errno
import gc
import importlib
import logging
import os
import secrets
import socket
import sys
import threading
import warnings
import webbrowser
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.netutil import bind_sockets
from tornado.process import fork_processes, task_id
from tornado.web import RequestHandler
from tornado.websocket import WebSocketClosedError

from explorer.app.page.loader import LIMITS
from explorer.app.page.markup import asset, mathml, render
from explorer.app.page.session import argument
from explorer.app.page.workbench import Workbench
from explorer.app.server import auth, manual, memory, reopening, scripts, shutdown
from explorer.app.server.addresses import Place
from explorer.app.server.pages import LARGEST_MESSAGE, Pages, applications, lull
from explorer.app.server.qr import qr_lines
from explorer.app.server.scripts import SCRIPTS, compressed
from explorer.app.server.teacher import SIGN_IN, SignIn, Teacher
from explorer.core.catalogue import (
    CATALOGUE,
    by_little_data,
    common_by_step,
    default_model,
    find,
    model_for,
    others_by_step,
)
from explorer.core.model import Model
from explorer.data import InputError, dataset, datasets


class _Fixed(RequestHandler):
    def initialize(self, text: str, content_type: str) -> None:
        self._text, self._content_type = text, content_type

    def get(self) -> None:
        self.set_header("Content-Type", f"{self._content_type}; charset=utf-8")
        self.write(self._text)


def home_page() -> str:
    """The page at /, with every model, and every dataset that one of them can open."""
    schemas = {model.schema.name for model in CATALOGUE.values() if model.schema}
    usable = [about for about in datasets() if about.schema in schemas]
    more = others_by_step(kind for kind in CATALOGUE.values() if not kind.little_data)
    shelves = {"common": common_by_step(), "little": by_little_data(), "others": more}
    return render("home", **shelves, datasets=usable, limits=LIMITS)


def workbench_page() -> Any:
    """The page at /explore?model=NAME&dataset=NAME. With `load=1` it asks for data at once.

    With `stock=ID` the browser then sends the stock that it has kept under that name.
    """
    message, waiting = "", None
    model: Model
    try:
        name = argument("dataset")
        table = dataset(name) if name else None
        usual = model_for(table.about.schema) if table else default_model()
        kind = find(argument("model") or usual.key)
        if table is None and kind.needs_data():
            kind, waiting = usual, kind
        model = kind(table)
    except InputError as error:
        model, message = default_model()(), f"{error} Showing the simulated stock instead."
    workbench = Workbench(model, whole_page=True)

    def greet() -> None:
        workbench.state.message = message
        if waiting and not argument("stock"):
            workbench.loader.ask_for(waiting)
        elif argument("load"):
            workbench.loader.show()

    workbench.state.act(greet)
    return workbench.layout


def _worth_logging(record: logging.LogRecord) -> bool:
    """A tab that is closed while an update is on its way is no fault."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def _filter_logs() -> None:
    logging.getLogger("asyncio").addFilter(_worth_logging)
    # Every page from before a restart is refused once, and then reloads.
    stale = logging.getLogger("bokeh.server.views.ws")
    stale.addFilter(lambda record: "had invalid signature" not in record.getMessage())
    logging.getLogger("tornado.access").setLevel(logging.ERROR)  # a mistyped address or password
    # The browser spells out a model that it was sent in a patch, and Bokeh keeps its own copy.
    warnings.filterwarnings("ignore", "reference already known")


def welcome(teacher: Teacher, locked: bool, encoding: str) -> str:
    """What to print at the start, in `encoding`: where the server is, and if it is `locked`."""
    place = teacher.place
    lines = [f"Fishery Explorer is running at {place.url}", ""]
    lines += ["The teacher's page. Keep this link to yourself, and off the projector:"]
    lines += [f"  {teacher.link}"]
    if board := place.board():
        lines += ["", *qr_lines(board[0], encoding), f"Write this on the board:  {board[0]}"]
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
    teacher: Teacher, processes: int, password: str, pages: Pages, handlers: Sequence[Any]
) -> BaseServer:
    """With several processes, this returns in each of them and never in their parent."""
    place = teacher.place
    sockets = _bind(place)
    application = BokehTornado(
        applications({"/explore": workbench_page, **pages}),
        use_index=False,
        redirect_root=False,
        sign_sessions=True,  # so that nobody can choose a session, and send its link to another
        secret_key=secrets.token_hex().encode(),
        websocket_max_message_size_bytes=LARGEST_MESSAGE,
        extra_patterns=[
            ("/", _Fixed, {"text": home_page(), "content_type": "text/html"}),
            ("/icon.svg", _Fixed, {"text": asset("icon.svg"), "content_type": "image/svg+xml"}),
            (SIGN_IN, SignIn),
            *manual.routes(),
            *handlers,
        ],
        teacher=teacher,
        exclude_cookies=[teacher.cookie],  # or Bokeh would copy the secret into each page
        exclude_headers=["Cookie"],
        **auth.password_options(password),
        **memory.SESSIONS,
    )
    auth.guard(application, place, [*scripts.routes(), *reopening.routes(application)])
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
    """Run `until_stopped`, with further Panel pages and Tornado handlers beside our own."""
    if processes > 1 and not hasattr(os, "fork"):
        raise InputError("--processes is not available on Windows. Leave it out.")
    _filter_logs()
    memory.tune_collector()
    parent, teacher = os.getpid(), Teacher(place)
    server = _listen(teacher, processes, password, pages, handlers)
    server.start()
    server.io_loop.add_callback(warm_up)
    if os.getpid() != parent:
        PeriodicCallback(partial(shutdown.stop_without, parent), 250).start()
    if not task_id():  # of several processes, only the first speaks
        say(welcome(teacher, bool(password), sys.stdout.encoding))
        if browser:  # a text-mode browser would otherwise block the server that it is calling
            threading.Thread(target=webbrowser.open, args=(place.url,), daemon=True).start()
    server.io_loop.start()


def _build_a_page() -> None:
    Workbench(default_model()(), whole_page=True).state.close()


async def warm_up() -> None:
    """In steps, so that the home page is answered meanwhile."""
    settings.perform_document_validation = False  # a tenth of a page's cost, to find our own slips
    steps: tuple[Callable[[], object], ...] = (
        _build_a_page,
        *(partial(compressed, file) for file in SCRIPTS),
        partial(importlib.import_module, "scipy.optimize"),
        partial(mathml, "x"),
        partial(importlib.import_module, "scipy.stats"),  # which the first posterior would bring
        partial(importlib.import_module, "holoviews.plotting.bokeh"),  # which most lessons bring
    )
    for step in steps:
        await lull()
        step()
    # Bokeh collects garbage whenever a tab closes, and need not go through the libraries again.
    gc.collect()
    gc.freeze()
