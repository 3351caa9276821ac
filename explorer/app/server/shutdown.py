"""Stopping the server, with every process that it started."""

import logging
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil
from tornado.ioloop import PeriodicCallback

_STOPS = signal.SIGINT, signal.SIGTERM
_GRACE = 3  # seconds that a process has to end by itself


@contextmanager
def until_stopped() -> Iterator[None]:
    """Ctrl+C or a polite kill ends the block quietly, and then our other processes."""
    for stop in _STOPS:
        signal.signal(stop, signal.default_int_handler)
    try:
        yield
    except KeyboardInterrupt:
        pass
    finally:
        _end_children()


def run(loop: Any, parent: int) -> None:
    """Answer requests until told to stop or, if `parent` forked this process, until it is gone."""

    def stop(*_: Any) -> None:
        loop.asyncio_loop.call_soon_threadsafe(loop.stop)
        if os.getpid() == parent:  # if a lesson's code has hung the loop, a second Ctrl+C gets out
            signal.signal(signal.SIGINT, signal.default_int_handler)

    for one in _STOPS:
        signal.signal(one, stop)
    if os.getpid() != parent:
        PeriodicCallback(lambda: stop() if os.getppid() != parent else None, 250).start()
    try:
        loop.start()
    finally:
        logging.disable()  # work that is cut short would report that as a fault


def _end_children() -> None:
    for stop in _STOPS:
        signal.signal(stop, signal.SIG_IGN)
    me, ours = psutil.Process(), []
    for child in me.children(recursive=True):
        with suppress(psutil.Error):
            if child.exe() == me.exe():  # not the browser that we opened
                child.terminate()
                ours.append(child)
    for child in psutil.wait_procs(ours, _GRACE)[1]:
        with suppress(psutil.Error):
            child.kill()
