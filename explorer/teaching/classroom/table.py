"""How a class did, from its progress: the same table whether that is live or handed in."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from explorer.data import InputError, parse_number
from explorer.data.recognising.headers import unique
from explorer.stock.tables import rows_to_csv
from explorer.teaching.course import Notebook
from explorer.teaching.progress import LessonProgress, Outcome, Progress, Record

LONGEST_NAME = 60
_COMMON = 4  # wrong answers shown for an exercise
_MOST_UNKNOWN = 60  # of the lessons, or a lesson's exercises, that only the learners' records name
# They would move a terminal's cursor, or turn round the text that follows them.
_CONTROLS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+")
_HEADS = "learner", "lesson", "step", "exercise", "outcome", "first answer", "wrong answers"
_WORDS = {
    Outcome.FIRST_TIME: "Right first time",
    Outcome.AFTER_TRIES: "Right after tries",
    Outcome.WITH_HINTS: "Right with help",
    Outcome.WRONG_PREDICTION: "Predicted otherwise",
    Outcome.COPIED: "After the worked answer",
    Outcome.DONE: "Done",
    Outcome.NOT_YET: "Not yet right",
}


def one_line(text: str) -> str:
    """A learner's `text` without line breaks or control characters."""
    return _CONTROLS.sub(" ", text).strip()


def stated_name(progress: Progress) -> str:
    """The name that a learner gave with their `progress`, as it is shown. It may be empty."""
    return one_line(progress.name)[:LONGEST_NAME]


@dataclass(frozen=True)
class Learner:
    """A live one also has the `notebook` last open, and the seconds it has been `silent`."""

    name: str
    progress: Progress
    notebook: str = ""
    silent: float = 0.0


def in_order(learners: Iterable[Learner]) -> list[Learner]:
    """By name. Two of one name stay two, and the second is numbered."""
    found = sorted(learners, key=lambda learner: learner.name.casefold())
    names = unique(learner.name for learner in found)
    return [replace(learner, name=name) for learner, name in zip(found, names, strict=True)]


def verdict(record: Record) -> str:
    """The outcome in words, or nothing for an exercise that has not been tried."""
    tried = record.wrong_answers or record.hints or record.worked
    return _WORDS[record.outcome] if tried or record.outcome != Outcome.NOT_YET else ""


@dataclass(frozen=True)
class Row:
    """A learner in a lesson: their `step`, from 1 or else None, and a record for each exercise."""

    learner: Learner
    step: int | None
    records: tuple[Record, ...]


@dataclass(frozen=True)
class Summary:
    """One exercise over the class. Each of `wrong_answers` has how many learners gave it."""

    key: str
    tried: int
    right_first_time: int
    right_later: int
    done: int  # under a release that did not record how
    wrong_answers: list[tuple[str, int]]
    used_hints: list[str]
    used_worked_answer: list[str]


@dataclass(frozen=True)
class LessonTable:
    """The class in one lesson, whose progress is kept under `name` and its exercises' `keys`."""

    name: str
    title: str
    keys: tuple[str, ...]
    rows: tuple[Row, ...]
    notebook: Notebook | None

    @property
    def begun(self) -> int:
        """How many learners have opened the lesson."""
        return sum(row.step is not None for row in self.rows)

    def summaries(self) -> list[Summary]:
        """One for each exercise."""
        return [
            _summary(key, {row.learner.name: row.records[place] for row in self.rows})
            for place, key in enumerate(self.keys)
        ]


def lesson_names(learners: Sequence[Learner], notebooks: Sequence[Notebook]) -> list[str]:
    """Those of the course, and then any others that the learners have worked on."""
    known = [notebook.progress_name for notebook in notebooks]
    return _with_unknown(known, (name for one in learners for name in one.progress.lessons))


def lesson_table(
    name: str, learners: Sequence[Learner], notebooks: Sequence[Notebook]
) -> LessonTable:
    """The table of the lesson whose progress is kept under `name`."""
    notebook = next((one for one in notebooks if one.progress_name == name), None)
    work = [learner.progress.lessons.get(name) for learner in learners]
    answered = (key for lesson in work if lesson for key in lesson.answers)
    keys = _with_unknown(notebook.exercises if notebook else [], answered)
    rows = (
        Row(
            learner,
            lesson.step + 1 if lesson else None,
            tuple((lesson or LessonProgress()).answers.get(key, Record()) for key in keys),
        )
        for learner, lesson in zip(learners, work, strict=True)
    )
    title = notebook.title if notebook else name
    return LessonTable(name, title, tuple(keys), tuple(rows), notebook)


def begun_tables(learners: Sequence[Learner], notebooks: Sequence[Notebook]) -> list[LessonTable]:
    """The table of each lesson that anyone has opened."""
    tables = (lesson_table(name, learners, notebooks) for name in lesson_names(learners, notebooks))
    return [table for table in tables if table.begun]


def to_csv(tables: Iterable[LessonTable]) -> bytes:
    """A row for each learner in each exercise of these `tables`."""
    rows = (
        (
            row.learner.name,
            table.title,
            row.step,
            key,
            verdict(record) or "Not tried",
            record.first_answer,
            " | ".join(record.wrong_answers),
            record.hints,
            record.worked,
            record.score,
        )
        for table in tables
        for row in table.rows
        for key, record in zip(table.keys, row.records, strict=True)
    )
    return rows_to_csv([[*_HEADS, "hints", "worked answer", "score"], *rows])


def _with_unknown(known: Sequence[str], met: Iterable[str]) -> list[str]:
    others = Counter(name for name in met if name not in known).most_common(_MOST_UNKNOWN)
    return list(dict.fromkeys([*known, *(name for name, _ in others)]))


def _summary(key: str, records: dict[str, Record]) -> Summary:
    outcomes = [record.outcome for record in records.values()]
    first = outcomes.count(Outcome.FIRST_TIME)
    return Summary(
        key,
        sum(bool(verdict(record)) for record in records.values()),
        first,
        sum(outcome.is_right for outcome in outcomes) - first,
        outcomes.count(Outcome.DONE),
        _common_wrong_answers(records.values()),
        [name for name, record in records.items() if record.hints],
        [name for name, record in records.items() if record.worked],
    )


def _common_wrong_answers(records: Iterable[Record]) -> list[tuple[str, int]]:
    """A learner counts once for each. No two have the same practice, or the same model."""
    spellings: dict[str | float, str] = {}
    counts: Counter[str] = Counter()
    for record in records:
        answers = filter(None, map(one_line, record.wrong_answers))
        if record.kind not in ("practice", "task"):
            given = (spellings.setdefault(_meaning(one, record.kind), one) for one in answers)
            counts.update(dict.fromkeys(given, 1))
    return counts.most_common(_COMMON)


def _meaning(answer: str, kind: str) -> str | float:
    """2 800 t and 2800 are one answer. Options are never alike."""
    try:
        typed = kind in ("number", "")
        return parse_number(re.sub(r"[^\d%]+$", "", answer)) if typed else answer
    except InputError:
        return answer
