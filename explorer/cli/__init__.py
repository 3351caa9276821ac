"""The `fishery-explorer` command."""

import signal
import sys
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command with these `arguments`, or else the process's. Bad input exits 2."""
    # There is nothing to tidy yet, and Python would answer Ctrl+C in an import with a traceback.
    interrupt = signal.signal(signal.SIGINT, signal.SIG_DFL)
    from explorer.cli.commands import app
    from explorer.spelling import SPELL

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows code page has no θ
            stream.reconfigure(errors=SPELL)
    try:
        signal.signal(signal.SIGINT, interrupt)
        app(arguments, prog_name="fishery-explorer")
    except KeyboardInterrupt:
        sys.exit(130)
    except ValueError as error:
        from explorer.data import InputError  # only now: it brings pandas with it

        if not isinstance(error, InputError):
            raise
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
