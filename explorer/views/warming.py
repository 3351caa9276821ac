"""What the server does once, so that no visitor waits for it: imports, stencils and scripts."""

import asyncio
import gc
import gzip
import importlib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.settings import settings
from panel.io.resources import DIST_DIR
from tornado.web import RequestHandler

from explorer.models.production import Schaefer
from explorer.views.markup import mathml
from explorer.views.workbench import Workbench

_BOKEH = ("bokeh", "bokeh-gl", "bokeh-widgets", "bokeh-tables")
_SCRIPTS = {
    **{f"js/{name}.min.js": settings.bokehjs_path() / f"js/{name}.min.js" for name in _BOKEH},
    "extensions/panel/panel.min.js": DIST_DIR / "panel.min.js",
}


@cache
def _packed(file: Path) -> bytes:
    return gzip.compress(file.read_bytes(), 6, mtime=0)


class _Script(RequestHandler):
    """A quarter of the size, for a bad network. Tornado would compress it anew for each tab."""

    def initialize(self, file: Path) -> None:
        self._file = file

    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Vary", "Accept-Encoding")
        if self.get_argument("v", ""):  # another version has another address
            self.set_header("Cache-Control", "max-age=31536000, immutable")
        if "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
            self.write(_packed(self._file))
        else:
            self.write(self._file.read_bytes())


def script_routes() -> list[Any]:
    return [(f"/static/{path}", _Script, {"file": file}) for path, file in _SCRIPTS.items()]


def _rehearse() -> None:
    workbench = Workbench(Schaefer(), whole_page=True)
    root = workbench.layout.get_root(Document())
    workbench.layout._cleanup(root)
    del pn.state._views[root.ref["id"]]
    workbench.bench.close()


async def warm_up() -> None:
    """In steps, so that the home page is answered meanwhile."""
    settings.perform_document_validation = False  # a tenth of a page's cost, to find our own slips
    steps: tuple[Callable[[], object], ...] = (
        _rehearse,
        *(partial(_packed, file) for file in _SCRIPTS.values()),
        partial(importlib.import_module, "scipy.optimize"),
        partial(mathml, "x"),
        partial(importlib.import_module, "scipy.stats"),  # which the first posterior would bring
    )
    for step in steps:
        await asyncio.sleep(0.02)
        step()
    # Bokeh collects garbage whenever a tab closes, and need not go through the libraries again.
    gc.collect()
    gc.freeze()
