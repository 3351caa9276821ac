"""Some pieces of the workbench on their own, with only the controls that a step needs."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import Any
from zlib import crc32

import panel as pn

from explorer.app.page.card import PlotCard, WordsCard, box
from explorer.app.page.catch_options.tab import FIELDS, CatchOptionsTab
from explorer.app.page.component import Component, PageComponent, View, script
from explorer.app.page.controls import Controls
from explorer.app.page.failures import in_turn
from explorer.app.page.loader import Loader
from explorer.app.page.paper import PaperView
from explorer.app.page.readout import Equations, Results
from explorer.app.page.reference_points import ReferencePointsTab
from explorer.app.page.sheet.grid import Grid
from explorer.app.page.sheet.spreadsheet import Spreadsheet
from explorer.app.page.state import PageState
from explorer.app.page.studies.tab import StudyTab
from explorer.app.page.surface_card import SurfaceCard
from explorer.app.page.tabs import FormTab
from explorer.app.page.workbench import adopt_notebook, embed, outline
from explorer.core.estimable import EstimableModel
from explorer.core.fit_basis import estimated
from explorer.core.model import Model
from explorer.core.plots.registry import drawn, plots_for
from explorer.core.provenance import waiting
from explorer.data import InputError
from explorer.inference.checks import verdict
from explorer.inference.words import listed
from explorer.plotting.figure import Scene, Words, named
from explorer.published.registry import live_cases
from explorer.sheet.workbook.model import Workbook
from explorer.stock import link
from explorer.studies.projection.present import has_present
from explorer.studies.tabs import studies_for

NAME = "LessonView"  # of its layout
_PLOT_HEIGHT, _WIDE_HEIGHT, _TAB_HEIGHT = 350, 290, 480
_ROW, _SHEET_TRIM = 24, 80  # pixels: the trim is the formula bar, the letters and the remark
_FEWEST_ROWS, _MOST_ROWS = 9, 15


def offered(
    state: PageState,
    settings: Mapping[str, Any] = MappingProxyType({}),
    equations: Sequence[str] | None = None,
    by_eye: bool = False,
    fields: Sequence[str] | None = None,
    hide: Sequence[str] = (),
) -> dict[str, Callable[[], View]]:
    """Every piece that a model's page has, by name. The other arguments are `Lesson.show`'s."""
    model, plots = state.model, plots_for(state.model)
    pieces: dict[str, Callable[[], View]] = {
        f"table {name}": partial(Grid, state, name) for name in model.columns()
    }
    pieces |= {name: partial(PlotCard, state, draw, hide) for name, draw in named(plots).items()}
    for item in (plots.overview, *(item for tab in plots.tabs.values() for item in tab)):
        if isinstance(item, Words):
            pieces[item.name] = partial(WordsCard, state, item)
    pieces["sheet"] = partial(Spreadsheet, state)
    pieces["equations"] = partial(Equations, state, equations)
    if live_cases(model):
        pieces["paper"] = partial(PaperView, state)
    if isinstance(model, EstimableModel):
        pieces["checks"] = partial(Results, state)
        pieces["surface"] = (
            partial(PlotCard, state, plots.side, hide)
            if plots.side
            else partial(SurfaceCard, state, plots.surface, by_eye)
        )
    if has_present(model):
        pieces["reference points"] = partial(ReferencePointsTab, state)
        pieces["catch options"] = partial(CatchOptionsTab, state, fields)
    for title, offers in studies_for(model).items():
        alone = {offer.study.title: (offer,) for offer in offers}
        for name, menu in (alone | {title: offers}).items():
            pieces.setdefault(name.lower(), partial(StudyTab, state, name, menu, settings, fields))
    return pieces


class ViewButtons(PageComponent):
    """The chosen quantities, and the few buttons of a view."""

    _esm = script("progress_bar.js", "lesson_view.js")

    def __init__(self, view: "LessonView") -> None:
        super().__init__(view.state)
        self._view = view
        self._link: tuple[str, int] | None = None  # the count tells one click from the next

    def refresh(self) -> None:
        state, view = self._state, self._view
        model, job, wanted = state.model, state.jobs.in_progress, view.quantities
        if job and job.lazy and state.jobs.busy_with("best"):
            job = None  # a learner would take the search for the surface's star for a press of Fit
        found = {one.name: one for one in model.variables()}
        names = [name for name, one in found.items() if one.headline] if wanted is None else wanted
        self.draw(
            "lesson_view",
            {"link": self._link, "done": job and job.fraction},
            variables=[found[name] for name in names if name in found],
            buttons=view.buttons_now(),
            alone=view.alone,
            checks=state.fit.checks if state.at_fit and state.fit else (),
            verdict=verdict(state.fit.checks) if state.at_fit and state.fit else None,
            needed=waiting(model) if model.missing else "",
            assumed=model.assumed_in_words(),
            about=model.data.about if model.data else None,
            revealed=state.revealed,
            message=state.message,
            job=job and job.status,
            can_undo=bool(state.undos),
            can_change=view.can_change,
        )

    def on_ready(self) -> None:
        """Note that a notebook's page is there to be updated."""
        self._state.listening = True

    def on_fit(self) -> None:
        """Start a fit."""
        self._state.start_fit()

    def on_borrow(self) -> None:
        """Use the example's biology for whatever is missing."""
        self._state.change(self._state.model.borrow)

    def on_undo(self) -> None:
        """Take back the last change."""
        self._state.undo()

    def on_cancel(self) -> None:
        """Stop all of the view's background work."""
        self._state.jobs.cancel()

    def on_reveal(self) -> None:
        """Show or hide the true values of simulated data."""
        self._state.revealed = not self._state.revealed

    def on_load(self) -> None:
        """Open the dialog for loading data."""
        self._view.ask_for_data()

    def on_again(self) -> None:
        """Go back to how the view began."""
        self._view.start_again()

    def on_workbench(self) -> None:
        """In the app, in a new tab. Elsewhere there is no such page, so it opens in place."""
        fragment = link.encode(self._state.model) if self._view.in_app else None
        if fragment:
            self._link = f"explore#{fragment}", (self._link[1] if self._link else 0) + 1
        else:
            self._view.unfold()


class LessonView:
    """Plots stand beside the controls. Sheets, tables and text go beneath, at full width."""

    def __init__(
        self,
        model: Model,
        pieces: Sequence[str],
        controls: Sequence[str] | None,
        quantities: Sequence[str] | None,
        buttons: Sequence[str],
        in_app: bool,
        settings: Mapping[str, Any] = MappingProxyType({}),
        equations: Sequence[str] | None = None,
        by_eye: bool = False,
        fields: Sequence[str] | None = None,
        hide: Sequence[str] = (),
    ) -> None:
        self.state = state = PageState(model)
        self.quantities, self.buttons, self.in_app = quantities, buttons, in_app
        self._start, self._names = (model, model.state()), pieces
        self._signature = model.signature()
        rows = None if equations is None else _labels(equations, pieces, model)
        self._offered = partial(offered, state, settings, rows, by_eye, fields, hide)
        _require(pieces, offered(state), "piece", model)
        _require(controls or (), model.settings(), "parameter", model)
        _require(quantities or (), model.quantities, "quantity", model)
        _require(buttons, ("fit", "free", "reveal", "load"), "button", model)
        self._fixed: list[Component] = [
            Controls(state, controls, ticks="free" in buttons),
            ViewButtons(self),
        ]
        state.report = self._fixed[1].report
        if "load" in buttons:
            self._fixed.append(Loader(state, whole_page=False))
        self._views: dict[str, View] = {}
        self._built_for: Any = None
        self._plots = box(name="lesson-view-plots", sizing_mode="stretch_width")
        self._wide = box(name="lesson-view-wide", sizing_mode="stretch_width")
        side = box(*self._fixed, name="lesson-view-side", sizing_mode="stretch_width")
        self._has_controls = controls is None or bool(controls)
        self._bare = all(names is not None and not names for names in (controls, quantities))
        self._frame = box(
            side, self._plots, self._wide, name="lesson-view", sizing_mode="stretch_width"
        )
        self.layout = pn.Column(self._frame, name=NAME, sizing_mode="stretch_width", margin=(8, 0))
        # Another copy of the page knows the view by this: see outbox.js.
        self.layout.css_classes = [f"view-{crc32(repr((model.key, pieces, controls)).encode())}"]
        state.show_in(self.refresh)
        tabs = (view for view in self._views.values() if isinstance(view, StudyTab))
        known = {
            n: 0 for tab in tabs for one in tab.study_state.offers for n in one.study.declared()
        }
        if settings and not known:
            raise InputError("Settings are for a study, and none of these pieces is one.")
        _require([name.partition(".")[0] for name in settings], known, "study setting", model)
        options = FIELDS if "catch options" in pieces else ()
        if fields and not (known or options):
            raise InputError("Fields are those of a form, and none of these pieces has one.")
        _require(fields or (), [*known, *options], "field", model)
        adopt_notebook(state)

    def refresh(self) -> None:
        """Redraw every piece, making them anew if the model needs others."""
        model = self.state.model
        shape = model.key, tuple(model.settings()), outline(plots_for(model))
        if rebuilt := self._built_for != shape:
            self._built_for, pieces = shape, self._offered()
            self.state.jobs.cancel("surface")
            kept = {name: view for name, view in self._views.items() if name == "sheet"}
            # Editing a formula, or loading other data, can bring a model that lacks a piece.
            names = [name for name in self._names if name in pieces] or ["main"]
            self._views = {name: kept.get(name) or pieces[name]() for name in names}
        steps = [view.refresh for view in (*self._views.values(), *self._fixed)]
        in_turn(*steps, *([self._arrange] if rebuilt else []))

    @property
    def alone(self) -> bool:
        """With no controls and no plots, the pieces take the width and the buttons go beneath."""
        return self._bare and all(
            isinstance(one, Component | FormTab) for one in self._views.values()
        )

    @property
    def is_untouched(self) -> bool:
        """Whether it has the model that it began with, as that then was."""
        model = self.state.model
        return self.began_with(model) and model.signature() == self._signature

    @property
    def can_change(self) -> bool:
        """Whether the learner has anything here to change, or has changed it elsewhere."""
        inputs = SurfaceCard | Grid | FormTab
        return bool(
            self._has_controls
            or {*self.buttons} - {"reveal"}
            or any(isinstance(one, inputs) for one in self._views.values())
            or self.state.undos
            or self.state.kept
        )

    def buttons_now(self) -> list[str]:
        """Loading data may bring another model, which has Fit if it has anything to estimate."""
        model = self.state.model
        if "load" not in self.buttons or type(model) is type(self._start[0]):
            return list(self.buttons)
        others = [name for name in self.buttons if name != "fit"]
        return [*others, "fit"] if estimated(model) else others

    def _arrange(self) -> None:
        views = self._views.values()
        cards = [view.layout for view in views if not isinstance(view, Component | FormTab)]
        wide = [view for view in views if isinstance(view, Component)]
        tabs = [view.layout for view in views if isinstance(view, FormTab)]
        for tab in tabs:
            tab.param.update(sizing_mode="stretch_width", height=_TAB_HEIGHT)
        for card in cards:
            card.param.update(sizing_mode="stretch_width", height=_PLOT_HEIGHT)
        for view in wide:
            if isinstance(view, Grid):
                view.param.update(sizing_mode="stretch_width", height=self._height(view))
        classes = {"lesson-view": True, "alone": self.alone, "plotless": not cards}
        self._frame.css_classes = [name for name, applies in classes.items() if applies]
        wide += tabs
        beside, beneath = (cards, wide) if cards else (wide[:1], wide[1:])
        self._plots.objects, self._wide.objects = beside, beneath

    def _height(self, view: Grid) -> int:
        model = self._start[0]  # so that a sheet does not change size while it is typed in
        if type(view) is Grid:
            return min(_WIDE_HEIGHT, 56 + _ROW * len(view.columns()[0].values))
        if not isinstance(model, Workbook):
            return _WIDE_HEIGHT
        used = next(iter(model.document.book.extents.values()))[0]
        return _SHEET_TRIM + _ROW * min(max(used + 1, _FEWEST_ROWS), _MOST_ROWS)

    def ask_for_data(self) -> None:
        """Open the dialog for loading data, if the view has one."""
        for component in self._fixed:
            if isinstance(component, Loader):
                component.show()

    def began_with(self, model: Model) -> bool:
        """Whether `model` is the one that the lesson gave this view."""
        return self._start[0] is model

    def start_again(self) -> None:
        """Go back to the first model and its values, with no fit or kept scenario."""
        model, values = self._start
        self.state.open(model)
        self.state.change(lambda: model.restore(values))
        self.state.fit = None
        self.state.kept.clear()

    def unfold(self) -> None:
        """Put the whole workbench beneath the view."""
        self.layout.objects = [self._frame, embed(self.state.model)]


def require_lines(labels: Sequence[str], model: Model) -> None:
    """Refuse any of the `labels` that is in no legend of the `model`'s plots, as they now are."""
    scene, known = Scene(model, revealed=True, on_event_loop=True), dict[str, int]()
    for draw in named(plots_for(model)).values():
        if known.keys() >= set(labels):
            return
        figure = drawn(draw, scene)
        known |= {name: 0 for one in figure.layers for name in one.label.split(" = ") if name}
    _require(labels, known, "line", model)


def _labels(wanted: Sequence[str], pieces: Sequence[str], model: Model) -> list[str]:
    """The labels of the equations that are `wanted`: each in full, or by words that it holds."""
    if "equations" not in pieces:
        raise InputError('To choose some equations, show the piece "equations".')
    labels: list[str] = []
    for words in [wanted] if isinstance(wanted, str) else wanted:
        found = [label for label in model.equations if words.lower() in label.lower()]
        _require(() if found else [words], model.equations, "equation", model)
        labels += [label for label in found if label.lower() == words.lower()] or found
    return labels


def _require(names: Sequence[str], known: Collection[str], what: str, model: Model) -> None:
    for name in names:
        if name not in known:
            options = listed(map(repr, known))
            raise InputError(f"{model.title} has no {what} {name!r}. It has {options}.")
