"""Serving the large scripts of Bokeh and Panel at a quarter of their size, for a bad network."""

import gzip
import re
from functools import cache
from pathlib import Path
from typing import Any

from bokeh.settings import settings
from panel.io.resources import DIST_DIR
from tornado.web import RequestHandler

_BOKEH = ("bokeh", "bokeh-gl", "bokeh-widgets", "bokeh-tables")
SCRIPTS = (
    *(settings.bokehjs_path() / f"js/{name}.min.js" for name in _BOKEH),
    *DIST_DIR.glob("bundled/reactiveesm/*/dist/es-module-shims.min.js"),
    DIST_DIR / "panel.min.js",
)


@cache
def compressed(file: Path) -> bytes:
    """Made once, where Tornado would compress a script anew for each tab."""
    return gzip.compress(file.read_bytes(), 6, mtime=0)


class _Script(RequestHandler):
    def initialize(self, file: Path) -> None:
        self._file = file

    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Vary", "Accept-Encoding")
        if self.get_argument("v", "") or "@" in self.request.path:  # the address has the version
            self.set_header("Cache-Control", "max-age=31536000, immutable")
        if "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
            self.write(compressed(self._file))
        else:
            self.write(self._file.read_bytes())


def routes() -> list[Any]:
    """Tornado's routes for the scripts, to stand before Bokeh's own."""
    return [(f"/static/.*/{re.escape(file.name)}", _Script, {"file": file}) for file in SCRIPTS]
