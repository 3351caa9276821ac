"""A lesson's page, which shows one step at a time."""

import logging
from typing import Any

import pandas as pd
import panel as pn

from explorer.app.page.card import box
from explorer.app.page.component import Component, script
from explorer.app.page.session import once_loaded, served
from explorer.core.model import Model
from explorer.core.results import Fit
from explorer.inference.words import number
from explorer.teaching import lesson_view
from explorer.teaching.course import Notebook
from explorer.teaching.exercise_view import STYLES
from explorer.teaching.figures import Picture
from explorer.teaching.holoviews_figure import as_view
from explorer.teaching.lesson_storage import LessonStorage
from explorer.teaching.prose import to_html
from explorer.teaching.runner import Failure, Runner


class LessonText(Component):
    """Prose, code, a table or a failure: a `template` that is filled once."""

    _stylesheets = STYLES

    def __init__(self, template: str, **values: Any) -> None:
        super().__init__()
        self.draw(template, **values)


class StepBar(Component):
    """The bar at the top, or the buttons at the foot."""

    _esm = script("progress.js", "steps.js")
    _stylesheets = STYLES

    def __init__(self, page: "LessonPage", template: str) -> None:
        super().__init__()
        self._page, self._template = page, template

    def refresh(self) -> None:
        page, lesson = self._page, self._page.notebook
        live = {"lesson": lesson.progress_name, "name": lesson.name, "step": page.step}
        self.draw(self._template, live, lesson=lesson, step=page.step, following=page.following)

    def unstored(self) -> list[dict[str, Any]]:
        return [{"action": "step", "name": self._page.step}]

    def on_step(self, name: str) -> None:
        """Turn to the step `name`, counting from 0."""
        self._page.go(int(name))


class LessonPage:
    """`layout` shows `notebook` from `step`, and ends with a link to the `following` lesson.

    A page that is `shared` with a class shows no code that holds an answer. One that is not
    `in_app` has no other page to lead to, and so no bars.
    """

    def __init__(
        self,
        notebook: Notebook,
        step: int,
        following: Notebook | None,
        shared: bool = False,
        in_app: bool = True,
    ) -> None:
        self.notebook, self.following, self.step = notebook, following, 0
        self._runner = Runner(notebook, in_app)
        self._shared = shared
        self.storage = LessonStorage(self._runner)
        self._bars = [StepBar(self, bar) for bar in ("lesson_top", "lesson_foot") if in_app]
        self.layout = box(name="lesson", sizing_mode="stretch_width")
        self.go(step)

    def go(self, step: int) -> None:
        """Run and show `step`, counting from 0, or the nearest that there is."""
        notebook = self.notebook
        self.step = max(0, min(step, len(notebook.steps) - 1))
        views: list[Any] = []
        if notebook.fault:
            views.append(LessonText("lesson_text", verbatim=notebook.fault))
        else:
            self.storage.turn_to(self.step)
            outputs = self._runner.outputs(self.step)
            self.storage.turned()
            here = {cell.number for cell, _ in outputs}
            # A failure in an earlier step is the likeliest cause of one in this.
            earlier = {f.cell.number: f for f in self._runner.failures if f.cell.number < min(here)}
            views += map(self._view, earlier.values())
            for cell, shown in outputs:
                if not cell.is_code:
                    views.append(LessonText("lesson_text", body=to_html(cell.source)))
                elif notebook.show_code and not (self._shared and cell.holds_answers):
                    views.append(LessonText("lesson_text", code=cell.source))
                views += map(self._view, shown)
        self._show(views)
        for bar in self._bars:
            bar.refresh()

    def _show(self, views: list[Any]) -> None:
        """Views arrive in one box. Given several, Bokeh may measure a plot that is not laid out.

        A second view is beneath the window's edge, so a new page is painted without it.
        """
        places = [place for place, view in enumerate(views) if view.name == lesson_view.NAME]
        first = places[1] if places[1:] and served() and not pn.state.loaded else len(views)
        body = box(*views[:first], name="lesson-step", sizing_mode="stretch_width")
        self.layout.objects = [*self._bars[:1], body, *self._bars[1:], self.storage]
        if views[first:]:
            rest = box(*views[first:], name="lesson-rest", sizing_mode="stretch_width")
            once_loaded(lambda: body.append(rest))

    def _view(self, shown: Any) -> Any:
        if isinstance(shown, Failure):
            file = self.notebook.file.name
            if self._shared:
                where = f"Cell {shown.cell.number} of {file} failed, at line {shown.line}"
                logging.getLogger(__name__).warning("%s. %s", where, shown.error)
            return LessonText("lesson_failure", failure=shown, file=file, shared=self._shared)
        if isinstance(shown, pd.DataFrame):
            table = shown.to_html(max_rows=40, border=0, na_rep="", float_format=number)
            table = table.replace("<th></th>", "<td></td>")  # the corner heads nothing
            return LessonText("lesson_text", table=table)
        if isinstance(shown, str | int | float | dict | list | tuple | Fit | Model):
            return LessonText("lesson_text", verbatim=str(shown))
        if isinstance(shown, Picture):
            return LessonText("lesson_text", picture=shown)
        return as_view(shown)
