"""The arguments that several commands share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
ModelName = Annotated[
    str, typer.Argument(metavar="MODEL", help="A name from `models`, or a saved scenario or stock.")
]
Sources = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[DATA]...",
        help="Files, or names from `datasets`. Several are joined, or are the model's several "
        "tables: ROLE=FILE says which, FILE#SHEET names a sheet, and FILE@0.5-0.75 gives a "
        "survey's season. With none, the example.",
    ),
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Set a parameter.")
]
Borrow = Annotated[
    bool,
    typer.Option("--borrow", help="Use the example's biology for any not given, to play with."),
]
Sheet = Annotated[str | None, typer.Option(help="The sheet of the workbook to read.")]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="ROLE=HEADER", help="Say which column holds what."),
]
Where = Annotated[
    list[str] | None,
    typer.Option(metavar="COLUMN=VALUE", help="Use only these rows. Repeat it for more values."),
]
Pool = Annotated[
    list[str] | None, typer.Option(metavar="COLUMN", help="Take this column's groups as one.")
]
Mature = Annotated[str | None, typer.Option(metavar="III,IV", help="The mature stages.")]
Immature = Annotated[
    str | None, typer.Option(metavar="I,II", help="The immature stages. Others are left out.")
]
Decimal = Annotated[str | None, typer.Option(help="The file's decimal mark: . or ,")]
Years = Annotated[str | None, typer.Option(metavar="FIRST-LAST", help="Use only these years.")]
LeftOut = Annotated[
    list[str] | None,
    typer.Option(
        "--leave-out",
        metavar="NAME=VALUE",
        help="Leave points out of the fit: row=18, age=99, or year=1995,series=survey.",
    ),
]
Export = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help="Also write .xlsx, .csv, .zip (every table as CSV), .html (report) or .json "
        "(scenario or stock).",
    ),
]
ModelFiles = Annotated[
    list[str] | None,
    typer.Option("--models", metavar="FILE.py", help="Run a Python file, and add its models."),
]
AnalysisKey = Annotated[
    str | None, typer.Option(metavar="KEY", help="The one analysis of a stock to work on.")
]
TableName = Annotated[str, typer.Option(metavar="NAME", help="The table to print, or for a .csv.")]


@dataclass(frozen=True)
class Request:
    """What `run` and `fit` are both told."""

    name: ModelName
    sources: Sources = None
    analysis: AnalysisKey = None
    settings: Settings = None
    borrow: Borrow = False
    sheet: Sheet = None
    columns: Columns = None
    decimal: Decimal = None
    mature: Mature = None
    immature: Immature = None
    where: Where = None
    pool: Pool = None
    years: Years = None
    left_out: LeftOut = None
    export: Export = None
    table: TableName = "sheet"
    model_files: ModelFiles = None
    as_json: Json = False


def add_models(files: list[str] | None) -> None:
    """Add the models in each of these Python `files` to the catalogue."""
    for file in files or ():
        from explorer.core.own import load_models  # only now, so that `--help` is instant

        load_models(file)


def require_lessons(folder: Path | None) -> None:
    """Refuse a `folder` that was given for --lessons, and is none."""
    if folder and not folder.is_dir():
        from explorer.data import InputError  # only now: it brings pandas with it

        raise InputError(f"There is no folder '{folder}'. Give --lessons a folder of notebooks.")


def with_request(command: Callable[..., None]) -> Callable[..., None]:
    """Offer each field of a command's first parameter, a `Request`, as an argument of its own."""
    shared = inspect.signature(Request).parameters
    _, *own = inspect.signature(command).parameters.values()

    @wraps(command)
    def gathered(**given: Any) -> None:
        command(Request(**{name: given.pop(name) for name in shared}), **given)

    parameters = [*shared.values(), *own]
    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathered
