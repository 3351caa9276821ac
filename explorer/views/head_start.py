"""Sends a page's scripts ahead of it, so that the browser reads them while the page is built."""

import asyncio
import re
from typing import Any

from panel.io.server import DocHandler

_OPENING = re.compile(r"\s*<!DOCTYPE html>.*?<meta charset=.*?>", re.S)
# Only those that every page has. The shims' options must come before the shims.
_SCRIPT = re.compile(
    r'<script type="esms-options">.*?</script>'
    r"|<script [^>]*/(?:es-module-shims|bokeh|panel)[\w-]*\.min\.js[^>]*></script>"
)
# Nothing is served during a build. So each waits for its browser to ask for the scripts and, when a
# room arrives together, for the pages that are already open to be answered.
_FETCH_SECONDS, _BREATH_SECONDS = 0.04, 0.02


class PageHandler(DocHandler):
    """`ahead` is one route's scripts, as its first page listed them. `turn` is the server's."""

    def initialize(self, ahead: list[str], turn: asyncio.Lock, **route: Any) -> None:
        super().initialize(**route)
        self._ahead, self._turn = ahead, turn
        self._sent: list[str] = []

    async def get_session(self) -> Any:
        # A request that names its own session may yet be refused, which needs the status line.
        if self._ahead and not _names_session(self.request):
            self._sent = list(self._ahead)
            self.set_header("Content-Type", "text/html")
            super().write("".join(self._sent))
            self.flush()
            await asyncio.sleep(_FETCH_SECONDS)
        async with self._turn:
            await asyncio.sleep(_BREATH_SECONDS)
            return await super().get_session()

    def write(self, chunk: Any) -> None:
        if isinstance(chunk, str) and (opening := _OPENING.match(chunk)):
            if not self._ahead:
                self._ahead += [opening[0], *_SCRIPT.findall(chunk)]
            for part in self._sent:
                chunk = chunk.replace(part, "", 1)
        super().write(chunk)


def _names_session(request: Any) -> bool:
    return any(name.lower().startswith("bokeh-") for name in (*request.arguments, *request.headers))
