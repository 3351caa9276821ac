"""The command that reads the progress files that a class hands in."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from explorer.cli.options import Json, require_lessons
from explorer.cli.terminal import print_json

if TYPE_CHECKING:
    from explorer.teaching.classroom.table import LessonTable


def class_table(
    paths: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Progress files, or folders of them.")
    ],
    lesson: Annotated[str | None, typer.Option(metavar="NAME", help="Only this lesson.")] = None,
    own: Annotated[
        Path | None, typer.Option("--lessons", metavar="DIR", help="Your own notebooks.")
    ] = None,
    export: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Save the table as CSV.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show how a class did, from the progress files that its learners saved."""
    from explorer.data import InputError
    from explorer.stock import files
    from explorer.teaching.classroom.handed_in import read_handed_in
    from explorer.teaching.classroom.table import begun_tables, to_csv
    from explorer.teaching.course import lessons

    if export and export.suffix.lower() != ".csv":
        raise InputError(f"The table is saved as CSV, so '{export}' must end in .csv.")
    require_lessons(own)
    handed_in = read_handed_in(_contents(paths))
    for words in (*handed_in.faults, *handed_in.notes):
        typer.echo(f"Warning: {words}", err=True)
    if not handed_in.learners:
        raise InputError("No progress file could be read.")
    tables = begun_tables(handed_in.learners, lessons(own))
    if lesson:
        names = [table.notebook.name if table.notebook else table.name for table in tables]
        tables = [t for t, name in zip(tables, names, strict=True) if lesson in (name, t.name)]
        if not tables:
            raise InputError(f"Nobody has begun {lesson!r}. These have been begun: {names}.")
    if export:
        files.write(export, to_csv(tables))
        typer.echo(f"Wrote {export}.", err=True)
    if as_json:
        print_json([_plain(table) for table in tables])
    else:
        typer.echo("\n\n".join(map(_in_words, tables)) or "Nobody has begun a lesson.")


def _contents(paths: Sequence[Path]) -> Iterator[tuple[Path, bytes]]:
    from explorer.teaching.progress import LARGEST

    for path in paths:
        # On a memory stick, macOS leaves a hidden ._NAME beside each file.
        for file in sorted(path.rglob("[!.]*.[jJ][sS][oO][nN]")) if path.is_dir() else [path]:
            try:
                with file.open("rb") as stream:
                    yield file, stream.read(LARGEST + 1)
            except OSError as error:
                typer.echo(f"Warning: {file} was left out. {error.strerror}.", err=True)


def _plain(table: "LessonTable") -> dict[str, Any]:
    learners = [
        {
            "name": row.learner.name,
            "step": row.step,
            "outcomes": {k: one.outcome for k, one in zip(table.keys, row.records, strict=True)},
        }
        for row in table.rows
    ]
    exercises = [asdict(summary) for summary in table.summaries()]
    return {
        "lesson": table.name,
        "title": table.title,
        "learners": learners,
        "exercises": exercises,
    }


def _in_words(table: "LessonTable") -> str:
    from explorer.teaching.classroom.table import one_line, verdict

    rows = [("Name", "Step", *(one_line(key) for key in table.keys))]
    rows += [
        (row.learner.name, str(row.step or "-"), *(verdict(one) or "-" for one in row.records))
        for row in table.rows
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [f"{one_line(table.title)}: {table.begun} of {len(table.rows)} have begun it", ""]
    lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lines.append("")
    for one in table.summaries():
        lines.append(
            f"{one_line(one.key)}: {one.tried} tried, {one.right_first_time} right first time, "
            f"{one.right_later} right later"
            + (f", {one.done} done with no record of how" if one.done else "")
        )
        details = {
            "Wrong answers": [f"{answer} ({count})" for answer, count in one.wrong_answers],
            "Used hints": one.used_hints,
            "Used the worked answer": one.used_worked_answer,
        }
        lines += [f"  {head}: {'; '.join(items)}" for head, items in details.items() if items]
    return "\n".join(lines)
