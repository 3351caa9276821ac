"""Keeping a server's pauses short and its memory level, however many tabs come and go."""

import ctypes
import gc
import sys
from typing import Any

_MOST_UNCOLLECTED = 4  # closed tabs
_M_ARENA_MAX = -8

# Bokeh's options. A page may take minutes to arrive over a bad network, and its session must still
# be there. That of a closed tab is let go at the next check.
SESSIONS = {
    "unused_session_lifetime_milliseconds": 120_000,
    "check_unused_sessions_milliseconds": 2_000,
}


def tune_collector() -> None:
    """Call once everything is imported, and before any fork.

    What exists now lasts as long as the process, so the collector need never look at it again.
    That shortens each full collection, and forked processes go on sharing that memory.
    """
    gc.collect()
    gc.freeze()
    gc.set_threshold(3_000, 3, 100)  # so that no collection of young objects holds up a reply
    # Linux's C library would give each of our many short-lived threads a heap that stays.
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "mallopt"):
        library.mallopt(_M_ARENA_MAX, 1)


class ClosedTabs:
    """Frees closed tabs before another is built, so that it takes their memory and not more.

    Panel waits for a pause in which none closes, and Python seldom gives back what it has taken.
    """

    def __init__(self) -> None:
        self._closed = 0

    def make_room_for(self, document: Any) -> None:
        """Collect garbage if enough tabs have closed, and count `document` when it closes."""
        if self._closed >= _MOST_UNCOLLECTED:
            self._closed = 0
            gc.collect()
        document.on_session_destroyed(self._count)

    def _count(self, _context: Any) -> None:
        self._closed += 1
