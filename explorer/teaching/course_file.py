"""course.toml, in which a teacher chooses and orders the lessons and sets the mystery's seed."""

import hashlib
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from explorer.data import InputError
from explorer.data.files.text import decode
from explorer.inference.words import listed

NAME, VERSION = "course.toml", 1
LARGEST_SEED = 10**15 - 1
MOST_BYTES = 100_000

_HEAD = f"""\
# The course, as `fishery-explorer serve --lessons FOLDER` shows it. Reload to see a change.
version = {VERSION}

# For a mystery stock of your own, take away the # below, and choose any whole number.
# Do it before the class begins that lesson.
# seed = 271

# Whether notebooks of your own that are not listed below come after those that are.
add_my_notebooks = true

# Move a line to move a lesson. Put a # before it to leave the lesson out.
"""


@dataclass(frozen=True)
class CourseFile:
    """What a teacher has chosen. With no `lessons`, the course has all that there are."""

    lessons: tuple[str, ...] | None = None
    add_my_notebooks: bool = False
    seed: int | None = field(default=None, repr=False)


def read_course_file(folder: Path | None) -> CourseFile:
    """The choices in `folder`, if it has the file. No error quotes the seed: a class may see it."""
    if folder is None or not (folder / NAME).is_file():
        return CourseFile()
    try:
        with (folder / NAME).open("rb") as stream:
            content = stream.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{NAME} cannot be read: {error.strerror}.") from None
    if len(content) > MOST_BYTES:
        raise InputError(f"{NAME} is over the limit of {MOST_BYTES // 1000} kB.")
    text = decode(content, NAME)[0]
    try:
        found = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{NAME} cannot be read: {error}. Each lesson needs straight quotes round its name, "
            'and a comma after it: "01-growth",'
        ) from None
    return _checked(found)


def _checked(found: dict[str, Any]) -> CourseFile:
    if found.get("version", VERSION) != VERSION:
        raise InputError(f"This Fishery Explorer reads only version {VERSION} of {NAME}.")
    known = ("lessons", "seed", "add_my_notebooks", "version")
    if unknown := [key for key in found if key not in known]:
        raise InputError(f"{NAME} has no setting {unknown[0]!r}. It has {listed(known)}.")
    names, seed, add = found.get("lessons"), found.get("seed"), found.get("add_my_notebooks", False)
    if seed is not None and not (type(seed) is int and 0 <= seed <= LARGEST_SEED):
        raise InputError(
            f"In {NAME}, the seed must be a whole number of up to 15 digits, with no quotes."
        )
    if not isinstance(add, bool):
        raise InputError(f"In {NAME}, add_my_notebooks must be true or false, with no quotes.")
    if names is None:
        return CourseFile(seed=seed)
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        raise InputError(f'In {NAME}, lessons must be a list of names: ["01-growth", "tour"].')
    return CourseFile(tuple(name.removesuffix(".ipynb") for name in names), add, seed)


def name_for_seed(name: str, seed: int | None) -> str:
    """Another seed has other answers, so its progress has a name of its own, which hides it."""
    if seed is None:
        return name
    return f"{name}-{hashlib.sha256(f'{name} {seed}'.encode()).hexdigest()[:6]}"


def course_file_text(names: Iterable[str]) -> str:
    """A file to start from, which lists the lessons with these `names`."""
    return _HEAD + "lessons = [\n" + "".join(f'    "{name}",\n' for name in names) + "]\n"
