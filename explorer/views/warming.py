"""What the server does once, so that no visitor waits for it: imports, stencils and packing."""

import asyncio
import gc
import importlib
from collections.abc import Callable
from functools import partial

import panel as pn
from bokeh.document import Document
from bokeh.settings import settings

from explorer.models.production import Schaefer
from explorer.views.head_start import SCRIPTS, packed
from explorer.views.markup import mathml
from explorer.views.workbench import Workbench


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
        *(partial(packed, file) for file in SCRIPTS),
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
