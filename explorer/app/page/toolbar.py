"""The bar along the top: which model, which data, and what to do with them."""

from collections.abc import Callable
from typing import Any

import param

from explorer.app.page import downloads
from explorer.app.page.browser_storage import WorkbenchStorage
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

    _esm = script("pictures.js", "downloads.js", "browser_storage.js", "toolbar.js")
    _stylesheets = [*Component._stylesheets, asset("toolbar.css")]

    def __init__(self, state: PageState, loader: Loader, whole_page: bool) -> None:
        super().__init__(state, overlays=render("downloads", longest=link.LONGEST))
        self._loader, self._whole_page = loader, whole_page
        self._own: dict[str, Data] = {}  # by title, so that the menu can go back to them
        self._shown: object = None
        self._storage = WorkbenchStorage(state, self._own, self._send_msg)

    def refresh(self) -> None:
        state, model, job = self._state, self._state.model, self._state.jobs.in_progress
        if model.data and not model.data.about.name:
            self._own[model.data.about.title] = model.data
        if self._whole_page and self.outline != (outline := self._storage.outline()):
            self.param.update(fresh=self._storage.fresh, outline=outline)
        shown = {
            "model": model,
            "data": model.data,
            "can_undo": bool(state.undos),
            "can_redo": bool(state.redos),
            "message": state.message,
            "restoring": self._storage.restoring,
            "job": job and job.label,
            "done": job and job.fraction,
        }
        if shown == self._shown:
            return
        self._shown = shown
        models = ({**CATALOGUE, model.key: type(model)}).values()
        formulas = tables.may_have_formulas(model)
        self.draw(
            "toolbar",
            {"wholePage": self._whole_page, "done": shown["done"], "formulas": formulas},
            groups=by_question(models).items(),
            datasets=datasets_for(type(model)),
            own=[title for title, data in self._own.items() if data.schema is model.schema],
            fittable=hasattr(model, "estimated"),
            whole_page=self._whole_page,
            **shown,
        )

    def on_model(self, value: str) -> None:
        self._shown = None  # the menu must go back if the choice is refused
        state, kind = self._state, find(value)
        if kind is not Workbook:  # an edited sheet hands on the data of the model that it came from
            before = state.model.origin if isinstance(state.model, Workbook) else None
            state.open(kind.following(before or state.model))
        elif kind.key in state.visited:
            state.open(state.visited[kind.key])
        else:
            state.prepare("Opening the workbook", Workbook, state.open)

    def on_dataset(self, value: str) -> None:
        self._shown = None
        kind, _, name = value.partition(":")
        data = self._own[name] if kind == "own" else dataset(name)
        self._state.revealed = False
        self._state.open(type(self._state.model)(data))

    def on_ready(self) -> None:
        self._state.listening = True

    def on_resume(self, **held: Any) -> None:
        if self._whole_page:
            self._storage.resume(**held)

    def on_supply(self, keys: list[str]) -> None:
        self._storage.supply(keys)

    def on_share(self) -> None:
        self._hand_over("share", "Making the link", downloads.share(self._state))

    def on_export(self, name: str) -> None:
        state = self._state
        make = downloads.python(state) if name == "python" else downloads.download(state, name)
        self._hand_over(f"export {name}", "Exporting", make)

    def _hand_over(self, job: str, label: str, make: Callable[[Progress], Any]) -> None:
        def deliver(message: dict[str, Any]) -> None:
            self._state.message = message.pop("remark", "") or self._state.message
            self._send_msg(message)

        self._state.jobs.start(job, label, lambda progress: [make(progress)], deliver)

    def on_load(self) -> None:
        self._loader.show()

    def on_fit(self) -> None:
        self._state.start_fit()

    def on_undo(self) -> None:
        self._state.undo()

    def on_redo(self) -> None:
        self._state.redo()

    def on_reset(self) -> None:
        self._state.reset()

    def on_cancel(self) -> None:
        self._state.jobs.cancel()

    def on_dismiss(self) -> None:
        self._state.message = ""
