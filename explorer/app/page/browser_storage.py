"""Keeps a page's state in its browser tab, and brings back what a tab or a link holds."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from explorer.app.page.jobs import Jobs
from explorer.app.page.state import PageState
from explorer.core.results import Fit
from explorer.data import Data, InputError
from explorer.inference.problem import Progress
from explorer.sheet.workbook.model import Workbook
from explorer.stock import link, tab
from explorer.stock.fitted import fit_at
from explorer.stock.scenario import Scenario
from explorer.stock.tab import Packer, Tab
from explorer.studies.what_if.scenarios import merged


class WorkbenchStorage:
    """`own` is the toolbar's list of the user's data, by title."""

    def __init__(self, state: PageState, own: dict[str, Data], send: Callable[[Any], None]) -> None:
        self._state, self._own, self._send = state, own, send
        self._packer = Packer()
        self._seen: Any = None
        self._outline = ""
        # Until the tab's own state is back, the example on show must not take its place.
        self._settled = False
        self._refitting: Any = None
        self.restoring = False

    def outline(self) -> str:
        """What the browser should now hold, or nothing if it should keep what it has."""
        state, model = self._state, self._state.model
        if not (self._settled or state.undos or state.kept):
            return ""
        workbook = state.visited.get(Workbook.key)
        now = Tab(
            Scenario(model, dict(state.kept)),
            state.at_fit or self._refitting == (model, model.signature()),
            state.revealed,
            list(self._own.values()),
            None if workbook is model else workbook,
        )
        if self._seen != (seen := (now, model.signature())):
            self._seen = seen
            try:
                self._outline = self._packer.outline(now)
            except InputError as error:
                state.message = f"This tab can no longer keep your work for a reload. {error}"
        return self._outline

    @property
    def fresh(self) -> str:
        """Small attachments go with the outline, so that even an instant reload loses no edit."""
        return self._packer.fresh

    def supply(self, keys: list[str]) -> None:
        """Send the attachments that the browser lacks."""
        supply(self._state.jobs, self._packer, keys, self._send)

    def resume(self, fragment: str = "", outline: str = "", packed: Any = None) -> None:
        """Open a link's fragment, or else what the tab has kept. With neither, start keeping."""
        if fragment:
            self._open(lambda: Tab(link.decode(str(fragment))), "The link could not be opened.")
        elif outline:
            self._open(partial(tab.restore, outline, packed), "Your work could not be restored.")
        else:
            self._settled = True

    def _open(self, read: Callable[[], Tab], apology: str) -> None:
        def work(_progress: Progress) -> Iterator[Tab]:
            try:
                found = read()
                found.work.model.columns()
                yield found
            except InputError as error:
                raise InputError(f"{apology} {error}") from None
            finally:
                self.restoring = False

        self.restoring = True
        self._state.jobs.start("restore", "Restoring your work", work, self._show)

    def _show(self, found: Tab) -> None:
        state, model = self._state, found.work.model
        self.restoring = False
        state.open(model)
        if not self._settled:  # the example that the page opened on is nothing to go back to
            state.undos.clear()
            state.visited = {model.key: model}
        self._settled, state.revealed = True, found.revealed
        state.kept = merged(state.kept, found.work.kept)
        self._own.update({data.about.title: data for data in found.spare})
        if found.workbook:
            state.visited[found.workbook.key] = found.workbook
        if found.fitted:
            self._refitting = model, model.signature()
            # once the page has followed the new model
            state.act(lambda: find_fit(state, lambda: setattr(self, "_refitting", None)))


def supply(jobs: Jobs, packer: Packer, keys: list[str], send: Callable[[Any], None]) -> None:
    wanted = {key: one for key, one in packer.needed.items() if key in keys}
    jobs.start(
        "keep",
        "Keeping your work",
        lambda _: [{key: tab.pack(one) for key, one in wanted.items()}],
        lambda packed: send({"kind": "attachments", "packed": packed}),
    )


def find_fit(state: PageState, then: Callable[[], None]) -> None:
    """Bring back the checks of a model that was kept at its best fit."""
    frozen = state.model.clone()

    def receive(fit: Fit | None) -> None:
        then()
        if fit:
            state.fit = state.best = fit

    state.jobs.start("fit", "Checking the fit", lambda p: [fit_at(frozen, p)], receive)
