"""What the server does once, so that no visitor waits for it: imports, plots and scripts."""

import asyncio
import gc
import importlib
from collections.abc import Callable
from functools import partial

from bokeh.settings import settings

from explorer.app.page.markup import mathml
from explorer.app.page.workbench import Workbench
from explorer.app.server.scripts import SCRIPTS, compressed
from explorer.families.production.models import Schaefer


def _build_a_page() -> None:
    Workbench(Schaefer(), whole_page=True).state.close()


async def warm_up() -> None:
    """In steps, so that the home page is answered meanwhile."""
    settings.perform_document_validation = False  # a tenth of a page's cost, to find our own slips
    steps: tuple[Callable[[], object], ...] = (
        _build_a_page,
        *(partial(compressed, file) for file in SCRIPTS),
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
