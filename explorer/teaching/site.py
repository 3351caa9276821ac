"""The course's routes: its page, each lesson, the teacher's notes, and a teacher's own files."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from tornado.web import HTTPError, RequestHandler, StaticFileHandler

from explorer.app.page.markup import render
from explorer.app.page.session import argument
from explorer.app.server.teacher import may_see_answers
from explorer.data import InputError
from explorer.data.files.text import decode
from explorer.teaching.course import Notebook, find_lesson, lessons
from explorer.teaching.handouts import TABLES, handouts
from explorer.teaching.lesson_page import LessonPage
from explorer.teaching.prose import to_html


def _course(own: Path | None) -> tuple[list[Notebook], str]:
    """The lessons or, while course.toml has a slip in it, none and the reason.

    They are read at each request, so a teacher sees an edit by reloading.
    """
    try:
        return lessons(own), ""
    except InputError as error:
        return [], str(error)


def _sections(course: Sequence[Notebook]) -> list[tuple[str, list[Notebook]]]:
    """The lessons under their days, unless the teacher's order cuts across those."""

    def heading(lesson: Notebook) -> str:
        if not lesson.built_in:
            return "From your teacher"
        return f"Day {lesson.day}" if lesson.day else "With Python"

    sections = [(title, list(group)) for title, group in groupby(course, heading)]
    days = [lesson.day for lesson in course if lesson.built_in and lesson.day]
    if len(dict(sections)) == len(sections) and days == sorted(days):
        return sections
    return [("In your teacher's order", list(course))]


class _Handout(StaticFileHandler):
    def validate_absolute_path(self, root: str, absolute_path: str) -> str | None:
        own = Path(root)
        offered = {own / name for name in handouts(_course(own)[0], own)}
        if "\0" in absolute_path or Path(absolute_path).resolve() not in offered:
            raise HTTPError(404)
        return super().validate_absolute_path(root, absolute_path)


class _Page(RequestHandler):
    def initialize(self, own: Path | None) -> None:
        self.own = own
        self.set_header("Cache-Control", "private, no-cache")  # the teacher's page differs


class _Course(_Page):
    def get(self) -> None:
        course, fault = _course(self.own)
        files = handouts(course, self.own) if self.own else []
        page = render(
            "course",
            sections=_sections(course),
            fault=fault,
            files=[name for name in files if Path(name).suffix[1:].lower() in TABLES],
            with_notes=[lesson for lesson in course if may_see_answers(self) and lesson.notes],
        )
        self.write(page)


class _Notes(_Page):
    def get(self) -> None:
        if not may_see_answers(self):
            self.set_status(403)
            self.write(render("teachers_notes"))
            return
        lesson = find_lesson(_course(self.own)[0], self.get_argument("name", ""))
        if lesson is None or lesson.notes is None:
            raise HTTPError(404)
        text, _ = decode(lesson.notes.read_bytes(), lesson.notes.name)
        self.write(render("teachers_notes", lesson=lesson, body=to_html(text, explain=False)))


def routes(own: Path | None, shared: bool = False) -> tuple[dict[str, Any], list[Any]]:
    """The Panel pages, and the plain handlers. `shared` says that a class can reach them."""
    lessons(own)  # a slip in course.toml stops the server from starting

    def lesson_page() -> Any:
        name, step, (course, fault) = argument("name"), argument("step"), _course(own)
        if (lesson := find_lesson(course, name)) is None:
            fault = fault or f"There is no lesson called {name!r} in this course."
            return LessonPage(Notebook(Path(), name, "No such lesson", fault=fault), 0, None).layout
        following = next(iter(course[course.index(lesson) + 1 :]), None)
        first = int(step[:4]) - 1 if step.isdecimal() else 0
        return LessonPage(lesson, first, following, shared=shared).layout

    handlers: list[Any] = [("/lessons", _Course, {"own": own}), ("/notes", _Notes, {"own": own})]
    if own:
        handlers.append(("/files/(.+)", _Handout, {"path": str(own)}))
    return {"/lesson": lesson_page}, handlers
