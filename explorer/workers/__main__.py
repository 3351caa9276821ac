"""A worker's own process: `python -m explorer.workers MEMORY [MODULE]...`.

It runs the work that comes on its input, and ends when that closes.
"""

import os
import queue
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from importlib import import_module
from typing import IO

from explorer.workers import messages, send, time_limit
from explorer.workers.serialize import Unsendable, dumps, loads

_START = 120.0  # seconds after which a worker that is still not ready gives way to another
_REPORT = 0.05  # the fewest seconds between reports of progress


class _Cancelled(BaseException):
    pass


def _take_over(descriptor: int, mode: str) -> IO[bytes]:
    """Move a standard stream's pipe to where no library can touch it.

    Nothing that is printed can then be taken for a reply. And on Windows a DLL that looks at the
    standard input as it loads, as SciPy's do, would wait for as long as a thread is reading it.
    """
    pipe = os.fdopen(os.dup(descriptor), mode)
    with open(os.devnull, mode) as nothing:
        os.dup2(nothing.fileno(), descriptor)
    return pipe


def _limit_memory(size: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows has no such cap, and macOS refuses
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


def _listen(pipe: IO[bytes], tasks: queue.SimpleQueue[bytes], cancelled: threading.Event) -> None:
    try:
        for kind, content in messages(pipe):
            if kind == "cancel":
                cancelled.set()
            else:
                cancelled.clear()
                tasks.put(content)
    finally:
        os._exit(0)  # the server has gone, however it went


def _run(task: bytes, replies: IO[bytes], cancelled: threading.Event) -> None:
    due = 0.0

    def progress(fraction: float) -> None:
        nonlocal due
        if cancelled.is_set():
            raise _Cancelled
        if time.monotonic() >= due:
            due = time.monotonic() + _REPORT
            send(replies, "progress", float(fraction))

    try:
        for result in loads(task)(progress):
            send(replies, "result", dumps(result))
    except MemoryError:
        raise  # only a new process is sure to have it all back
    except Exception as error:
        error.add_note(f"In the worker:\n{traceback.format_exc()}")
        send(replies, "error", dumps(error))


def main(memory: str, *modules: str) -> None:
    """Import `modules`, and then run work within `memory` bytes, or with no cap if that is 0."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server
    requests, replies = _take_over(0, "rb"), _take_over(1, "wb")
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    cancelled = threading.Event()
    threading.Thread(target=_listen, args=(requests, tasks, cancelled), daemon=True).start()
    if int(memory):
        _limit_memory(int(memory))
    with time_limit(_START):
        for module in modules:
            import_module(module)
    send(replies, "ready")
    while True:
        try:
            _run(tasks.get(), replies, cancelled)
        except _Cancelled:
            pass
        except Unsendable as error:  # an error that could not be sent itself
            send(replies, "error", dumps(error))
        send(replies, "done")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    finally:
        os._exit(1)  # an orderly exit would wait for the pipe that is being read
