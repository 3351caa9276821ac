"""What a paper printed, against this model at the sliders' values."""

from typing import Any

from explorer.app.page.component import Component, PageComponent, script
from explorer.app.page.markup import asset, render
from explorer.app.page.state import PageState
from explorer.core.fit_basis import estimated
from explorer.core.model import Model
from explorer.inference.words import listed
from explorer.published.case import Case
from explorer.published.matching import departures, likely, nearest
from explorer.published.registry import live_cases, out_of_reach

_MOST_NAMED = 4  # of the parameters that have left the set-up


def _named(model: Model, names: list[str]) -> str:
    labels = [model.setting(name).label for name in names]
    if len(labels) > _MOST_NAMED:
        labels[_MOST_NAMED - 1 :] = [f"{len(labels) - _MOST_NAMED + 1} more"]
    return listed(labels)


class PaperView(PageComponent):
    """It keeps to one case while sliders move. Other data or choices bring the nearest one."""

    _esm = script("paper.js")
    _stylesheets = [*Component._stylesheets, asset("paper.css")]

    def __init__(self, state: PageState, **params: Any) -> None:
        super().__init__(state, **params)
        self._cases = {case.key: case for case in live_cases(state.model)}
        self._starts: dict[Case, Model] = {}
        self._subject: Any = None
        self._case: Case | None = None
        self._frame = ""

    def refresh(self) -> None:
        model = self._state.model
        if self._subject != (subject := (model, model.data, model.choices())):
            self._subject = subject
            self._follow(model)
        case = self._case
        if case is None:
            self.send(self._frame, None)
            return
        rows = [one.words() for one in case.compare(model)]
        self.send(self._frame, {"rows": rows, "standing": self._standing(model, case)})

    def _follow(self, model: Model) -> None:
        suited = likely(model, list(self._cases.values()))
        # Where two set-ups are equally near, the one that was asked for stays.
        suited.sort(key=lambda case: case.key != self._state.notes.get("paper"))
        self._starts |= {case: case.start(model) for case in suited if case not in self._starts}
        starts = [(case, self._starts[case]) for case in suited]
        self._case = nearest(model, starts) if suited else None
        self._frame = render(
            "paper",
            case=self._case,
            cases=self._cases,
            own=model.data is not None and not model.data.about.name,
            beyond=[one for one in out_of_reach() if one.model is type(model)],
        )

    def _standing(self, model: Model, case: Case) -> str:
        start = self._starts[case]
        if moved := departures(model, start, case):
            by_fit = estimated(model) if self._state.at_fit else ()
            moved.sort(key=lambda name: name in estimated(model))
            groups = {
                "Changed from this set-up": [name for name in moved if name not in by_fit],
                "Moved by the fit": [name for name in moved if name in by_fit],
            }
            return " ".join(
                f"{words}: {_named(start, names)}." for words, names in groups.items() if names
            )
        if not case.fitted:
            return "The model is at this set-up."
        if estimated(model) != estimated(start):
            return "Changed from this set-up: which parameters are fitted."
        if self._state.at_fit:
            return "The model is at this set-up, and fitted."
        return "The paper's values are those of a fit, and the sliders are not at one."

    def on_use(self, name: str = "", value: str = "") -> None:
        """Open a case's set-up, from a button or from the menu. Undo brings back what was there."""
        case, state = self._cases.get(name or value), self._state
        if case is None:
            return
        state.notes["paper"] = case.key
        state.open(case.start(state.model), as_saved=True)
        if case.fitted:
            state.act(state.start_fit)  # after the page has taken in the new model
