"""The teacher's routes. The two pages are empty frames: all that fills them needs the secret."""

import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path, PurePath
from typing import Any

from tornado.web import HTTPError, RequestHandler

from explorer.app.page.markup import render
from explorer.app.page.svg import svg
from explorer.app.server.qr import qr_svg
from explorer.app.server.teacher import is_teacher, teacher_of
from explorer.data import InputError
from explorer.teaching.classroom import projector
from explorer.teaching.classroom.handed_in import MOST_FILES, HandedIn, read_handed_in
from explorer.teaching.classroom.joining import joined
from explorer.teaching.classroom.outline import Outline, Outlines, Question
from explorer.teaching.classroom.roster import Roster
from explorer.teaching.classroom.table import (
    Learner,
    LessonTable,
    begun_tables,
    lesson_names,
    lesson_table,
    to_csv,
    verdict,
)
from explorer.teaching.course import Notebook
from explorer.teaching.progress import LARGEST, Record
from explorer.teaching.prose import inline, to_html

_prose = lru_cache(maxsize=512)(partial(to_html, explain=False))
_HERE = Path(__file__).parent
_MOST_HANDED_IN = 50_000_000  # bytes at once
_REREAD = 20  # seconds for which the notebooks are taken not to have changed


@dataclass
class Classroom:
    """What the teacher's routes share. `read_course` gives the lessons that are served."""

    roster: Roster
    read_course: Callable[[], list[Notebook]]
    outlines: Outlines = field(default_factory=Outlines)
    _course: list[Notebook] = field(default_factory=list)
    _due: float = 0.0

    def notebooks(self) -> list[Notebook]:
        """The lessons. Reading them all at every look would hold up the learners' sliders."""
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _REREAD
            with suppress(InputError):  # a slip in editing the course, which its own page names
                self._course = self.read_course()
        return self._course


def _render(template: str, **values: Any) -> str:
    return render(_HERE / f"templates/{template}.html", inline=inline, prose=_prose, **values)


class Frame(RequestHandler):
    """The page of one `view`, which signs in and then asks for what it shows."""

    def initialize(self, view: str, title: str) -> None:
        self._values = {"view": view, "title": title, "assets": _HERE / "assets"}

    def get(self) -> None:
        self.set_header("X-Frame-Options", "DENY")
        self.write(
            _render("page", largest=LARGEST, most=_MOST_HANDED_IN, count=MOST_FILES, **self._values)
        )


class _TeacherOnly(RequestHandler):
    """GET is about those who have joined, and POST about the files that come with it."""

    def initialize(self, classroom: Classroom) -> None:
        self.classroom = classroom

    def prepare(self) -> None:
        if not is_teacher(self):
            raise HTTPError(403)
        self.set_header("Cache-Control", "no-store")

    def handed_in(self) -> HandedIn:
        files = self.request.files.get("file", [])
        try:
            return read_handed_in((PurePath(file.filename), file.body) for file in files)
        except InputError as error:
            return HandedIn([], [str(error)])

    def chosen(self, learners: list[Learner]) -> tuple[LessonTable, Outline | None]:
        """The lesson asked for, or else the one that most are in; and its outline, once made."""
        notebooks, name = self.classroom.notebooks(), self.get_query_argument("lesson", "")
        if name not in (names := lesson_names(learners, notebooks)):
            now = Counter(learner.notebook for learner in learners)
            here = {one.progress_name: now[one.name] for one in notebooks}
            begun = Counter(name for learner in learners for name in learner.progress.lessons)
            name = max(names, key=lambda name: (here.get(name, 0), begun[name]), default="")
        table = lesson_table(name, learners, notebooks)
        if table.notebook and (table.begun or self.get_query_argument("lesson", "")):
            return table, self.classroom.outlines.get(table.notebook)
        return table, {}

    def answer(self, table: LessonTable, outline: Outline | None, body: str, **menu: Any) -> None:
        titles = {one.progress_name: one.title for one in self.classroom.notebooks()}
        titles |= {name: name for name in menu.pop("others", ()) if name not in titles}
        drawn = _render("menu", titles=titles, lesson=self.get_query_argument("lesson", ""), **menu)
        self.write({"lesson": table.name, "waiting": outline is None, "menu": drawn, "body": body})


class ClassTable(_TeacherOnly):
    """Who is where, and how each exercise went."""

    def get(self) -> None:
        self._draw(joined(self.classroom.roster), None)

    def post(self) -> None:
        files = self.handed_in()
        self._draw(files.learners, files)

    def _draw(self, learners: list[Learner], files: HandedIn | None) -> None:
        (table, outline), notebooks = self.chosen(learners), self.classroom.notebooks()
        body = _render(
            "table",
            table=table,
            outline=outline or {},
            files=files,
            notebooks={one.name: one for one in notebooks},
            verdict=verdict,
            shared=teacher_of(self).place.shared,
        )
        self.answer(table, outline, body, others=lesson_names(learners, notebooks), shows=None)


class Csv(_TeacherOnly):
    """Every lesson that anyone has begun."""

    def get(self) -> None:
        self._save(joined(self.classroom.roster))

    def post(self) -> None:
        self._save(self.handed_in().learners)

    def _save(self, learners: list[Learner]) -> None:
        self.set_header("Content-Type", "text/csv; charset=utf-8")
        self.set_header("Content-Disposition", 'attachment; filename="class.csv"')
        self.write(to_csv(begun_tables(learners, self.classroom.notebooks())))


class Projector(_TeacherOnly):
    """How to join, or one exercise of the lesson."""

    def get(self) -> None:
        learners, key = joined(self.classroom.roster), self.get_query_argument("show", "")
        table, outline = self.chosen(learners)
        shows = {key: one for key, one in (outline or {}).items() if one.projected}
        if key in shows and key in table.keys:
            records = [row.records[table.keys.index(key)] for row in table.rows]
            body = self._exercise(shows[key], records)
        else:
            board = teacher_of(self).place.board()
            body = _render("invitation", board=board, qr_svg=qr_svg, joined=len(learners))
        self.answer(table, outline, body, shows=shows, show=key, waiting=outline is None)

    def _exercise(self, question: Question, records: list[Record]) -> str:
        revealed = bool(self.get_query_argument("reveal", ""))
        values: dict[str, Any] = {"question": question, "joined": len(records)}
        if question.projected == "prediction":
            values["votes"] = projector.votes(question, records)
        elif question.projected == "score":
            values["scores"] = projector.scores(records)
        else:
            figure, values["count"], values["beyond"] = projector.fits(question, records, revealed)
            values |= {"picture": svg(figure), "figure": figure}
        return _render("projector", revealed=revealed, **values)
