"""A browser tab with no browser: it speaks Bokeh's protocol as our pieces do, and draws nothing."""

import asyncio
import json
import re
import time
from collections.abc import Callable
from typing import Any

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from explorer.app.page.receipts import NUMBER

PATIENCE = 60  # seconds for any one answer


class Visitor:
    """`await open()`, then `move` a slider or `send` any piece's action."""

    def __init__(self, url: str) -> None:
        self.url = url
        self._shown: dict[str, dict[str, Any]] = {}  # each piece's html and live, by its data's id
        self._owners: dict[str, str] = {}  # the component that hears for that data
        self._waiting: list[tuple[Callable[[], Any], asyncio.Future[float]]] = []
        self._redrawn = False  # whether a plot's numbers have changed since the last move
        self._heard: set[str] = set()  # the kinds of message so far
        self._serial, self._sent, self._number = 0, 0, 0

    async def open(self) -> "Visitor":
        """Fetch the page and its document, and say that it has been drawn."""
        page = await AsyncHTTPClient(max_clients=64).fetch(
            self.url, request_timeout=PATIENCE, connect_timeout=PATIENCE
        )
        token = re.search(r"""token['"]?\s*:\s*['"]([^'"]+)""", page.body.decode())
        if token is None:
            raise RuntimeError(f"{self.url} holds no session.")
        address = re.sub(r"^http([^?]*)", r"ws\1/ws", self.url)
        self._socket = await websocket_connect(
            HTTPRequest(address, request_timeout=PATIENCE, connect_timeout=PATIENCE),
            subprotocols=["bokeh", token[1]],
            max_message_size=2**28,
        )
        self._socket.protocol.set_nodelay(True)  # as a browser does; else each move waits 40 ms
        self._listener = asyncio.create_task(self._listen())
        await self.until(lambda: "ACK" in self._heard)
        self._write("PULL-DOC-REQ", {})
        await self.until(lambda: "PULL-DOC-REPLY" in self._heard)
        if self.piece('class="failure"') or not self._owners:
            raise RuntimeError(f"{self.url} opened with a fault.")
        self._event("document_ready", {})
        await self.until(lambda: "OK" in self._heard)  # by when a lesson has all its excerpts
        if storage := self.piece('<template data-name="absent"'):
            self.send(storage, "ping")  # which asks for a receipt of each message
            self.send(storage, "resume")
        return self

    def close(self) -> None:
        self._listener.cancel()
        self._socket.close()

    def piece(self, words: str) -> str | None:
        """The newest piece whose html holds these words."""
        found = (key for key, one in reversed(self._shown.items()) if words in one.get("html", ""))
        return next(found, None)

    def html(self, piece: str) -> str:
        return self._shown[piece]["html"]

    def send(self, piece: str, action: str, **values: Any) -> None:
        self._number += 1
        data = _mapping({"action": action, **values, NUMBER: self._number})
        self._event("data_event", {"model": {"id": self._owners[piece]}, "data": data})

    def slider(self, name: str) -> tuple[float, float, float]:
        """Its value, and its two ends."""
        return tuple(json.loads(self._shown[self._controls(name)]["live"])["sliders"][name])

    async def move(self, name: str, value: float) -> float:
        """The time at which the reply came. It must hold the value, and a plot's new numbers."""
        piece, self._serial = self._controls(name), self._serial + 1
        self._redrawn = False
        self.send(piece, "set", name=name, value=value, gesture=1, serial=self._serial)

        def answered() -> bool:  # a reply may come in several messages
            serial = json.loads(self._shown[piece]["live"])["answered"]
            return self._redrawn and serial == self._serial

        when = await self.until(answered)
        if json.loads(self._shown[piece]["live"])["sliders"][name][0] != value:
            raise RuntimeError(f"Moving {name} to {value} on {self.url} was refused.")
        return when

    async def until(self, condition: Callable[[], Any], seconds: float = PATIENCE) -> float:
        """The time of the first message after which the condition holds."""
        if condition():
            return time.perf_counter()
        future = asyncio.get_running_loop().create_future()
        self._waiting.append((condition, future))
        try:
            return await asyncio.wait_for(future, seconds)
        except TimeoutError:
            raise TimeoutError(f"{self.url} did not answer in {seconds} s.") from None

    def _controls(self, name: str) -> str:
        piece = self.piece(f'class="quantity" data-name="{name}"')
        if piece is None:
            raise RuntimeError(f"{self.url} shows no slider for {name}.")
        return piece

    def _event(self, name: str, values: dict[str, Any]) -> None:
        event = {"type": "event", "name": name, "values": _mapping(values)}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._write("PATCH-DOC", {"events": [sent]})

    def _write(self, kind: str, content: Any) -> None:
        self._sent += 1
        for part in ({"msgid": str(self._sent), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _read(self) -> Any:
        if (frame := await self._socket.read_message()) is None:
            raise ConnectionError(f"The server of {self.url} hung up.")
        return frame

    async def _listen(self) -> None:
        try:
            while True:
                header, _, content = [json.loads(await self._read()) for _ in range(3)]
                self._take(header["msgtype"], content, time.perf_counter())
        except Exception as error:
            for _, future in self._waiting:
                if not future.done():
                    future.set_exception(error)

    def _take(self, kind: str, content: Any, now: float) -> None:
        if kind == "ERROR":
            raise RuntimeError(f"{self.url}: {content['text']}")
        self._heard.add(kind)
        if kind == "PULL-DOC-REPLY":
            self._meet(content)
        for event in content.get("events", ()):
            key = event.get("model", {}).get("id")
            if key in self._shown and event["kind"] == "ModelChanged":
                name, new = event["attr"], event["new"]
                if name in ("small", "large"):
                    self._redrawn |= bool(_data(new) - _data(self._shown[key].get(name, "")))
                self._shown[key][name] = new
            else:
                self._meet(event)
        for condition, future in self._waiting:
            if not future.done() and condition():
                future.set_result(now)
        self._waiting = [pair for pair in self._waiting if not pair[1].done()]

    def _meet(self, node: Any) -> None:
        """Note the pieces that a message introduces."""
        if isinstance(node, dict):
            data = node.get("attributes", {}).get("data")
            if isinstance(data, dict) and "attributes" in data:
                self._shown[data["id"]], self._owners[data["id"]] = data["attributes"], node["id"]
            node = list(node.values())
        for child in node:
            if isinstance(child, dict | list):
                self._meet(child)


def _mapping(values: dict[str, Any]) -> dict[str, Any]:
    return {"type": "map", "entries": list(values.items())}


def _data(lines: str) -> set[str]:
    """Those of a plot's lines that hold a layer's numbers."""
    return {line for line in lines.split("\n") if '"attr": "data"' in line}
