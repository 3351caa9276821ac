"""A pool of worker processes, which start when they are needed and are replaced when they die.

It stands on `subprocess`, because the libraries' pools do not recover. Pebble's (5.2) can kill a
task, but is broken for good by a worker that dies as it starts or while it is idle. loky's (3.7)
cannot stop one running task, and one death fails every task. Those of `multiprocessing` and
`concurrent.futures` run a user's script again unless it has a `__main__` guard. None of them
passes on progress or early results, or can prefer the worker that has a workbook loaded.
"""

import logging
import os
import queue
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import psutil

from explorer.data import InputError
from explorer.workers import ONE_THREAD, Message, messages, send
from explorer.workers.serialize import Unsendable, dumps, loads

Progress = Callable[[float], None]
Work = Callable[[Progress], Iterable[Any]]

_POLL = 0.1  # the most seconds between calls of `progress`, which are the chances to cancel
_GRACE = 1.0  # seconds that cancelled work has to stop, before its process is killed
_IDLE = 15.0  # seconds that a spare worker is kept
_LONG = 10.0  # seconds of one piece of work, after which its worker gives way to others
_STARTS = 3  # workers that may die as they start, before the work that waits for them is refused
_BELOW_NORMAL = getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)  # only Windows has it


class WorkerDied(InputError):
    """A worker's process ended in the middle of its work. `status` is what it exited with."""

    status: int | None = None


class _Worker:
    """A new interpreter and not a fork, so that it is the same on every system."""

    def __init__(self, arguments: list[str], niceness: int, changed: threading.Condition) -> None:
        self.niceness, self.ready, self.busy = niceness, False, False
        self.last_used = time.monotonic()
        self.keys: deque[str] = deque(maxlen=200)
        self._replies: queue.SimpleQueue[Message] = queue.SimpleQueue()
        path = os.pathsep.join(map(str, sys.path))
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", "explorer.workers", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | ONE_THREAD | {"PYTHONPATH": path, "PYTHONIOENCODING": "utf-8"},
            # On Windows a venv's python only launches another, which inherits this.
            creationflags=_BELOW_NORMAL if niceness else 0,
        )
        if niceness:
            self.lower_priority(niceness)
            self._keep_off_one_core()
        threading.Thread(target=self._listen, args=(changed,), daemon=True).start()

    def lower_priority(self, niceness: int) -> None:
        self.niceness = niceness
        with suppress(psutil.Error):
            psutil.Process(self._process.pid).nice(_BELOW_NORMAL or self.niceness)

    def _keep_off_one_core(self) -> None:
        """A low priority alone still lets a worker finish its time slice ahead of a reply."""
        with suppress(psutil.Error, AttributeError):  # macOS has no such setting
            process = psutil.Process(self._process.pid)
            process.cpu_affinity(process.cpu_affinity()[1:] or process.cpu_affinity())

    def _listen(self, changed: threading.Condition) -> None:
        try:
            for message in messages(self._process.stdout):
                if self.ready:
                    self._replies.put(message)
                else:
                    with changed:
                        self.ready, self.last_used = True, time.monotonic()
                        changed.notify_all()
        finally:
            self.kill()
            self._replies.put(("died", None))
            with changed:
                changed.notify_all()
            with suppress(OSError), self._process:
                pass  # which closes its pipes

    def run(self, task: bytes, progress: Progress) -> Iterator[Any]:
        kind, fraction, error = "", 0.0, None
        try:
            send(self._process.stdin, "work", task)
            while True:
                kind, content = self._receive()
                if kind == "done":
                    break
                if kind == "died":
                    death = WorkerDied(
                        "The calculation stopped unexpectedly, perhaps for lack of memory. Nothing "
                        "on the page was lost. Try again, or ask for less."
                    )
                    death.status = self._process.returncode
                    raise death
                if kind == "result":
                    yield loads(content)
                elif kind == "error":
                    error = loads(content)
                else:
                    progress(fraction := content if kind == "progress" else fraction)
        except KeyboardInterrupt:
            self.kill()  # it may have been sent half a message
            raise
        finally:
            if kind != "done":
                self._cancel()
        if error is not None:
            raise error

    def _receive(self) -> Message:
        try:
            return self._replies.get(timeout=_POLL)
        except queue.Empty:
            return "nothing", None

    def _cancel(self) -> None:
        """Work that reports its progress stops when asked, which spares its worker."""
        deadline = time.monotonic() + _GRACE
        send(self._process.stdin, "cancel")
        while self.alive and self._receive()[0] != "done":
            if time.monotonic() > deadline:
                self.kill()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()


class Pool:
    """Gives each caller a worker to itself, so its callers must limit how many run at once.

    Args:
        modules: What a worker imports before it is ready.
        keep: How many idle workers are kept. Others end when they have not been needed lately.
        niceness: That of the first worker, the second and so on; the last serves for the rest.
            A worker that is above 0 also keeps off one core. When several have long work, they
            take the last, and leave the others to what comes next.
        memory: The bytes that a worker may take, where the system can cap them; 0 for no cap.
        local: Whether an object must not be sent.
    """

    def __init__(
        self,
        modules: Sequence[str] = (),
        keep: int = 1,
        niceness: Sequence[int] = (0,),
        memory: int = 0,
        local: Callable[[Any], bool] | None = None,
    ) -> None:
        self._arguments = [str(memory), *modules]
        self._keep, self._niceness, self._local = keep, niceness, local
        self._reset()

    def _reset(self) -> None:
        self._workers: list[_Worker] = []
        self._changed = threading.Condition()
        self._retiring = False
        self._owner = os.getpid()

    def run(
        self,
        work: Work,
        progress: Progress = lambda _: None,
        patience: float | None = None,
        key: str = "",
    ) -> Iterator[Any]:
        """Yield what `work(progress)` yields in a worker, and raise what it raises.

        Args:
            work: Any function or closure that cloudpickle can copy.
            progress: Called often with the fraction done. To cancel the work, raise from it.
            patience: Seconds to wait for a worker, or None to wait for as long as it takes. With
                any number, the pool's first worker is started but not waited for.
            key: A worker that has had this key before is preferred.

        Raises:
            Unsendable: The work or a result cannot be copied, or no worker came in time.
            InputError: No worker would start, or the worker died (`WorkerDied`).
        """
        if self._owner != os.getpid():  # a fork must not talk to its parent's workers
            self._reset()
        task = dumps(work, self._local)
        worker = self._acquire(progress, patience, key)
        try:
            yield from worker.run(task, progress)
        finally:
            self._release(worker, key)

    def _idle(self) -> list[_Worker]:
        """The best to use comes first."""
        idle = (w for w in self._workers if w.alive and w.ready and not w.busy)
        return sorted(idle, key=lambda worker: (worker.niceness, -worker.last_used))

    def _acquire(self, progress: Progress, patience: float | None, key: str) -> _Worker:
        began, failures = time.monotonic(), 0
        if patience and not any(worker.ready for worker in self._workers):
            patience = 0.0
        starting: _Worker | None = None
        while True:
            with self._changed:
                self._put_long_work_last()
                if idle := self._idle():
                    worker = max(idle, key=lambda worker: key in worker.keys)
                    worker.busy, worker.last_used = True, time.monotonic()
                    return worker
                self._workers = [worker for worker in self._workers if worker.alive]
                failures += bool(starting and starting not in self._workers)
                if failures == _STARTS:
                    raise self._cannot_start("it ended as it started")
                starting = self._starting()
                if patience is not None and time.monotonic() - began >= patience:
                    raise Unsendable("No worker is ready.")
                self._changed.wait(_POLL)
            progress(0.0)

    def _put_long_work_last(self) -> None:
        began = time.monotonic() - _LONG
        long = [worker for worker in self._workers if worker.busy and worker.last_used <= began]
        for worker in long if long[1:] else ():
            if worker.niceness < self._niceness[-1]:
                worker.lower_priority(self._niceness[-1])
                self._retire_later()

    def _starting(self) -> _Worker:
        """The one worker that is on its way, which is started if there is none."""
        if not self._workers or self._workers[-1].ready:
            unused = set(self._niceness) - {worker.niceness for worker in self._workers}
            niceness = min(unused, default=self._niceness[-1])
            try:
                self._workers.append(_Worker(self._arguments, niceness, self._changed))
            except OSError as error:
                raise self._cannot_start(str(error)) from error
            self._retire_later()
        return self._workers[-1]

    def _cannot_start(self, reason: str) -> InputError:
        logging.getLogger(__name__).warning("No worker of %s: %s", sys.executable, reason)
        return InputError(
            "The process that does this calculation would not start, perhaps for lack of memory. "
            "Close other programs, and try again."
        )

    def _release(self, worker: _Worker, key: str) -> None:
        with self._changed:
            worker.busy, worker.last_used = False, time.monotonic()
            if key not in worker.keys:
                worker.keys.append(key)
            self._changed.notify_all()

    def _spare(self, workers: list[_Worker]) -> list[_Worker]:
        """Only those of the best priority are kept, since no process can raise its own."""
        kept = [worker for worker in workers if worker.niceness == self._niceness[0]][: self._keep]
        return [worker for worker in workers if worker not in kept]

    def _retire_later(self) -> None:
        if self._spare(self._workers) and not self._retiring:
            self._retiring = True
            timer = threading.Timer(_IDLE / 10, self._retire)
            timer.daemon = True
            timer.start()

    def _retire(self) -> None:
        with self._changed:
            for worker in self._spare(self._idle()):
                if time.monotonic() - worker.last_used > _IDLE:
                    worker.kill()
            self._workers = [worker for worker in self._workers if worker.alive]
            self._retiring = False
            self._retire_later()

    def close(self) -> None:
        """Kill every worker. They also end by themselves when this process does."""
        with self._changed:
            while self._workers:
                self._workers.pop().kill()
