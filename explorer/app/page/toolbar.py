"""The bar along the top: which model, which data, and what to do with them."""

from collections.abc import Callable
from typing import Any

import param

from explorer.app.page import downloads
from explorer.app.page.browser_storage import Keeper
from explorer.app.page.component import Component, script
from explorer.app.page.loader import Loader
from explorer.app.page.markup import asset, render
from explorer.app.page.state import PageState
from explorer.core.catalogue import CATALOGUE, by_question, datasets_for, find
from explorer.data import Data, dataset
from explorer.inference.problem import Progress
from explorer.sheet.workbook.model import Workbook
from explorer.stock import link, tables


class Toolbar(Component):
    """Also shows the progress of slow work, and why an action was refused."""

    overlays = param.String()  # the menu and the dialogs, which never change
    outline = param.String()  # of the state, for the browser to keep
    fresh = param.String("{}")

    _esm = script("pictures.js", "takeaway.js", "keeper.js", "toolbar.js")
    _stylesheets = [*Component._stylesheets, asset("toolbar.css")]

    def __init__(self, bench: PageState, loader: Loader, whole_page: bool) -> None:
        super().__init__(bench, overlays=render("takeaway", longest=link.LONGEST))
        self._loader, self._whole_page = loader, whole_page
        self._own: dict[str, Data] = {}  # by title, so that the menu can go back to them
        self._shown: object = None
        self._keeper = Keeper(bench, self._own, self._send_msg)

    def refresh(self) -> None:
        bench, model, job = self._bench, self._bench.model, self._bench.jobs.slow
        if model.data and not model.data.about.name:
            self._own[model.data.about.title] = model.data
        if self._whole_page and self.outline != (outline := self._keeper.outline()):
            self.param.update(fresh=self._keeper.fresh, outline=outline)
        state = {
            "model": model,
            "data": model.data,
            "can_undo": bool(bench.undos),
            "can_redo": bool(bench.redos),
            "message": bench.message,
            "restoring": self._keeper.restoring,
            "job": job and job.label,
            "done": job and job.fraction,
        }
        if state == self._shown:
            return
        self._shown = state
        models = ({**CATALOGUE, model.key: type(model)}).values()
        formulas = tables.may_have_formulas(model)
        self.draw(
            "toolbar",
            {"wholePage": self._whole_page, "done": state["done"], "formulas": formulas},
            groups=by_question(models).items(),
            datasets=datasets_for(type(model)),
            own=[title for title, data in self._own.items() if data.schema is model.schema],
            fittable=hasattr(model, "estimated"),
            whole_page=self._whole_page,
            **state,
        )

    def on_model(self, value: str) -> None:
        self._shown = None  # the menu must go back if the choice is refused
        bench, kind = self._bench, find(value)
        if kind is not Workbook:  # an edited sheet hands on the data of the model that it came from
            before = bench.model.origin if isinstance(bench.model, Workbook) else None
            bench.open(kind.following(before or bench.model))
        elif kind.key in bench.visited:
            bench.open(bench.visited[kind.key])
        else:
            bench.prepare("Opening the workbook", Workbook, bench.open)

    def on_dataset(self, value: str) -> None:
        self._shown = None
        kind, _, name = value.partition(":")
        data = self._own[name] if kind == "own" else dataset(name)
        self._bench.revealed = False
        self._bench.open(type(self._bench.model)(data))

    def on_ready(self) -> None:
        self._bench.listening = True

    def on_resume(self, **held: Any) -> None:
        if self._whole_page:
            self._keeper.resume(**held)

    def on_supply(self, keys: list[str]) -> None:
        self._keeper.supply(keys)

    def on_share(self) -> None:
        self._hand_over("share", "Making the link", downloads.share(self._bench))

    def on_export(self, name: str) -> None:
        bench = self._bench
        make = downloads.python(bench) if name == "python" else downloads.download(bench, name)
        self._hand_over(f"export {name}", "Exporting", make)

    def _hand_over(self, job: str, label: str, make: Callable[[Progress], Any]) -> None:
        def deliver(message: dict[str, Any]) -> None:
            self._bench.message = message.pop("remark", "") or self._bench.message
            self._send_msg(message)

        self._bench.jobs.start(job, label, lambda progress: [make(progress)], deliver)

    def on_load(self) -> None:
        self._loader.show()

    def on_fit(self) -> None:
        self._bench.start_fit()

    def on_undo(self) -> None:
        self._bench.undo()

    def on_redo(self) -> None:
        self._bench.redo()

    def on_reset(self) -> None:
        self._bench.reset()

    def on_cancel(self) -> None:
        self._bench.jobs.cancel()

    def on_dismiss(self) -> None:
        self._bench.message = ""
