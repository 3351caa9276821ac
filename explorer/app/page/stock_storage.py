"""Keeping a page's stock in the browser's lasting storage, and bringing it back."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any

from explorer.app.page.component import PageComponent, script
from explorer.app.page.markup import asset
from explorer.app.page.receipts import receipts
from explorer.app.page.state import PageState
from explorer.data import InputError
from explorer.inference.problem import Progress
from explorer.stock import link, tab
from explorer.stock.pieces import Copy
from explorer.stock.stock import Stock


class StockStorage(PageComponent):
    """The server's side of stock_storage.js. It shows nothing but that script's notices."""

    _esm = script("this_browser.js", "stock_store.js", "stock_keeper.js", "stock_storage.js")
    _stylesheets = [asset("theme.css"), asset("toolbar.css")]

    def __init__(self, state: PageState) -> None:
        super().__init__(state, height=0)
        self._copy: Copy | None = None
        self._about: dict[str, Any] = {}
        self._resumed = False  # until then the browser is not listening
        self._awaited = False  # whether it hides the page until a stored stock is open
        self.draw("stock_storage")

    def refresh(self) -> None:
        state, stock = self._state, self._state.stock
        if not self._resumed or state.jobs.busy_with("restore"):
            return
        if self._awaited:  # however the opening ended
            self._awaited = False
            self.post({"kind": "settled"})
        if self._copy and self._copy.stock is not stock:
            self._copy = None
            self.post({"kind": "left"})
        if not self._copy and not stock.has_work:
            return
        moved = state.moved and self._copy is not None
        self._copy = self._copy or Copy(stock)
        changes = self._copy.changes(moved)
        title = self._about["title"] if moved and self._about else stock.title
        about = {"title": title, "model": state.model.key, "revealed": state.revealed}
        if changes or about != (self._about or about):
            changed = asdict(changes) if changes else {}
            self.post({"kind": "changes", "about": about, **changed, **receipts().enclosed()})
        self._about = about

    def on_resume(self) -> None:
        """Begin with the stock on show: the browser has nothing to bring back."""
        self._resumed = True

    def on_stored(
        self, outline: str, packed: Any, names: list[str], revealed: bool = False
    ) -> None:
        """Open a stored stock: see `Copy.restored`."""
        state = self._state

        def read() -> Copy:
            copy = Copy.restored(outline, packed, names)
            copy.stock.current.model.columns()  # data that the model cannot use are refused here
            return copy

        def receive(copy: Copy) -> None:
            self._copy, self._about = copy, {}
            self.post({"kind": "restored"})
            state.open_stock(copy.stock)
            state.revealed = revealed is True

        self._awaited = True
        self._restore(read, receive, lambda why: self.post({"kind": "unopened", "why": why}))

    def on_link(self, fragment: str) -> None:
        """Open the link with this `fragment`, as a stock of its own."""

        def read() -> tab.Tab:
            found = link.decode(str(fragment))
            return tab.Tab(found, found.view.estimates is not None, found.view.revealed)

        self._open(read, "The link could not be opened.")

    def on_tab(self, outline: str, packed: Any) -> None:
        """Carry over the `outline` and `packed` attachments that an earlier release left."""
        self._open(lambda: tab.restore(outline, packed), "Your work could not be restored.")

    def on_supply(self, keys: list[str]) -> None:
        """Send the attachments with these `keys`, which the browser lacks."""
        wanted = self._copy.attachments(keys) if self._copy else {}
        self._state.jobs.start(
            "keep",
            "Keeping your work",
            lambda _: [{key: tab.pack(one) for key, one in wanted.items()}],
            lambda packed: self.post({"kind": "attachments", "packed": packed}),
        )

    def on_rename(self, name: str) -> None:
        """Take the `name` under which the browser has kept the stock."""
        self._state.stock.name = str(name)

    def _open(self, read: Callable[[], tab.Tab], failure: str) -> None:
        state = self._state

        def as_stock() -> tuple[tab.Tab, Stock]:
            found = read()
            found.work.model.columns()
            return found, tab.as_stock(found)

        def receive(opened: tuple[tab.Tab, Stock]) -> None:
            found, stock = opened
            self.post({"kind": "opened"})
            state.open_stock(stock)
            view = found.work.view if isinstance(found.work, link.Link) else link.View()
            state.revealed, state.analysis.tab = found.revealed, view.tab
            if found.fitted:
                state.recover_fit(view.estimates)

        self._restore(as_stock, receive, lambda why: setattr(state, "message", f"{failure} {why}"))

    def _restore(
        self, read: Callable[[], Any], receive: Callable[[Any], None], refuse: Callable[[str], None]
    ) -> None:
        def work(_progress: Progress) -> Iterator[Any]:
            try:
                yield read()
            except InputError as error:
                yield error

        def deliver(found: Any) -> None:
            return refuse(str(found)) if isinstance(found, InputError) else receive(found)

        self._resumed = True
        self._state.jobs.start("restore", "Restoring your work", work, deliver)
