"""The command that serves the app."""

import os
from pathlib import Path
from typing import Annotated

import typer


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
    from explorer.data import InputError

    if own:
        if not own.is_dir():
            raise InputError(f"There is no folder '{own}'. Give --lessons a folder of notebooks.")
        own = own.resolve()
        os.chdir(own)  # so that a notebook finds the files beside it, as it does in Jupyter
    from explorer.teaching import site  # Panel takes seconds to import
    from explorer.views import server

    server.serve(port, address, not no_browser, processes, typer.echo, *site.routes(own))
