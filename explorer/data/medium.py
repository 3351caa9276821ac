"""Where a message will be read, so that its remedy is a menu, a flag or an argument."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal, TypeVar

T = TypeVar("T")
Medium = Literal["page", "terminal", "python"]

_MEDIUM: ContextVar[Medium] = ContextVar("medium", default="python")


@contextmanager
def shown_in(medium: Medium) -> Iterator[None]:
    """Word for this `medium` the messages that this thread makes meanwhile."""
    token = _MEDIUM.set(medium)
    try:
        yield
    finally:
        _MEDIUM.reset(token)


def results_for(medium: Medium, work: Callable[..., Iterable[T]], *arguments: Any) -> Iterator[T]:
    """What `work` yields, worded for a `medium`. Another process is given this to run."""
    with shown_in(medium):
        yield from work(*arguments)


def how(*, page: str, terminal: str, python: str) -> str:
    """The words for whoever is asking: on a `page`, in a `terminal` or in `python`."""
    return {"page": page, "terminal": terminal, "python": python}[_MEDIUM.get()]
