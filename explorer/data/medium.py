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


def how_to_go_back() -> str:
    """The sentence that says how to leave impossible values."""
    return how(
        page="Press Reset, or Undo.",
        terminal="Give other values to --set.",
        python="Set other values, or call reset().",
    )


def how_to_add(role: str) -> str:
    """Where a table of this `role` is given, to follow words such as "Add a survey"."""
    return how(page="with Load data", terminal=f"as {role}=FILE", python=f'as data["{role}"]')


def how_to_set(label: str, name: str, value: str) -> str:
    """Where the parameter `name`, whose control has this `label`, is given a `value`."""
    return how(
        page=f"under '{label}'",
        terminal=f"with --set {name}={value}",
        python=f"with {name}={value!r}",
    )
