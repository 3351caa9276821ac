"""The course's routes, with a class added."""

from collections.abc import Callable
from typing import Any

from explorer.app.server.teacher import PAGE
from explorer.teaching.classroom.joining import JoinScript, Report, with_joining
from explorer.teaching.classroom.roster import Roster
from explorer.teaching.classroom.teacher_pages import Classroom, ClassTable, Csv, Frame, Projector
from explorer.teaching.course import Notebook


def with_class(
    pages: dict[str, Any],
    handlers: list[Any],
    roster: Roster,
    read_course: Callable[[], list[Notebook]],
) -> tuple[dict[str, Any], list[Any]]:
    """The course's Panel `pages` and plain `handlers`. `read_course` gives its lessons."""
    shared = {"classroom": Classroom(roster, read_course)}
    return {path: with_joining(page) for path, page in pages.items()}, [
        *handlers,
        (r"/class/join\.js", JoinScript),
        ("/class/report", Report, {"roster": roster}),
        (PAGE, Frame, {"view": "table", "title": "The class"}),
        (f"{PAGE}/projector", Frame, {"view": "projector", "title": "Projector"}),
        (rf"{PAGE}/table\.json", ClassTable, shared),
        (rf"{PAGE}/projector\.json", Projector, shared),
        (rf"{PAGE}/class\.csv", Csv, shared),
    ]
