"""The course's routes: its page, each lesson, the teacher's notes, and a teacher's own files."""

from pathlib import Path
from typing import Any

from tornado.web import HTTPError, RequestHandler, StaticFileHandler

from explorer.app.page.markup import render
from explorer.app.page.session import argument
from explorer.teaching.course import Notebook, lessons
from explorer.teaching.lesson_page import LessonPage
from explorer.teaching.prose import to_html

_TABLES = ("csv", "tsv", "txt", "dat", "xlsx", "xls", "ods")
_PICTURES = ("png", "jpg", "jpeg", "gif", "pdf")


def _is_handout(file: Path, folder: Path) -> bool:
    """Only tables and pictures in the folder, and nothing hidden: a notebook holds its answers."""
    real, root = file.resolve(), folder.resolve()
    return (
        real.is_relative_to(root)
        and real.suffix[1:].lower() in _TABLES + _PICTURES
        and not any(part.startswith(".") for part in real.relative_to(root).parts)
    )


class _Handout(StaticFileHandler):
    def validate_absolute_path(self, root: str, absolute_path: str) -> str | None:
        if "\0" in absolute_path or not _is_handout(Path(absolute_path), Path(root)):
            raise HTTPError(404)
        return super().validate_absolute_path(root, absolute_path)


class _Page(RequestHandler):
    """Notebooks are read at each request, so an author sees an edit by reloading."""

    def initialize(self, own: Path | None) -> None:
        self.own = own


class _Course(_Page):
    def get(self) -> None:
        own = self.own
        files = sorted(
            file.name
            for file in (own.iterdir() if own else ())
            if own and file.suffix[1:].lower() in _TABLES and _is_handout(file, own)
        )
        self.write(render("course", lessons=lessons(self.own), own=self.own, files=files))


class _Notes(_Page):
    def get(self) -> None:
        name = self.get_argument("name", "")
        lesson = next((one for one in lessons(self.own) if one.name == name), None)
        if lesson is None or lesson.notes is None:
            raise HTTPError(404)
        body = to_html(
            lesson.notes.read_text(encoding="utf-8-sig", errors="replace"), explain=False
        )
        self.write(render("teachers_notes", lesson=lesson, body=body))


def routes(own: Path | None) -> tuple[dict[str, Any], list[Any]]:
    """The Panel pages, and the plain handlers."""

    def lesson_page() -> Any:
        name, step, found = argument("name"), argument("step"), lessons(own)
        position = next((i for i, one in enumerate(found) if one.name == name), None)
        if position is None:
            missing = f"There is no lesson called {name!r}."
            page = LessonPage(Notebook(Path(), name, "No such lesson", fault=missing), 0, None)
        else:
            following = next(iter(found[position + 1 :]), None)
            page = LessonPage(
                found[position], int(step[:4]) - 1 if step.isdecimal() else 0, following
            )
        return page.layout

    handlers: list[Any] = [("/lessons", _Course, {"own": own}), ("/notes", _Notes, {"own": own})]
    if own:
        handlers.append(("/files/(.+)", _Handout, {"path": str(own)}))
    return {"/lesson": lesson_page}, handlers
