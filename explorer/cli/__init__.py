"""The `fishery-explorer` command. Each command imports what it needs, so `--help` is instant."""

import sys
from collections.abc import Sequence

import typer

from explorer.cli.listing import datasets, lessons, models
from explorer.cli.marking import class_table
from explorer.cli.running import fit, run
from explorer.cli.serving import serve
from explorer.spelling import SPELL

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (serve, lessons, models, datasets, run, fit):
    app.command()(command)
app.command("class")(class_table)


@app.callback(invoke_without_command=True)
def start(context: typer.Context) -> None:
    """Learn fish stock assessment by touching it. With no command, opens the app in a browser."""
    if context.invoked_subcommand is None:
        serve()


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command with these `arguments`, or else the process's. Bad input exits 2."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows code page has no θ
            stream.reconfigure(errors=SPELL)
    try:
        app(arguments, prog_name="fishery-explorer")
    except ValueError as error:
        from explorer.data import InputError  # only now: it brings pandas with it

        if not isinstance(error, InputError):
            raise
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)
