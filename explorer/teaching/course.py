"""Finding lessons, and reading a notebook as a series of steps. Nothing here runs or draws."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from explorer.data import InputError, shipped
from explorer.data.files.writing import write_atomically

_EXERCISE = re.compile(r"\.(?:predict|choice|number|task)\(\s*[\"']([^\"']+)[\"']")
_NAME = re.compile(r"\.lesson\(\s*[\"']([^\"']+)[\"']")


@dataclass(frozen=True)
class Cell:
    """A cell of a notebook: code, or else Markdown."""

    number: int  # from 1, as its author would count them
    is_code: bool
    source: str


@dataclass(frozen=True)
class Step:
    """The cells from one second-level heading to the next."""

    title: str
    cells: tuple[Cell, ...]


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

    @property
    def path(self) -> str:
        """Its address in the app."""
        return f"/lesson?name={quote(self.name)}"

    @property
    def code(self) -> str:
        """The source of all its code cells."""
        return "\n".join(cell.source for step in self.steps for cell in step.cells if cell.is_code)

    @property
    def exercises(self) -> list[str]:
        """The keys of its exercises, found without running it."""
        return list(dict.fromkeys(_EXERCISE.findall(self.code)))

    @property
    def progress_name(self) -> str:
        """The name that it gives the kit, so that progress is the same however it is opened."""
        found = _NAME.search(self.code)
        return found[1] if found else self.name

    @property
    def notes(self) -> Path | None:
        """The file of the teacher's notes, if it has one."""
        notes = self.file.parent / "notes" / f"{self.file.stem}.md"
        return notes if notes.is_file() else None


def read_notebook(file: Path, name: str | None = None) -> Notebook:
    """A Markdown cell that opens with a second-level heading starts a new step."""
    name = name or file.stem
    try:
        content = json.loads(file.read_text(encoding="utf-8-sig"))
        cells = [
            Cell(number, cell["cell_type"] == "code", "".join(cell["source"]))
            for number, cell in enumerate(content["cells"], start=1)
            if cell["cell_type"] in ("code", "markdown")
        ]
        facts = dict(content.get("metadata", {}).get("lesson", {}))
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        return Notebook(file, name, file.stem, fault=f"{file.name} is not a notebook: {error}")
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
    )


def lessons(own: Path | None = None) -> list[Notebook]:
    """Ours, and then a teacher's own, each in the order of their file names."""
    found = [read_notebook(file) for file in sorted(shipped("lessons").glob("*.ipynb"))]
    taken = {lesson.name for lesson in found}
    # On a memory stick, macOS leaves a hidden ._NAME beside each file.
    for file in sorted(own.glob("[!.]*.ipynb")) if own else ():
        found.append(read_notebook(file, f"own-{file.stem}" if file.stem in taken else None))
    return found


def copy_lessons(folder: Path) -> tuple[list[Path], list[Path]]:
    """Hand out editable copies. Gives those written, and those left because they were there."""
    written, left = [], []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for lesson in lessons():
            target = folder / lesson.file.name
            if target.exists():
                left.append(target)
            else:
                write_atomically(target, lesson.file.read_bytes())
                written.append(target)
    except OSError as error:
        raise InputError(f"Cannot copy the lessons to '{folder}': {error.strerror}.") from None
    return written, left
