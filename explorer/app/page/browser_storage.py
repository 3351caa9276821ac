"""Keeping a lesson's work in its browser tab, and bringing it back after a reload."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from explorer.app.page.component import Component
from explorer.app.page.jobs import Jobs
from explorer.data import InputError
from explorer.inference.problem import Progress
from explorer.stock import tab

T = TypeVar("T")


class BrowserStorage:
    """The server's side of browser_storage.js.

    `component` runs that script. It declares the strings `outline` and `fresh`, and passes on the
    browser's "supply" and "resume" messages. `jobs` pack and unpack off the event loop.
    """

    def __init__(self, component: Component, jobs: Jobs) -> None:
        self._component, self._jobs = component, jobs
        self.packer = tab.Packer()
        self._stored: object = None

    @property
    def restoring(self) -> bool:
        """Whether earlier work is still on its way back."""
        return self._jobs.busy_with("restore")

    def store(self, contents: object, outline: Callable[[], str]) -> None:
        """Give the browser the `outline` that `packer` makes, unless `contents` are as before."""
        if contents != self._stored:
            self._stored, text = contents, outline()
            # Small attachments go with the outline, so that even an instant reload loses no edit.
            self._component.update(fresh=self.packer.fresh, outline=text)

    def supply(self, keys: list[str]) -> None:
        """Send the attachments with these `keys`, which the browser lacks."""
        wanted = {key: one for key, one in self.packer.needed.items() if key in keys}
        self._jobs.start(
            "keep",
            "Keeping your work",
            lambda _: [{key: tab.pack(one) for key, one in wanted.items()}],
            lambda packed: self._component.post({"kind": "attachments", "packed": packed}),
        )

    def restore(self, read: Callable[[], T], receive: Callable[[T], None], failure: str) -> None:
        """Hand what `read` finds to `receive`. If it refuses, its reason follows `failure`."""

        def work(_progress: Progress) -> Iterator[T]:
            try:
                yield read()
            except InputError as error:
                raise InputError(f"{failure} {error}") from None

        self._jobs.start("restore", "Restoring your work", work, receive)
