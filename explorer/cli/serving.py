"""The command that serves the app."""

import os
from pathlib import Path
from typing import Annotated

import typer

from explorer.app.server.shutdown import until_stopped
from explorer.cli.options import ModelFiles, add_models, require_lessons

_PASSWORD = "FISHERY_EXPLORER_PASSWORD"


def serve(
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 5006,
    address: Annotated[str, typer.Option(help="0.0.0.0 lets other computers in.")] = "127.0.0.1",
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    processes: Annotated[int, typer.Option(min=1, max=64, help="Server processes to run.")] = 1,
    own: Annotated[
        Path | None, typer.Option("--lessons", metavar="DIR", help="Your own notebooks and data.")
    ] = None,
    model_files: ModelFiles = None,
    password: Annotated[
        str | None,
        typer.Option(
            metavar="WORD",
            help=f"A class password. Set {_PASSWORD} instead to keep it out of the process list.",
        ),
    ] = None,
    public_url: Annotated[
        str | None, typer.Option(metavar="URL", help="The address that a reverse proxy gives it.")
    ] = None,
) -> None:
    """Serve the app, on this computer only unless told otherwise."""
    with until_stopped() as cleanup:
        from explorer.workers import ONE_THREAD

        os.environ.update(ONE_THREAD | os.environ)  # before NumPy is imported
        from explorer.app.server.addresses import Place, origin_of
        from explorer.data import InputError

        place = Place(address or "127.0.0.1", port, origin_of(public_url) if public_url else "")
        inherited = os.environ.pop(_PASSWORD, None)  # no worker needs it
        password = inherited if password is None else password
        if password is not None and not password.strip():
            raise InputError(
                f"The password is empty. Give one, or leave out --password and {_PASSWORD}."
            )
        add_models(model_files)
        require_lessons(own)
        if own:
            own = own.resolve()
            os.chdir(own)  # so that a notebook finds the files beside it, as it does in Jupyter
        from explorer.app.server import serve as server
        from explorer.teaching import course, site  # Panel takes seconds to import
        from explorer.teaching.classroom.roster import open_roster
        from explorer.teaching.classroom.site import with_class

        password = (password or "").strip()
        roster = cleanup.enter_context(open_roster(processes))
        routes = with_class(*site.routes(own, place.shared), roster, lambda: course.lessons(own))
        server.serve(place, password, not no_browser, processes, typer.echo, *routes)
