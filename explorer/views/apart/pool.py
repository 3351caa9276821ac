"""Workers of low priority, shared by every page, started when needed and ended when idle."""

import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

import psutil

from explorer.data import InputError
from explorer.inference.problem import Progress
from explorer.views.apart import ONE_THREAD
from explorer.views.apart.parcel import Unsendable, pack, unpack

Work = Callable[[Progress], Iterable[Any]]

# A lone user's one or two workers must not starve on a busy computer, and a room's many must not
# crowd out the server. So each has a lower priority than the one before.
_NICENESS = 3, 6, 13
_GRACE = 3.0  # seconds that cancelled work has to stop, before its process is ended
_IDLE = 15.0  # seconds that a spare worker is kept
_ENDINGS = ("done", "refused", "unsendable", "fault")


class Stopped(InputError):
    """A worker's process ended by itself."""


def _leave_a_core(pid: int) -> None:
    """A low priority alone still lets a worker finish its time slice ahead of a reply."""
    with suppress(psutil.Error, AttributeError):  # macOS has no such setting
        process = psutil.Process(pid)
        process.cpu_affinity(process.cpu_affinity()[1:] or process.cpu_affinity())


class Worker:
    """A new interpreter and not a fork, so that it is the same on every system."""

    def __init__(self, niceness: int) -> None:
        self.niceness = niceness
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "explorer.views.apart.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)},
            # On Windows a venv's python only launches another, which inherits this.
            creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
        )
        self.rested = time.monotonic()
        if os.name != "nt":
            with suppress(psutil.Error):
                psutil.Process(self.process.pid).nice(niceness)
        _leave_a_core(self.process.pid)
        self._hear()

    def run(self, parcel: bytes, shared: Any, progress: Progress) -> Iterator[Any]:
        self._tell(parcel)
        kind = ""
        try:
            while kind not in _ENDINGS:
                kind, content = self._hear()
                if kind == "progress":
                    progress(content)
                elif kind == "result":
                    yield unpack(content, shared)[0]
        finally:
            if kind not in _ENDINGS:
                self._cancel()
        if kind != "done":
            raise {"refused": InputError, "unsendable": Unsendable}.get(kind, RuntimeError)(content)

    def _cancel(self) -> None:
        deadline = time.monotonic() + _GRACE
        with suppress(Stopped):
            self._tell(None)
            while self._hear()[0] not in _ENDINGS:
                if time.monotonic() > deadline:
                    self.close()

    def _tell(self, parcel: bytes | None) -> None:
        assert self.process.stdin
        with suppress(OSError, ValueError):  # which the next reply will show
            pickle.dump(parcel, self.process.stdin)
            self.process.stdin.flush()

    def _hear(self) -> tuple[str, Any]:
        assert self.process.stdout
        try:
            return pickle.load(self.process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            raise Stopped(
                "The calculation stopped unexpectedly, perhaps for lack of memory. Nothing on the "
                "page was lost. Try again, or ask for less."
            ) from None

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                assert pipe
                pipe.close()


class Pool:
    """It holds no state that matters. Its callers limit how many workers are out at once."""

    def __init__(self) -> None:
        self._all: list[Worker] = []
        self._idle: list[Worker] = []  # the one to use next comes last
        self._changed = threading.Condition()
        self._starting = self._started = self._broken = self._sweeping = False

    def run(self, work: Work, progress: Progress, patience: float | None) -> Iterator[Any]:
        """What the work yields. If it cannot be sent, or no worker comes in time, `Unsendable`."""
        parcel, shared = pack(work)
        worker = self._take(progress, patience)
        try:
            yield from worker.run(parcel, shared, progress)
        finally:
            self._put(worker)

    def _take(self, progress: Progress, patience: float | None) -> Worker:
        # The first takes a second or two to start, which only long work can wait for.
        deadline = None if patience is None else time.monotonic() + patience * self._started
        while True:
            with self._changed:
                while self._idle:
                    if (worker := self._idle.pop()).alive:
                        return worker
                    worker.close()
                if not (self._starting or self._broken):
                    self._starting = True
                    threading.Thread(target=self._start, daemon=True).start()
                if self._broken or (deadline is not None and time.monotonic() >= deadline):
                    raise Unsendable("No worker is ready.")
                self._changed.wait(0.1)
            progress(0.0)

    def _start(self) -> None:
        try:
            self._all = [worker for worker in self._all if worker.alive]
            taken = {worker.niceness for worker in self._all}
            self._all.append(Worker(min(set(_NICENESS) - taken, default=_NICENESS[-1])))
            self._put(self._all[-1])
            self._started = True
        except (OSError, Stopped):
            self._broken = True
            logging.getLogger(__name__).warning("No worker would start, so threads will be used.")
        finally:
            self._starting = False

    def _put(self, worker: Worker) -> None:
        if worker.alive:
            with self._changed:
                worker.rested = time.monotonic()
                self._idle.append(worker)
                self._idle.sort(key=lambda one: -one.niceness)
                self._changed.notify()
                if len(self._idle) > 1 and not self._sweeping:
                    self._sweeping = True
                    threading.Thread(target=self._sweep, daemon=True).start()

    def _sweep(self) -> None:
        """End the workers that have not been needed lately, all but one."""
        while True:
            time.sleep(_IDLE / 10)
            with self._changed:
                while len(self._idle) > 1 and time.monotonic() - self._idle[0].rested > _IDLE:
                    self._idle.pop(0).close()
                if len(self._idle) <= 1:
                    self._sweeping = False
                    return

    def close(self) -> None:
        with self._changed:
            while self._idle:
                self._idle.pop().close()


POOL = Pool()
