"""The `fishery-explorer` command."""

import json
import math
import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

from explorer import data
from explorer.data import InputError
from explorer.data.arguments import from_arguments, is_file
from explorer.inference.checks import Check
from explorer.inference.problem import Progress
from explorer.models.catalogue import CATALOGUE, by_question, find
from explorer.models.description import describe, describe_in_words
from explorer.models.estimable import EstimableModel
from explorer.models.model import Model
from explorer.models.results import Fit, summarise
from explorer.models.studies.bootstrap import Bootstrap
from explorer.models.studies.spread import Spread
from explorer.sharing import files, tables
from explorer.sharing.scenario import Scenario
from explorer.teaching import course
from explorer.views import exports

_PATIENCE = 0.3  # seconds before progress is shown, and between reports

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
ModelName = Annotated[
    str, typer.Argument(metavar="MODEL", help="A name from `models`, or a saved scenario file.")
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
Sheet = Annotated[str | None, typer.Option(help="The sheet of the workbook to read.")]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="ROLE=HEADER", help="Say which column holds what."),
]
Mature = Annotated[str | None, typer.Option(metavar="III,IV", help="The mature stages.")]
Decimal = Annotated[str | None, typer.Option(help="The file's decimal mark: . or ,")]
Export = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help="Also write .xlsx, .csv, .zip (every table as CSV), .html (report) or .json "
        "(scenario).",
    ),
]
TableName = Annotated[str, typer.Option(metavar="NAME", help="The table to print, or for a .csv.")]


@app.callback(invoke_without_command=True)
def start(context: typer.Context) -> None:
    """Learn fish stock assessment by touching it. With no command, opens the app in a browser."""
    if context.invoked_subcommand is None:
        serve()


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 5006,
    address: Annotated[str, typer.Option(help="0.0.0.0 lets other computers in.")] = "127.0.0.1",
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    processes: Annotated[int, typer.Option(min=1, max=64, help="Server processes to run.")] = 1,
    own: Annotated[
        Path | None, typer.Option("--lessons", metavar="DIR", help="Your own notebooks and data.")
    ] = None,
) -> None:
    """Serve the app, on this computer only unless told otherwise."""
    if own:
        if not own.is_dir():
            raise InputError(f"There is no folder '{own}'. Give --lessons a folder of notebooks.")
        own = own.resolve()
        os.chdir(own)  # so that a notebook finds the files beside it, as it does in Jupyter
    from explorer.teaching import site  # Panel takes seconds to import
    from explorer.views import server

    server.serve(port, address, not no_browser, processes, typer.echo, *site.routes(own))


@app.command()
def lessons(
    copy: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Put editable copies in this folder.")
    ] = None,
    as_json: Json = False,
) -> None:
    """List the lessons, or hand out copies of their notebooks."""
    if copy:
        written, left = course.copy_lessons(copy)
        typer.echo(f"Copied {len(written)} notebooks to {copy}.", err=True)
        for file in left:
            typer.echo(f"Left {file.name} as it is: it was there already.", err=True)
    fields, found = ("name", "title", "path", "question", "minutes"), course.lessons()
    if as_json:
        _print_json([{field: getattr(one, field) for field in fields} for one in found])
    else:
        width = max(len(one.name) for one in found)
        typer.echo("\n".join(f"{one.name:<{width}}  {one.title}" for one in found))


@app.command()
def models(
    name: Annotated[str | None, typer.Argument(metavar="[MODEL]")] = None, as_json: Json = False
) -> None:
    """List the models, or show one model's parameters and data."""
    chosen = [find(name)] if name else list(CATALOGUE.values())
    if as_json:
        _print_json([describe(model) for model in chosen])
    elif name:
        typer.echo(describe_in_words(chosen[0]))
    else:
        width = max(map(len, CATALOGUE))
        blocks = (
            "\n".join([question, *(f"  {one.key:<{width}}  {one.summary()}" for one in ones)])
            for question, ones in by_question().items()
        )
        typer.echo("\n\n".join(blocks))


@app.command()
def datasets(as_json: Json = False) -> None:
    """List the bundled datasets, with their units and sources."""
    fields = ("name", "title", "kind", "source", "description")
    found = [
        {field: getattr(about, field) for field in fields} | {"units": dict(about.units)}
        for about in data.datasets()
    ]
    if as_json:
        _print_json(found)
        return
    for one in found:
        units = "; ".join(f"{column}: {unit}" for column, unit in one["units"].items())
        typer.echo(f"{one['name']}\n  {one['title']}. {one['description']}")
        typer.echo(f"  Kind: {one['kind']}\n  Units: {units}\n  Source: {one['source']}\n")


@app.command()
def run(
    name: ModelName,
    sources: Sources = None,
    settings: Settings = None,
    sheet: Sheet = None,
    columns: Columns = None,
    decimal: Decimal = None,
    mature: Mature = None,
    export: Export = None,
    table: TableName = "sheet",
    as_json: Json = False,
) -> None:
    """Evaluate a model at the parameters given, and at a guess for the rest."""
    _check_export(export)
    work = _build(name, sources, settings, columns, sheet=sheet, decimal=decimal, mature=mature)
    _show_run(work, export, table, as_json)


def _show_run(work: Scenario, export: str | None, table: str, as_json: bool) -> None:
    model = work.model
    checks = model.run_checks()
    _export(export, work, table)
    if as_json:
        _print_result(model, checks)
        return
    typer.echo(summarise(model.heading, model.overview(), {}, checks, model.notes))
    _print_table(model, table)


@app.command()
def fit(
    name: ModelName,
    sources: Sources = None,
    settings: Settings = None,
    fix: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Hold a parameter.")] = None,
    free: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Estimate one.")] = None,
    bootstrap: Annotated[
        int | None, typer.Option(metavar="N", help="Add 95% intervals from N resampled refits.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The bootstrap's seed.")] = 1,
    sheet: Sheet = None,
    columns: Columns = None,
    decimal: Decimal = None,
    mature: Mature = None,
    export: Export = None,
    table: TableName = "sheet",
    as_json: Json = False,
) -> None:
    """Estimate a model's free parameters, and check the result."""
    _check_export(export)
    work = _build(name, sources, settings, columns, sheet=sheet, decimal=decimal, mature=mature)
    model = work.model
    if model.solves_itself:
        if fix or free or bootstrap is not None:
            raise InputError(f"The model {model.key!r} takes no --fix, --free or --bootstrap.")
        _show_run(work, export, table, as_json)
        return
    if not isinstance(model, EstimableModel):
        raise InputError(f"The model {model.key!r} has nothing to estimate. Use `run`.")
    if both := set(fix or ()) & set(free or ()):
        raise InputError(f"{both.pop()!r} is given to both --fix and --free.")
    model.free(*free or ()).fix(*fix or ())
    study = None if bootstrap is None else Bootstrap(model, replicates=bootstrap, seed=seed)
    if study:
        study.check()
    with _progress("Fitting") as progress:
        result = model.best_fit(progress)
    model.set(**{name: result.parameters[name] for name in model.estimated})
    with _progress("Bootstrap") as progress:
        spread = study.run(progress) if study else None
    _export(export, work, table, result)
    if as_json:
        _print_result(model, result.checks, spread)
    else:
        typer.echo(f"{result}\n\n{spread}" if spread else result)
        if table != "sheet":
            _print_table(model, table)


def _print_table(model: Model, table: str) -> None:
    frame = pd.DataFrame({column.name: column.values for column in model.columns()[table]})
    typer.echo(f"\n{frame.to_string(index=False, na_rep='', float_format='{:.6g}'.format)}")


def _pairs(texts: Sequence[str] | None, option: str) -> list[tuple[str, str]]:
    for text in texts or ():
        if "=" not in text:
            raise InputError(f"{option} takes a name, an equals sign and a value, not {text!r}.")
    return [(text.split("=")[0].strip(), text.split("=", 1)[1]) for text in texts or ()]


def _build(
    name: str,
    sources: Sequence[str] | None,
    settings: Sequence[str] | None,
    columns: Sequence[str] | None,
    **reading: str | None,
) -> Scenario:
    saved = files.open_file(name) if name.casefold() not in CATALOGUE and is_file(name) else None
    kind = CATALOGUE[saved.model.key] if saved else find(name)
    values, chosen = dict(_pairs(settings, "--set")), dict[str, list[str]]()
    for role, header in _pairs(columns, "--column"):
        chosen.setdefault(role, []).append(header)
    if saved and not sources:
        if chosen or any(reading.values()):
            raise InputError("A scenario's data have been read already. Give DATA to read afresh.")
        return Scenario(saved.model.set(**values), saved.kept)
    if saved and kind.schema is None:
        raise InputError(f"The {kind.key} model in '{name}' takes no DATA.")
    given: Any = None
    if kind.schema:
        present = saved.model.data if saved else None
        given = from_arguments(kind.schema, sources or [kind.example], chosen, present, **reading)
    elif sources:  # a workbook, or data that the model will refuse
        given = [data.read(one) if is_file(one) else data.dataset(one) for one in sources]
        given = given[0] if len(given) == 1 else given
    if saved:
        saved.model.data = given
        return Scenario(saved.model.set(**values), saved.kept)
    return Scenario(kind(given).reset(**values))


def _check_export(path: str | None) -> None:
    if path is not None:
        exports.extension(path)
        files.check_writable(path)


def _export(path: str | None, work: Scenario, table: str, result: Fit | None = None) -> None:
    tables.check_name(work.model, table)
    if path is not None:
        suffix = exports.extension(path)
        with _progress("Exporting") as progress:
            content = exports.content(suffix, work.model, work.kept, result, progress, table)
            files.write(path, content)
        typer.echo(f"Wrote {path}. {exports.remark(suffix, work.model)}".strip(), err=True)


@contextmanager
def _progress(label: str) -> Iterator[Progress]:
    """One line on a terminal's standard error, once the work has proved slow."""
    due, width = time.monotonic() + _PATIENCE, 0

    def show(fraction: float) -> None:
        nonlocal due, width
        if time.monotonic() >= due and sys.stderr.isatty():
            line = f"{label}: {fraction:4.0%}"
            due, width = time.monotonic() + _PATIENCE, len(line)
            typer.echo(f"\r{line}", nl=False, err=True)

    try:
        yield show
    finally:
        if width:
            typer.echo(f"\r{' ' * width}\r", nl=False, err=True)


def _print_result(model: Model, checks: Sequence[Check], spread: Spread | None = None) -> None:
    more = {}
    if spread:
        for warning in spread.warnings:
            typer.echo(f"Warning: {warning}", err=True)
        more["intervals"] = {name: list(ends) for name, ends in spread.intervals.items()}
        message = f"{spread.failed} of {spread.failed + len(spread.draws)} bootstrap refits failed."
        checks = [*checks, Check("bootstrap", not spread.failed, "Bootstrap", message)]
    _print_json(
        {
            "model": model.key,
            "parameters": model.parameters,
            "quantities": model.quantities,
            **more,
            "tables": {name: table.to_dict("records") for name, table in model.tables.items()},
            "checks": [{"name": c.name, "passed": c.passed, "message": c.message} for c in checks],
            "notes": model.notes,
        }
    )


def _print_json(value: Any) -> None:
    typer.echo(json.dumps(_finite(value), indent=2))


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows code page has no θ
            stream.reconfigure(errors="replace")
    try:
        app(arguments, prog_name="fishery-explorer")
    except InputError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)
