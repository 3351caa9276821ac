"""Telling the browser which of its numbered messages have been dealt with. See outbox.js."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import panel as pn

from explorer.app.page.session import served

_CARRYING_OUT: ContextVar["_Message | None"] = ContextVar("carrying_out", default=None)

NUMBER = "message-number"  # no handler can have an argument of this name


@dataclass
class _Message:
    begun: bool = False
    jobs: list[Callable[[], bool]] = field(default_factory=list)  # whether each is still at work

    @property
    def answered(self) -> bool:
        return self.begun and not any(at_work() for at_work in self.jobs)

    def carry_out(self, change: Callable[[], None]) -> None:
        token = _CARRYING_OUT.set(self)
        try:
            change()
        finally:
            self.begun = True
            _CARRYING_OUT.reset(token)


class Receipts:
    """A message is answered once it has been carried out, and so have the jobs that it started.

    Whatever a message changes in the browser's storage travels with its receipt. So, wherever a
    connection is cut, a message is either in the stored work or still to be sent: never both.
    """

    def __init__(self) -> None:
        self._post: Callable[[dict[str, Any]], None] | None = None  # once the browser is listening
        self._heard = 0
        self._open: dict[int, _Message] = {}
        self._missed: list[int] = []  # sent to a component that had left the page
        self._sent: object = None

    def listen(self, post: Callable[[dict[str, Any]], None]) -> None:
        """Send receipts by `post`, the next of them even if it has no news."""
        self._post, self._sent = post, None

    def hear(self, number: int) -> None:
        """Note that the message `number` has arrived."""
        self._missed += range(max(self._heard + 1, number - 1000), number)
        self._heard, self._open[number] = max(self._heard, number), _Message()

    def carry_out(self, number: int | None, change: Callable[[], None]) -> None:
        """Make the `change` that the message `number` asks for. Housekeeping has no number."""
        self._open.get(number or 0, _Message()).carry_out(change)

    def enclosed(self) -> dict[str, Any]:
        """The receipt as things stand, to be merged into a message that is about to be sent."""
        if self._post is None:
            return {}
        self._open = {number: one for number, one in self._open.items() if not one.answered}
        self._sent = self._heard, list(self._open)
        missed, self._missed = self._missed, []
        return {"receipt": {"heard": self._heard, "working": list(self._open), "missed": missed}}

    def send(self) -> None:
        """Send the receipt by itself, unless the browser has it already."""
        before, missed, enclosed = self._sent, self._missed, self.enclosed()
        if self._post and (self._sent != before or missed):
            self._post({"kind": "receipt", **enclosed})


def receipts() -> Receipts:
    """Those of the page that is being served."""
    if not served():
        return Receipts()
    found: Receipts = pn.state.curdoc.template_variables.setdefault("receipts", Receipts())
    return found


def awaited(
    receive: Callable[[Any], None], busy: Callable[[], bool], to_the_end: bool
) -> Callable[[Any], None]:
    """Keep the message that is starting a job unanswered while it is `busy`, and wrap `receive`.

    The first result answers it, unless the job gives several and is awaited `to_the_end`.
    """
    message, received = _CARRYING_OUT.get(), False
    if message is None:
        return receive
    message.jobs.append(lambda: busy() and (to_the_end or not received))

    def wrapped(result: Any) -> None:
        nonlocal received
        received = True
        message.carry_out(lambda: receive(result))

    return wrapped
