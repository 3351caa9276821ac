"""Stopping the server at any moment, with every process that it started.

The signal's handler does it all, and ends the process. An exception raised from it could surface
anywhere: in an import that turns it into another error, or in a callback that only prints it.
"""

import logging
import os
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NoReturn

import psutil

_STOPS = signal.SIGINT, signal.SIGTERM
_GRACE = 3  # seconds that a process has to end by itself


@contextmanager
def until_stopped() -> Iterator[ExitStack]:
    """Within the block, Ctrl+C or a polite kill closes the stack that it gives, and then exits."""
    first, cleanup = os.getpid(), ExitStack()

    def stop(*_: Any) -> NoReturn:
        try:
            for one in _STOPS:
                signal.signal(one, lambda *_: None)  # SIG_IGN would complain of one on its way
            logging.disable()  # work that is cut short would report that as a fault
            _end_children()
            cleanup.close()
            if os.getpid() == first:
                os.write(1, b"Stopped.\n")  # the signal may have come in the middle of a print
        finally:
            os._exit(0)

    before = {one: signal.signal(one, stop) for one in _STOPS}
    try:
        with cleanup:
            yield cleanup
    finally:
        for one, handler in before.items():
            signal.signal(one, handler)


def stop_without(parent: int) -> None:
    """Stop if the process `parent`, which forked this one, has gone."""
    if os.getppid() != parent:
        signal.raise_signal(signal.SIGTERM)


def _end_children() -> None:
    me, ours = psutil.Process(), []
    for child in me.children(recursive=True):
        with suppress(psutil.Error, OSError):  # Windows may not tell what a process runs
            if child.exe() == me.exe():  # not the browser that we opened
                child.terminate()
                ours.append(child)
    for child in psutil.wait_procs(ours, _GRACE)[1]:
        with suppress(psutil.Error):
            child.kill()
