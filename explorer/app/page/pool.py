"""The workers that run fits, surfaces and studies for every page."""

import os
from typing import Any

from explorer.core.settable import Settable
from explorer.sheet.workbook.model import Workbook
from explorer.workers.fair_queue import FairQueue
from explorer.workers.pool import Pool


def _local(thing: Any) -> bool:
    """A workbook has workers of its own, whose time limits a low priority would break. And a
    worker cannot import a class that a notebook has defined.
    """
    foreign = isinstance(thing, Settable) and not type(thing).__module__.startswith("explorer.")
    return foreign or isinstance(thing, Workbook)


POOL = Pool(
    ["explorer.core.catalogue", "explorer.core.plots.shaded_surface", "scipy.special"],
    # A lone user's one or two workers must not starve on a busy computer, and a room's many must
    # not crowd out the server. So each has a lower priority than the one before.
    niceness=(3, 6, 13),
    local=_local,
)
QUEUE = FairQueue(cores=max(1, (os.cpu_count() or 1) - 1))  # the workers keep off one
