"""The commands that list what there is."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from explorer.cli.options import Json, ModelFiles, add_models
from explorer.cli.terminal import print_json
from explorer.registry import load_plugins


def lessons(
    copy: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Put editable copies in this folder.")
    ] = None,
    as_json: Json = False,
) -> None:
    """List the lessons, or hand out copies of their notebooks."""
    from explorer.teaching import course

    if copy:
        written, left = course.copy_lessons(copy)
        notebooks = sum(file.suffix == ".ipynb" for file in written)
        typer.echo(f"Copied {notebooks} notebooks to {copy}.", err=True)
        typer.echo("Its course.toml chooses and orders them, and sets the seed.", err=True)
        for file in left:
            typer.echo(f"Left {file.name} as it is: it was there already.", err=True)
    fields, found = ("name", "title", "path", "question", "minutes"), course.lessons()
    if as_json:
        print_json([{field: getattr(entry, field) for field in fields} for entry in found])
    else:
        width = max(len(entry.name) for entry in found)
        typer.echo("\n".join(f"{entry.name:<{width}}  {entry.title}" for entry in found))


def models(
    name: Annotated[str | None, typer.Argument(metavar="[MODEL]")] = None,
    model_files: ModelFiles = None,
    as_json: Json = False,
) -> None:
    """List the models, or show one model's parameters and data."""
    gc.disable()  # what is imported is not garbage, and going through it is a third of the time
    from explorer.cli.description import describe, describe_in_words, introduce
    from explorer.core.catalogue import CATALOGUE, common_by_step, find, others_by_step

    load_plugins()
    gc.freeze()
    gc.enable()
    add_models(model_files)
    groups = [*common_by_step().items(), *others_by_step().items()]
    chosen = [find(name)] if name else [kind for _, kinds in groups for kind in kinds]
    if as_json:
        print_json([(describe if name else introduce)(model) for model in chosen])
    elif name:
        typer.echo(describe_in_words(chosen[0]))
    else:
        width = max(map(len, CATALOGUE))
        blocks = (
            "\n".join([heading, *(f"  {kind.key:<{width}}  {kind.summary()}" for kind in ones)])
            for heading, ones in groups
        )
        typer.echo("\n\n".join(blocks))


def datasets(as_json: Json = False) -> None:
    """List the bundled datasets, with their units and sources."""
    from explorer.data import datasets as bundled

    fields = ("name", "title", "kind", "source", "description")
    found = [
        {field: getattr(about, field) for field in fields} | {"units": dict(about.units)}
        for about in bundled()
    ]
    if as_json:
        print_json(found)
        return
    for entry in found:
        units = "; ".join(f"{column}: {unit}" for column, unit in entry["units"].items())
        typer.echo(f"{entry['name']}\n  {entry['title']}. {entry['description']}")
        typer.echo(f"  Kind: {entry['kind']}\n  Units: {units}\n  Source: {entry['source']}\n")
