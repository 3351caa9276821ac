"""A reply goes to the browser in one write.

Bokeh writes two frames for each array, and each would be a call to the system and a packet.
"""

import asyncio
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import panel as pn
from tornado.concurrent import chain_future
from tornado.iostream import IOStream, StreamClosedError


@contextmanager
def held(document: Any) -> Iterator[None]:
    """Keep back a served page's changes, and send them together."""
    session = getattr(document.session_context, "session", None)
    with ExitStack() as stack:
        for connection in getattr(session, "_subscribed_connections", ()):
            if socket := getattr(connection._socket, "ws_connection", None):
                stack.enter_context(gathered(socket.stream))
        with pn.io.hold(document):
            yield


@contextmanager
def gathered(stream: IOStream) -> Iterator[None]:
    if "write" in vars(stream):  # one excerpt of a lesson is changing another
        yield
        return
    parts: list[bytes] = []
    written = asyncio.get_running_loop().create_future()

    def keep(part: bytes) -> asyncio.Future[None]:
        parts.append(part)
        return written

    vars(stream)["write"] = keep
    try:
        yield
    finally:
        del vars(stream)["write"]
        if parts:
            try:
                chain_future(stream.write(b"".join(parts)), written)
            except StreamClosedError as error:
                written.set_exception(error)
