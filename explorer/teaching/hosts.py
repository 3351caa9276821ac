"""Starting a lesson wherever its notebook is run: in the app, in Jupyter or by `panel serve`."""

import sys
import traceback
from dataclasses import replace
from pathlib import Path

import panel as pn

from explorer.app.page.markup import render
from explorer.app.page.session import served
from explorer.teaching.course import Notebook, Step, read_notebook
from explorer.teaching.course_file import read_course_file
from explorer.teaching.holoviews_figure import holoviews_figure
from explorer.teaching.kit import SERVED_AS, Lesson
from explorer.teaching.lesson_page import LessonPage
from explorer.teaching.view_calls import VIEWS, ViewCalls


def start_lesson(name: str) -> Lesson:
    """The kit for the lesson `name`, having prepared whatever runs its notebook."""
    lesson = Lesson(name)
    if SERVED_AS.get():
        return lesson
    if not served():
        _display_every_view()
    elif notebook := _served_notebook():
        if not pn.state.curdoc.roots:
            _serve_whole(notebook)
        # Panel goes on through the cells, but shows none of them now that there is a page.
        for view in VIEWS:
            setattr(lesson, view, lambda *arguments, **keywords: None)
    return lesson


def _display_every_view() -> None:
    """In Jupyter, from the next cell on, and figures as the app shows them."""
    shell = (ipython := sys.modules.get("IPython")) and ipython.get_ipython()
    if shell and not any(isinstance(one, ViewCalls) for one in shell.ast_transformers):
        shell.ast_transformers.append(ViewCalls(shell.user_ns))
        # HoloViews' own display asks the internet for its style sheets.
        shell.display_formatter.mimebundle_formatter.for_type_by_name(
            "holoviews.core.dimension",
            "Dimensioned",
            lambda figure: holoviews_figure(figure)._repr_mimebundle_(),
        )


def _served_notebook() -> Notebook | None:
    """The one that `panel serve` is running, unless it lays out a page of its own."""
    files = (Path(frame.f_code.co_filename) for frame, _ in traceback.walk_stack(None))
    file = next((file for file in files if file.suffix == ".ipynb"), None)
    notebook = read_notebook(file) if file else None
    return notebook if notebook and ".servable(" not in notebook.code else None


def _serve_whole(notebook: Notebook) -> None:
    """The app's page, with all of the steps in one."""
    seed = read_course_file(notebook.file.parent).seed
    whole = replace(notebook, steps=(Step(notebook.title, notebook.cells),), seed=seed)
    pn.state.curdoc.template = render("lesson_whole")
    LessonPage(whole, 0, None, in_app=False).layout.servable(title=notebook.title)
