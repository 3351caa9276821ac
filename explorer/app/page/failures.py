"""Telling the user that something has failed on the server."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from explorer.app.page.session import served
from explorer.data import InputError


def failure_words(error: Exception, action: str = "That") -> str:
    """What to show for an error. A fault's own text may name the server's files, so it is not."""
    if isinstance(error, InputError):
        return str(error)
    return (
        f"{action} failed because of a fault in Fishery Explorer ({type(error).__name__}). "
        "The details are in the window that it was started from."
    )


def in_turn(*steps: Callable[[], object]) -> None:
    """Take every step, even after one has failed, and then raise the error."""
    with ExitStack() as stack:
        for step in reversed(steps):
            stack.callback(step)


@contextmanager
def reported(report: Callable[[str], None]) -> Iterator[None]:
    """Put any error into words for `report`. A server then logs it, and a script has it raised."""
    try:
        yield
    except Exception as error:
        report(failure_words(error))
        if not served():
            raise
        logging.getLogger(__name__).exception("An action failed")
