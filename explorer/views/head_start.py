"""Getting a page's scripts to the browser first, so that it reads them while the page is built."""

import asyncio
import gzip
import re
from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any

from bokeh.settings import settings
from panel.io.resources import DIST_DIR
from panel.io.server import DocHandler
from tornado.web import RequestHandler

_BOKEH = ("bokeh", "bokeh-gl", "bokeh-widgets", "bokeh-tables")
SCRIPTS = (
    *(settings.bokehjs_path() / f"js/{name}.min.js" for name in _BOKEH),
    *DIST_DIR.glob("bundled/reactiveesm/*/dist/es-module-shims.min.js"),
    DIST_DIR / "panel.min.js",
)

_OPENING = re.compile(r"\s*<!DOCTYPE html>.*?<meta charset=.*?>", re.S)
# Only those that every page has. The shims' options must come before the shims.
_TAG = re.compile(
    r'<script type="esms-options">.*?</script>'
    r"|<script [^>]*/(?:es-module-shims|bokeh|panel)[\w-]*\.min\.js[^>]*></script>"
)
_RETURNING = "has_scripts"  # a cookie: this browser will find them in its cache
# Nothing is served during a build. So each waits a little for a new browser to fetch the scripts
# and, when a room arrives together, for the pages that are already open to be answered.
_BREATH, _MOST_BREATHS = 0.01, 20


@cache
def packed(file: Path) -> bytes:
    return gzip.compress(file.read_bytes(), 6, mtime=0)


class _Script(RequestHandler):
    """A quarter of the size, for a bad network. Tornado would compress it anew for each tab."""

    def initialize(self, fetched: Counter[str], file: Path) -> None:
        self._fetched, self._file = fetched, file

    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Vary", "Accept-Encoding")
        if self.get_argument("v", "") or "@" in self.request.path:  # the address has the version
            self.set_header("Cache-Control", "max-age=31536000, immutable")
        if "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
            self.write(packed(self._file))
        else:
            self.write(self._file.read_bytes())
        self._fetched[str(self.request.remote_ip)] += 1


class _Page(DocHandler):
    """`ahead` is the opening of one route's pages, as its first page had it."""

    def initialize(
        self, fetched: Counter[str], turn: asyncio.Lock, ahead: list[str], **route: Any
    ) -> None:
        super().initialize(**route)
        self._fetched, self._turn, self._ahead = fetched, turn, ahead
        self._sent: list[str] = []

    async def get_session(self) -> Any:
        self.set_cookie(_RETURNING, "1", expires_days=365, httponly=True, samesite="Lax")
        # A request that names its own session may yet be refused, which needs the status line.
        named = (name.lower() for name in (*self.request.arguments, *self.request.headers))
        if self._ahead and not any(name.startswith("bokeh-") for name in named):
            await self._send_ahead()
        async with self._turn:
            await asyncio.sleep(_BREATH)
            return await super().get_session()

    async def _send_ahead(self) -> None:
        self._sent, browser = list(self._ahead), str(self.request.remote_ip)
        self.set_header("Content-Type", "text/html")
        super().write("".join(self._sent))
        self.flush()
        awaited = self._fetched[browser] + len(SCRIPTS) * (not self.get_cookie(_RETURNING))
        for _ in range(_MOST_BREATHS):
            if self._fetched[browser] < awaited:
                await asyncio.sleep(_BREATH)

    def write(self, chunk: Any) -> None:
        if isinstance(chunk, str) and (opening := _OPENING.match(chunk)):
            if not self._ahead:
                self._ahead += [opening[0], *_TAG.findall(chunk)]
            for part in self._sent:
                chunk = chunk.replace(part, "", 1)
        super().write(chunk)


def routes(application: Any) -> list[Any]:
    """For a Bokeh application's pages and their scripts, in place of its own."""
    fetched: Counter[str] = Counter()
    shared = {"fetched": fetched, "turn": asyncio.Lock()}
    found: list[Any] = [
        (f"/static/.*/{re.escape(file.name)}", _Script, {"fetched": fetched, "file": file})
        for file in SCRIPTS
    ]
    for path, context in application.applications.items():
        own = {"application_context": context, "bokeh_websocket_path": f"{path}/ws", "ahead": []}
        found.append((path, _Page, shared | own))
    return found
