"""Keeping slow work off a page's event loop: all of it on large data, or one table's."""

from collections.abc import Callable
from typing import Any

from explorer.core.model import Model

Pending = Callable[..., Any]  # slow work, of a copy of the model and a progress


class Deferring(Model):
    """A model that follows a slider at once when it can, and in the background if it is `heavy`."""

    def heavy(self) -> bool:
        """Whether one run takes too long for a page to wait, judged without making it."""
        return False

    def pending(self, table: str) -> Pending | None:
        """What a slow table, and any plot of it, still waits for."""
        return None

    def laborious(self) -> bool:
        return self.heavy() and not self.is_cached("variables", self.signature())
