"""The commands. Each imports what it needs, so `--help` is instant."""

import typer

from explorer.cli.listing import datasets, lessons, models
from explorer.cli.marking import class_table
from explorer.cli.running import fit, run
from explorer.cli.serving import serve

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (serve, lessons, models, datasets, run, fit):
    app.command()(command)
app.command("class")(class_table)


@app.callback(invoke_without_command=True)
def start(context: typer.Context) -> None:
    """Learn fish stock assessment by touching it. With no command, opens the app in a browser."""
    if context.invoked_subcommand is None:
        serve()
