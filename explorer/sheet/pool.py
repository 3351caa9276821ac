"""The engine's processes, shared by every page and started as they are needed."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from explorer.data import InputError
from explorer.sheet import limits

_MOST_IDLE = 6


class Overrun(InputError):
    """A workbook needed more time or memory than it may have, and its process was ended."""


class Worker:
    def __init__(self) -> None:
        script = Path(__file__).with_name("worker.py")
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(script), str(limits.MOST_MEMORY)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self.parent = os.getpid()
        self.recent: deque[str] = deque(maxlen=200)  # the books that it may still hold

    def ask(self, request: tuple[str, str, Any], seconds: float) -> tuple[str, Any]:
        process = self._process
        assert process.stdin
        assert process.stdout
        watchdog = threading.Timer(seconds, process.kill)
        watchdog.daemon = True
        watchdog.start()
        try:
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise Overrun(
                "These formulas need more time or memory than one workbook may have, so they "
                "were stopped. Look for a huge range or array, or a very long chain of cells."
            ) from None
        finally:
            watchdog.cancel()

    @property
    def usable(self) -> bool:
        return self.parent == os.getpid() and self._process.poll() is None

    def close(self) -> None:
        if self.parent == os.getpid():
            self._process.kill()
            with suppress(OSError):
                self._process.communicate()


class Pool:
    """Lends each caller a process of its own, so that a surface never holds up a slider."""

    def __init__(self) -> None:
        self._idle: list[Worker] = []
        self._lock = threading.Lock()
        atexit.register(self.close)

    @contextmanager
    def lease(self, key: str) -> Iterator[Worker]:
        with self._lock:
            self._idle = [worker for worker in self._idle if worker.usable]
            worker = max(self._idle, key=lambda one: key in one.recent, default=None)
            if worker:
                self._idle.remove(worker)
        worker = worker or Worker()
        try:
            yield worker
        except BaseException:
            worker.close()  # it may be part-way through a reply
            raise
        if key not in worker.recent:
            worker.recent.append(key)
        with self._lock:
            self._idle.append(worker)
            spare = self._idle.pop(0) if len(self._idle) > _MOST_IDLE else None
        if spare:
            spare.close()

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()


POOL = Pool()
