"""Finding lessons, and reading a notebook as a series of steps. Nothing here runs or draws."""

import ast
import hashlib
import json
import re
import tomllib
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache, lru_cache
from pathlib import Path
from typing import TypeGuard
from urllib.parse import quote

from explorer.data import InputError, shipped
from explorer.data.files.writing import write_atomically
from explorer.teaching import course_file

EXERCISES = ("predict", "choice", "number", "practice", "task")  # the kit's calls that ask
_KINDS = ("lesson", "primer", "review")


@dataclass(frozen=True)
class Cell:
    """A cell of a notebook: code, or else Markdown."""

    number: int  # from 1, as its author would count them
    is_code: bool
    source: str
    folded: bool = False  # in Jupyter, as a cell that holds an answer is

    def parse(self) -> ast.Module:
        """Its code, less IPython's own commands, such as %matplotlib."""
        return ast.parse(re.sub(r"^[%!].*", "", self.source, flags=re.M))

    def nodes(self) -> list[ast.AST]:
        """Every part of its code. Prose has none, and nor has code that cannot be read."""
        try:
            return list(ast.walk(self.parse())) if self.is_code else []
        except (SyntaxError, ValueError):
            return []

    @property
    def holds_answers(self) -> bool:
        """Whether it asks an exercise, or its author has folded it away."""
        return self.folded or any(method in EXERCISES for method, _ in self.calls)

    @property
    def calls(self) -> list[tuple[str, str | None]]:
        """Its calls of `lesson`, `seed` and the exercises, each with any literal name or key."""
        return _calls(self)


@dataclass(frozen=True)
class Step:
    """The cells from one second-level heading to the next."""

    title: str
    cells: tuple[Cell, ...]

    @property
    def exercises(self) -> list[str]:
        """The keys of its exercises, found without running it."""
        calls = (call for cell in self.cells for call in cell.calls)
        return [key for method, key in calls if key and method in EXERCISES]


@dataclass(frozen=True)
class Notebook:
    """A lesson's file. One that cannot be read has a `fault`, and no steps."""

    file: Path
    name: str
    title: str
    steps: tuple[Step, ...] = ()
    question: str = ""
    day: str = ""
    minutes: int | None = None
    fault: str = ""
    show_code: bool = False
    kind: str = "lesson"  # or "primer" or "review"
    built_in: bool = False  # whether it is ours, or a teacher's edition of ours
    own: Path | None = None  # the teacher's folder
    seed: int | None = field(default=None, repr=False)  # the teacher's

    @property
    def path(self) -> str:
        """Its address in the app."""
        return f"/lesson?name={quote(self.name)}"

    @property
    def cells(self) -> tuple[Cell, ...]:
        """Those of all its steps."""
        return tuple(cell for step in self.steps for cell in step.cells)

    @property
    def code(self) -> str:
        """The source of all its code cells."""
        return "\n".join(cell.source for cell in self.cells if cell.is_code)

    @property
    def exercises(self) -> list[str]:
        """The keys of its exercises, found without running it."""
        return list(dict.fromkeys(key for step in self.steps for key in step.exercises))

    @property
    def progress_name(self) -> str:
        """The name that it gives the kit, so that progress is the same however it is opened."""
        calls = [call for cell in self.cells for call in cell.calls]
        name = next((name for method, name in calls if name and method == "lesson"), self.name)
        seeded = any(method == "seed" for method, _ in calls)
        return course_file.name_for_seed(name, self.seed if seeded else None)

    @property
    def label(self) -> str:
        """What it is in the course: "Lesson 14b", "Review" or "Primer". It may be none of those."""
        if self.kind != "lesson":
            return self.kind.capitalize()
        number = re.match(r"0*(\d+[a-z]?)-", self.name)
        return f"Lesson {number[1]}" if number and self.built_in else ""

    @property
    def notes(self) -> Path | None:
        """The file of the teacher's notes. An edition of our lesson that has none has ours."""
        folders = self.own or self.file.parent, shipped("lessons") if self.built_in else None
        files = (folder / "notes" / f"{self.name}.md" for folder in folders if folder)
        return next((file for file in files if file.is_file()), None)

    @property
    def digest(self) -> str:
        """Of what an author wrote, and not of what Jupyter adds on running and saving it."""
        cells = [
            (cell.is_code, cell.source.strip().splitlines())
            for cell in self.cells
            if cell.source.strip()
        ]
        facts = self.question, self.day, self.minutes, self.show_code
        return hashlib.sha256(json.dumps([facts, cells]).encode()).hexdigest()[:16]


def is_call_of(node: ast.AST, *names: str) -> TypeGuard[ast.Call]:
    """Whether `node` calls a function or a method with one of these `names`."""
    match node:
        case ast.Call(ast.Attribute(attr=name) | ast.Name(name)):
            return name in names
    return False


@lru_cache(maxsize=4096)
def _calls(cell: Cell) -> list[tuple[str, str | None]]:
    calls = [node for node in cell.nodes() if is_call_of(node, "lesson", "seed", *EXERCISES)]
    found = []
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        owner, _, method = ast.unparse(call.func).rpartition(".")
        named = (word.value for word in call.keywords if word.arg in ("key", "name"))
        first = next(iter([*call.args[:1], *named]), None)
        text = first.value if isinstance(first, ast.Constant) else None
        if not re.search(r"\b(random|rng)$", owner):  # which has a `choice` and a `seed` too
            found.append((method, text if isinstance(text, str) else None))
    return found


def read_notebook(file: Path) -> Notebook:
    """A Markdown cell that opens with a second-level heading starts a new step."""
    try:
        return _parsed(file, file.read_bytes())
    except OSError as error:
        return _unreadable(file, error)


def _unreadable(file: Path, error: Exception) -> Notebook:
    return Notebook(file, file.stem, file.stem, fault=f"{file.name} is not a notebook: {error}")


@lru_cache(maxsize=64)  # each page that opens reads the whole course
def _parsed(file: Path, saved: bytes) -> Notebook:
    name = file.stem
    try:
        content = json.loads(saved)
        cells = [
            Cell(
                number,
                cell["cell_type"] == "code",
                "".join(cell["source"]),
                cell.get("metadata", {}).get("jupyter", {}).get("source_hidden") is True,
            )
            for number, cell in enumerate(content["cells"], start=1)
            if cell["cell_type"] in ("code", "markdown")
        ]
        facts = dict(content.get("metadata", {}).get("lesson", {}))
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        return _unreadable(file, error)
    groups: list[tuple[str, list[Cell]]] = []
    for cell in cells:
        heading = None if cell.is_code else re.match(r"\s*## +(.+)", cell.source)
        if heading or not groups:
            groups.append((heading[1].strip() if heading else "Start", []))
        groups[-1][1].append(cell)
    titles = (re.search(r"^# +(.+)", cell.source, re.M) for cell in cells if not cell.is_code)
    minutes = facts.get("minutes")
    return Notebook(
        file,
        name,
        next((title[1].strip() for title in titles if title), file.stem),
        tuple(Step(title, tuple(group)) for title, group in groups),
        str(facts.get("question", "")),
        str(facts.get("day", "")),
        minutes if isinstance(minutes, int) else None,
        "" if groups else f"{file.name} has no cells.",
        facts.get("show_code") is True,
        facts["kind"] if facts.get("kind") in _KINDS else "lesson",
    )


def lessons(own: Path | None = None) -> list[Notebook]:
    """The course, as the course.toml in a teacher's `own` folder has it.

    Without one it is ours and then theirs, each in the order of their file names. An edited copy
    of ours takes its place. A copy that is unchanged since any release stands for ours as it is.
    """
    files = sorted(shipped("lessons").glob("*.ipynb"))
    found = {file.stem: replace(read_notebook(file), built_in=True) for file in files}
    if own is None:
        return list(found.values())
    unchanged = _released() | {lesson.digest: name for name, lesson in found.items()}
    copies: dict[str, str] = {}
    # On a memory stick, macOS leaves a hidden ._NAME beside each file.
    for lesson in map(read_notebook, sorted(own.glob("[!.]*.ipynb"))):
        original, ours = unchanged.get(lesson.digest), found.get(lesson.name)
        if original and (ours is None or original == ours.name):
            copies[lesson.name] = original
        elif ours:
            found[ours.name] = replace(lesson, day=lesson.day or ours.day, built_in=True)
        else:
            found[lesson.name] = lesson
    chosen = course_file.read_course_file(own)
    names = list(found) if chosen.lessons is None else [copies.get(n, n) for n in chosen.lessons]
    _require_each_once(names, list(found))
    if chosen.add_my_notebooks:
        names += [name for name in found if name not in names and not found[name].built_in]
    if not names:
        raise InputError(f"{course_file.NAME} lists no lessons. Name at least one.")
    return [replace(found[name], own=own, seed=chosen.seed) for name in names]


def find_lesson(course: list[Notebook], name: str) -> Notebook | None:
    """The lesson called `name`. Links to a teacher's copy of ours may have own- before it."""
    found = {lesson.name: lesson for lesson in course}
    return found.get(name) or found.get(name.removeprefix("own-"))


def _require_each_once(names: list[str], known: list[str]) -> None:
    for name in names:
        if name not in known:
            close = [one for one in known if name in one] or get_close_matches(name, known)
            advice = f"Did you mean {close[0]!r}?" if close else "Give the name of its file."
            raise InputError(f"{course_file.NAME} lists {name!r}, which is no lesson. {advice}")
        if names.count(name) > 1:
            raise InputError(f"{course_file.NAME} lists {name!r} twice.")


@cache
def _released() -> dict[str, str]:
    """The name of each lesson of an earlier release, by its `digest`."""
    return tomllib.loads((shipped("lessons") / "released.toml").read_text(encoding="utf-8"))


def copy_lessons(folder: Path) -> tuple[list[Path], list[Path]]:
    """Hand out editable copies, and a course.toml.

    Gives the files written, and those left because they were there.
    """
    contents = {lesson.file.name: lesson.file.read_bytes() for lesson in lessons()}
    listing = course_file.course_file_text(lesson.name for lesson in lessons())
    written, left = [], []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in (contents | {course_file.NAME: listing.encode()}).items():
            target = folder / name
            if target.exists():
                left.append(target)
            else:
                write_atomically(target, content)
                written.append(target)
    except OSError as error:
        raise InputError(f"Cannot copy the lessons to '{folder}': {error.strerror}.") from None
    return written, left
