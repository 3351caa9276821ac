"""The learners' routes: the script that joins a class, and the reports that it sends."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import panel as pn
from tornado.web import HTTPError, RequestHandler, stream_request_body

from explorer.app.page.markup import asset, render
from explorer.app.server.teacher import class_is_served, is_teacher
from explorer.data import InputError
from explorer.teaching.classroom.roster import MOST_LEARNERS, Roster
from explorer.teaching.classroom.table import LONGEST_NAME, Learner, in_order, stated_name
from explorer.teaching.progress import read_progress

LARGEST_REPORT = 500_000  # bytes; the whole course, with a few slips at each exercise, is a fifth
_HERE = Path(__file__).parent


def with_joining(page: Callable[[], Any]) -> Callable[[], Any]:
    """A Panel `page` that also loads the script."""

    def joinable() -> Any:
        script = '<script src="class/join.js" defer></script>'
        pn.state.curdoc.template += "{% block preamble %}" + script + "{% endblock %}"
        return page()

    return joinable


@cache
def _script(invited: bool) -> str:
    html = render(_HERE / "templates/join.html", longest=LONGEST_NAME)
    served = f"const SERVED = {json.dumps({'html': html, 'invited': invited})}"
    parts = (served, asset("progress.js"), asset(_HERE / "assets/join.js"))
    return "(() => {\n" + "\n;".join(parts) + "\n})()"


class JoinScript(RequestHandler):
    """It invites learners to join when a class is served."""

    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Cache-Control", "no-cache")
        self.write(_script(class_is_served(self) and not is_teacher(self)))


@stream_request_body
class Report(RequestHandler):
    """PUT a report, POST to ask whether it is still held, DELETE to leave. Nothing can be read.

    The browser's key is in a header, which no log holds and no other site's page can send.
    """

    def initialize(self, roster: Roster) -> None:
        self._roster, self._body = roster, bytearray()

    def prepare(self) -> None:
        self._key = self.request.headers.get("Class-Key", "")
        if not re.fullmatch("[0-9a-f]{32}", self._key):
            raise HTTPError(400)

    def data_received(self, chunk: bytes) -> None:
        self._body += chunk[: LARGEST_REPORT + 1 - len(self._body)]

    def put(self) -> None:
        report = bytes(self._body)
        try:
            if len(report) > LARGEST_REPORT:
                raise InputError("Your record is too large to send to your teacher.")
            _read(report)
            self.write({"tag": self._roster.put(self._key, report)})
        except InputError as error:
            self.write({"refusal": str(error)})

    def post(self) -> None:
        tag = self.request.headers.get("Class-Tag", "")
        self.write({"held": self._roster.holds(self._key, tag)})

    def delete(self) -> None:
        self._roster.remove(self._key)
        _read.cache_clear()
        self.write({"held": False})


@lru_cache(maxsize=MOST_LEARNERS)
def _read(report: bytes) -> Learner:
    """A report is a progress file, with the `notebook` that is open. Few change between looks."""
    progress = read_progress(report)
    if not (name := stated_name(progress)):
        raise InputError("Leave the class, and join again with your name.")
    notebook = json.loads(report).get("notebook")
    return Learner(name, progress, notebook if isinstance(notebook, str) else "")


def joined(roster: Roster) -> list[Learner]:
    """Everyone in `roster`, by name."""
    return in_order(replace(_read(report), silent=silent) for report, silent in roster.reports())
