"""Reading a learner's progress, of any version. The browser writes and merges it: see progress.js.

An exercise's record is a set of events that only grows. Its outcome depends on which events there
are and not on their order, so no reload, second tab or loaded file can improve a finished one.
"""

import json
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from explorer.data import InputError

FORMAT, VERSION = "fishery-explorer-progress", 2
LARGEST = 5_000_000  # bytes
LONGEST_TEXT = 500
UNDATED = 1  # version 1 kept no times, so its answers are given a time of at most this
KINDS = ("prediction", "choice", "number", "practice", "task")

_MARKED = ("right", "wrong", "mispredicted", "done")  # "done" is version 1's, which had no marks
_ANSWERS = (*_MARKED, "waiting", "refused")
_TYPES = (*_ANSWERS, "hint", "worked", "fit", "moved", "numbers")


class Outcome(StrEnum):
    """How an exercise went."""

    FIRST_TIME = "first-time"
    AFTER_TRIES = "after-tries"
    WITH_HINTS = "with-hints"
    WRONG_PREDICTION = "wrong-prediction"
    COPIED = "copied"
    DONE = "done"  # under version 1, which did not record how
    NOT_YET = "not-yet"

    @property
    def is_right(self) -> bool:
        """Whether the learner is known to have found the answer. Only that earns a tick."""
        return self in (Outcome.FIRST_TIME, Outcome.AFTER_TRIES, Outcome.WITH_HINTS)


@dataclass(frozen=True)
class Event:
    """One thing that a learner did in an exercise. Types: docs/how-to/writing-a-lesson.md."""

    type: str
    at: int = 0  # of an answer or of new numbers: milliseconds since 1970, by the learner's clock
    answer: str = ""
    hint: int = 0  # which hint, from 1
    seed: int = 0  # of a practice exercise's numbers
    extra: bool = False  # more practice, once it was right: this does not count
    values: Mapping[str, float] = field(default_factory=dict)
    score: float | None = None


@dataclass(frozen=True)
class Record:
    """What a learner did in one exercise. `kind` is one of `KINDS`, or empty if it is unknown."""

    kind: str = ""
    events: tuple[Event, ...] = ()

    def counted(self, *types: str) -> list[Event]:
        """The events of these `types` that bear on the outcome, oldest first."""
        return [event for event in self.events if event.type in types and not event.extra]

    @property
    def outcome(self) -> Outcome:
        """The most modest account that the events allow."""
        solved = {event.seed for event in self.counted("right", "done")}
        if self.counted("mispredicted"):
            return Outcome.WRONG_PREDICTION
        if not solved:
            return Outcome.NOT_YET
        if solved <= {event.seed for event in self.counted("worked")}:
            return Outcome.COPIED
        if self.counted("hint", "worked", "fit"):
            return Outcome.WITH_HINTS
        if self.counted("wrong"):
            return Outcome.AFTER_TRIES
        return Outcome.DONE if self.counted("done") else Outcome.FIRST_TIME

    @property
    def first_answer(self) -> str | None:
        """None if there is none, or if version 1 kept only the last."""
        first = next(iter(self.counted(*_MARKED)), None)
        if first and (first.at > UNDATED or self.kind == "prediction"):
            return first.answer
        return None

    @property
    def wrong_answers(self) -> tuple[str, ...]:
        """As they were typed or picked, oldest first."""
        return tuple(event.answer for event in self.counted("wrong", "mispredicted"))

    @property
    def hints(self) -> int:
        """How many hints were opened."""
        return max((event.hint for event in self.counted("hint")), default=0)

    @property
    def worked(self) -> bool:
        """Whether the worked answer was opened before the exercise was right."""
        return bool(self.counted("worked"))

    @property
    def values(self) -> Mapping[str, float]:
        """A shared fit's parameters, when it was last checked."""
        return next((e.values for e in reversed(self.counted(*_MARKED)) if e.values), {})

    @property
    def score(self) -> float | None:
        """A shared score, when it was last checked."""
        scores = (event.score for event in reversed(self.counted(*_MARKED)))
        return next((score for score in scores if score is not None), None)

    @property
    def seed(self) -> int:
        """That of a practice exercise's latest numbers. Any other exercise has 0."""
        return next((e.seed for e in reversed(self.events) if e.type == "numbers"), 0)

    @property
    def last_answer(self) -> Event | None:
        """The latest that was checked, whether or not it has been marked."""
        return next((event for event in reversed(self.events) if event.type in _ANSWERS), None)

    def latest_round(self) -> "Record":
        """What was done with the latest numbers, as if there had been no others."""
        seed = self.seed
        return Record(
            self.kind, tuple(replace(e, extra=False) for e in self.events if e.seed == seed)
        )


@dataclass(frozen=True)
class LessonProgress:
    """The `step` that was last open, counting from 0, and each exercise's record by its key."""

    step: int = 0
    answers: Mapping[str, Record] = field(default_factory=dict)


@dataclass(frozen=True)
class Progress:
    """Each lesson's progress, by the name that it gives the kit.

    A file may also have the learner's `name`, their browser's `id`, and when it was `saved`.
    """

    lessons: Mapping[str, LessonProgress] = field(default_factory=dict)
    name: str = ""
    id: str = ""
    saved: str = ""


def read_progress(content: str | bytes) -> Progress:
    """The progress in a file's `content`. A part of it that makes no sense is left out."""
    if len(content) > LARGEST:
        raise InputError(f"This is not a progress file: it is over {LARGEST // 10**6} MB.")
    try:
        found = json.loads(content)
    except (ValueError, RecursionError):
        found = None
    return progress_from(found)


def progress_from(found: Any) -> Progress:
    """As `read_progress`, for JSON that has been parsed."""
    found = _fields(found)
    version = _whole(found.get("version"))
    if found.get("format") == FORMAT and version > VERSION:
        raise InputError("This progress was saved by a newer Fishery Explorer. Update it first.")
    if found.get("format") != FORMAT or not version or not isinstance(found.get("lessons"), dict):
        raise InputError("This is not a progress file.")
    lessons = {_text(name): read_lesson(lesson) for name, lesson in found["lessons"].items()}
    return Progress(lessons, *(_text(found.get(key)) for key in ("name", "id", "saved")))


def read_lesson(found: Any) -> LessonProgress:
    """One lesson's part of the progress, from parsed JSON."""
    answers = _fields(_fields(found).get("answers"))
    records = {_text(key): read_record(v) for key, v in answers.items() if isinstance(v, dict)}
    return LessonProgress(_whole(_fields(found).get("step")), records)


def read_record(found: Any) -> Record:
    """One exercise's record, from parsed JSON."""
    found = _fields(found)
    listed = found["events"] if isinstance(found.get("events"), list) else _migrated(found)
    events = [_event(event) for event in listed if _fields(event).get("type") in _TYPES]
    kind = found["kind"] if found.get("kind") in KINDS else ""
    return Record(kind, tuple(sorted(events, key=lambda event: event.at)))


def _migrated(old: dict[str, Any]) -> list[dict[str, Any]]:
    """The events that a record of version 1 vouches for."""
    answer, hints, shown = _text(old.get("answer")), _whole(old.get("hints")), old.get("shown")
    events: list[dict[str, Any]] = [{"type": "hint", "hint": hints}] if hints else []
    if shown is True:
        events.append({"type": "worked"})
    if old.get("done") is True:
        events.append({"type": "done", "at": UNDATED, "answer": answer})
    elif answer or (old.get("done") is False and not events):  # a sheet's task has no answer
        events.append({"type": "wrong", "answer": answer})
    return events


def _event(found: dict[str, Any]) -> Event:
    values, score = _fields(found.get("values")), found.get("score")
    return Event(
        found["type"],
        _whole(found.get("at")),
        _text(found.get("answer")),
        _whole(found.get("hint")),
        _whole(found.get("seed")),
        found.get("extra") is True,
        {_text(name): float(value) for name, value in values.items() if _is_finite(value)},
        float(found["score"]) if _is_finite(score) else None,
    )


def _fields(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _is_finite(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= sys.float_info.max


def _whole(value: Any) -> int:
    return int(value) if _is_finite(value) and 0 <= value < 2**53 and value % 1 == 0 else 0


def _text(value: Any) -> str:
    """Half a character, which JSON allows and UTF-8 does not, is replaced as a browser does it."""
    text = value[:LONGEST_TEXT] if isinstance(value, str) else ""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
