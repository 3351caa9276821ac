"""The bar along the top: which model, which data, and what to do with them."""

from itertools import groupby

from explorer.data import Data, dataset
from explorer.models.catalogue import CATALOGUE, datasets_for, find
from explorer.views.bench import Bench
from explorer.views.component import Piece, script
from explorer.views.loader import Loader


class Toolbar(Piece):
    """Also shows the progress of slow work, and why an action was refused."""

    _esm = script("toolbar.js")

    def __init__(self, bench: Bench, loader: Loader, whole_page: bool) -> None:
        super().__init__(bench)
        self._loader, self._whole_page = loader, whole_page
        self._own: dict[str, Data] = {}  # by title, so that the menu can go back to them
        self._shown: object = None

    def refresh(self) -> None:
        bench, model, job = self._bench, self._bench.model, self._bench.jobs.slow
        state = {
            "model": model,
            "data": model.data,
            "can_undo": bool(bench.undos),
            "can_redo": bool(bench.redos),
            "message": bench.message,
            "job": job and job.label,
            "done": job and job.fraction,
        }
        if state == self._shown:
            return
        self._shown = state
        if model.data and not model.data.about.name:
            self._own[model.data.about.title] = model.data
        models = dict.fromkeys([*CATALOGUE.values(), type(model)])
        self.draw(
            "toolbar",
            {"wholePage": self._whole_page, "done": state["done"]},
            groups=[(group, list(ones)) for group, ones in groupby(models, lambda m: m.group)],
            datasets=datasets_for(type(model)),
            own=[title for title, data in self._own.items() if data.schema is model.schema],
            fittable=hasattr(model, "estimated"),
            whole_page=self._whole_page,
            **state,
        )

    def on_model(self, value: str) -> None:
        self._shown = None  # the menu must go back if the choice is refused
        self._bench.open(find(value).following(self._bench.model))

    def on_dataset(self, value: str) -> None:
        self._shown = None
        kind, _, name = value.partition(":")
        data = self._own[name] if kind == "own" else dataset(name)
        self._bench.revealed = False
        self._bench.open(type(self._bench.model)(data))

    def on_ready(self) -> None:
        self._bench.listening = True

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
