"""Progress files that learners hand in, as the learners that they stand for."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import PurePath

from explorer.data import InputError
from explorer.teaching.classroom.table import Learner, in_order, one_line, stated_name
from explorer.teaching.progress import (
    FORMAT,
    UNDATED,
    Event,
    LessonProgress,
    Progress,
    Record,
    read_progress,
)

MOST_FILES = 1000
_COPY = re.compile(r" ?\(\d+\)$| - Copy$| copy( \d+)?$")  # as browsers and desktops name one


@dataclass(frozen=True)
class HandedIn:
    """The `learners`, why each file that could not be read was not, and `notes` on the others."""

    learners: list[Learner]
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class _File:
    def __init__(self, path: PurePath, progress: Progress) -> None:
        self.path, self.progress = path, progress
        self.stated = stated_name(progress)
        # Files that nobody has renamed are told apart by their folders, if at all.
        folder = path.parent.name if path.stem == FORMAT else ""
        self.name = self.stated or one_line(f"{folder}/{path.stem}" if folder else path.stem)
        self.plain_name = _COPY.sub("", self.name).casefold()
        events = [
            (name, key, event)
            for name, lesson in progress.lessons.items()
            for key, record in lesson.answers.items()
            for event in record.events
        ]
        self.moments = {(name, key, event.at) for name, key, event in events if event.at > UNDATED}
        self.done = {(name, key, e.answer) for name, key, e in events if e.type == "done"}

    def has_same_learner(self, other: "_File") -> bool:
        """The files are from one browser, or else are named alike and share their beginning.

        No two people answer in the same millisecond. Version 1 kept no times, so there one file
        must hold all that the other had done.
        """
        if self.progress.id and self.progress.id == other.progress.id:
            return True
        if self.plain_name != other.plain_name:
            return False
        if self.progress.id and other.progress.id:
            return bool(self.moments & other.moments)
        if self.plain_name.endswith(FORMAT):
            return self.progress == other.progress
        return self.done <= other.done or other.done <= self.done


def read_handed_in(files: Iterable[tuple[PurePath, bytes]]) -> HandedIn:
    """From each file's path and content. A bad file is named, and the others are read."""
    groups: list[list[_File]] = []
    faults = []
    for count, (path, content) in enumerate(files, 1):
        if count > MOST_FILES:
            raise InputError(f"That is over {MOST_FILES:,} files. Give those of one class.")
        try:
            file = _File(path, read_progress(content))
        except InputError as error:
            faults.append(f"{one_line(str(path))} was left out. {error}")
            continue
        same = [group for group in groups if _belongs(file, group)][:1]
        if same:
            same[0].append(file)
        else:
            groups.append([file])
    learners, notes = [], []
    for group in groups:
        name = min(group, key=lambda file: (not file.stated, len(file.name))).name
        learners.append(Learner(name, _merged([file.progress for file in group])))
        if group[1:]:
            paths = ", ".join(one_line(str(file.path)) for file in group)
            notes.append(f"{name} is counted once, from {len(group)} files: {paths}.")
    return HandedIn(in_order(learners), faults, notes)


def _belongs(file: _File, group: list[_File]) -> bool:
    """Two people may have taken turns at one browser."""
    if not any(map(file.has_same_learner, group)):
        return False
    return len({one.stated.casefold() for one in (file, *group) if one.stated}) < 2


def _merged(saved: list[Progress]) -> Progress:
    """Every event of every file, so that handing in again cannot hide a first answer."""
    lessons: dict[str, LessonProgress] = {}
    for name, lesson in (pair for progress in saved for pair in progress.lessons.items()):
        before = lessons.get(name, LessonProgress())
        answers = dict(before.answers)
        for key, record in lesson.answers.items():
            old = answers.get(key, Record())
            events: dict[str, Event] = {repr(one): one for one in (*old.events, *record.events)}
            ordered = sorted(events.values(), key=lambda event: event.at)
            answers[key] = Record(old.kind or record.kind, tuple(ordered))
        lessons[name] = LessonProgress(max(before.step, lesson.step), answers)
    return Progress(lessons)
