"""Work off the event loop, with progress, that can be cancelled or overtaken."""

import asyncio
import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from explorer.app.page.failures import failure_words
from explorer.app.page.pool import POOL, QUEUE
from explorer.app.page.receipts import awaited
from explorer.app.page.session import Session
from explorer.data import InputError
from explorer.data.medium import results_for, shown_in
from explorer.workers.fair_queue import Ticket, Wait
from explorer.workers.pool import Work
from explorer.workers.serialize import Unsendable

Act = Callable[[Callable[[], None]], None]  # makes a change to a page, and redraws it

_SHOW_AFTER = 0.3  # seconds before a job shows its progress
_REPORT = 1.0  # seconds that a page goes without a redraw, before later progress brings one
_SILENT = 0.8  # seconds before one that has reported none is shown
_SLOW = 0.06  # seconds of work that a drag would feel
_SETTLE = 0.25
_TIME_SLICE, _LONGEST_PAUSE = 0.008, 0.1  # seconds that a thread works for, and gives way for
_PATIENCE = 3.0  # seconds that lazy work waits for a worker, before it makes do with a thread
_QUICK = 3.0  # seconds that work may run for, before it joins the queue of long work
_STORAGE = {"keep", "restore"}  # jobs with no Cancel, which could lose what the browser stores

# Shared by every page, since it is the process's memory and interpreter that run short.
_quick_slots = threading.BoundedSemaphore(2)  # in workers, besides those of long jobs


class _Cancelled(Exception):
    pass


class _Stopped(Exception):
    """The work has lost its place, and must start again when it has another."""


@dataclass(eq=False)
class Job:
    """One run of some `work`, with its progress. See `Jobs.start`."""

    label: str
    work: Work
    receive: Callable[[Any], None]
    delay: float
    fraction: float | None = None  # None until it has run long enough to be worth showing
    cancelled: bool = False
    long: bool = False
    lazy: bool = False
    in_worker: bool = False
    wait: Wait | None = None  # while it is queued behind other long work
    ticket: Ticket | None = None
    over: bool = False
    reported: float = field(default_factory=time.monotonic)
    resumed: float = 0.0

    @property
    def status(self) -> str:
        """Its label, with its place and the likely wait if it is queued."""
        if (wait := self.wait) is None:
            return self.label
        return f"{self.label}: number {wait.place} in the queue, starting in {_about(wait.seconds)}"


def _about(seconds: float) -> str:
    if seconds < 55:
        return f"about {10 * round(seconds / 10)} seconds" if seconds >= 10 else "a few seconds"
    minutes = round(seconds / 60)
    if minutes < 100:
        return f"about {minutes} minutes" if minutes > 1 else "about a minute"
    return f"about {round(minutes / 60)} hours"


def _yield_to_loop(loop: asyncio.AbstractEventLoop) -> None:
    """Wait behind whatever the loop has to do. Threads take turns at one interpreter, and the
    loop loses its turn at every small array operation, so a busy thread would slow it manyfold.
    """
    reached = threading.Event()
    with suppress(RuntimeError):  # the server has stopped
        loop.call_soon_threadsafe(reached.set)
        reached.wait(_LONGEST_PAUSE)


class Jobs:
    """One page's background work. Each name runs one job at a time, and the newest wins.

    `act` makes a change to the page, and is only ever called where that is safe. With no event
    loop, as in a script, work is done at once.
    """

    def __init__(self, act: Act) -> None:
        self._act = act
        self.session = Session()
        self._running: dict[str, Job] = {}
        self._waiting: dict[str, Job] = {}
        self._were_slow: set[str] = set()
        self.redrawn = 0.0  # when the page last was, by the monotonic clock
        self.shown_elsewhere: Job | None = None  # by an open tab, with its own Cancel

    def post(self, change: Callable[[], None], redraw: bool = True) -> None:
        """From any thread, have a change made to the page."""
        self.session.call(partial(self._act, change) if redraw else change)

    def start(
        self,
        name: str,
        label: str,
        work: Work,
        receive: Callable[[Any], None],
        lazy: bool = False,
        long: bool = False,
        in_worker: bool = False,
        at_rest: bool = False,
    ) -> Job:
        """Run `work` as the job `name`, shown as `label`, and hand each result to `receive`.

        Nobody is waiting for `lazy` work. If it was slow last time, it first waits to see whether
        it is overtaken, so that a drag does not compete with work that will be thrown away. Work
        that is for when the sliders are `at_rest` always waits so.
        On a server, `in_worker` work is copied to another process, so it must not touch the page,
        and only what it yields comes back. If it cannot be sent, it runs in a thread that pauses
        whenever the server has other work. It joins the `FairQueue` if it proves slow, and `long`
        work does so at once. There it may be stopped and run again from its start.
        """
        if not lazy:
            receive = awaited(receive, partial(self.busy_with, name), to_the_end=long or in_worker)
        delay = _SETTLE if at_rest or (lazy and name in self._were_slow) else 0.0
        job = Job(label, work, receive, delay, long=long, lazy=lazy)
        job.in_worker = in_worker and self.session.document is not None
        if name in self._running:
            self._running[name].cancelled = True
            self._waiting[name] = job
        else:
            self._launch(name, job)
        return job

    def cancel(self, *names: str) -> None:
        """Stop the named jobs, or all but those of the browser's storage."""
        for name in names or self._running.keys() - _STORAGE:
            self._waiting.pop(name, None)
            if name in self._running:
                self._running[name].cancelled = True

    def busy_with(self, name: str) -> bool:
        """Whether a job called `name` is running or waiting, and still wanted."""
        return name in self._waiting or (
            name in self._running and not self._running[name].cancelled
        )

    @property
    def in_progress(self) -> Job | None:
        """The job whose progress is worth showing: a fit or an export, before background work."""
        for name in sorted(self._running, key=lambda name: not name.startswith(("fit", "export"))):
            running = self._running[name]
            job = self._waiting.get(name, running)  # overtaken work may be slow to stop
            hidden = name in _STORAGE or job.cancelled or job is self.shown_elsewhere
            if running.fraction is not None and not hidden:
                return job
        return None

    def _launch(self, name: str, job: Job) -> None:
        self._running[name] = job
        if not self.session.has_background:
            self._run(name, job)
        else:
            thread = threading.Timer(job.delay, self._run, (name, job))
            thread.daemon = True
            thread.start()

    def _run(self, name: str, job: Job) -> None:
        clock = time.monotonic if job.in_worker else time.thread_time
        failure, started = None, clock()
        try:
            job.reported = time.monotonic()
            self._progress(job, 0.0)
            with shown_in("page"):
                for result in self._in_turn(job):
                    self.post(partial(self._deliver, job, result))
            self._were_slow.discard(name)
        except _Cancelled:
            pass
        except InputError as error:
            failure = error
        except Exception as error:
            logging.getLogger(__name__).exception("%s failed", job.label)
            failure = InputError(failure_words(error, job.label))
        if clock() - started > _SLOW:
            self._were_slow.add(name)
        finish = partial(self._finish, name, job, failure)
        # If nothing on the page showed that it was running, its end needs no redraw.
        unseen = job.in_worker and not job.long and not failure and job.fraction is None
        self.post(finish, redraw=not unseen)

    def _in_turn(self, job: Job) -> Iterator[Any]:
        """The job's results, from as many attempts as the queue makes it take."""
        with ExitStack() as queue, ExitStack() as quick_slot:

            def join_queue() -> None:
                quick_slot.close()
                job.ticket = queue.enter_context(QUEUE.ticket(self.session.learner))

            if job.long:
                join_queue()
            while True:
                while job.ticket and not job.ticket.admitted.wait(_SHOW_AFTER):
                    job.wait = QUEUE.wait(job.ticket)
                    self._progress(job, 0.0)
                job.wait = None
                with suppress(_Stopped):
                    yield from self._attempt(job, quick_slot, join_queue)
                    return

    def _attempt(
        self, job: Job, quick_slot: ExitStack, join_queue: Callable[[], None]
    ) -> Iterator[Any]:
        def progress(seconds: float, fraction: float) -> None:
            self._progress(job, fraction)
            if job.in_worker and not job.ticket and seconds > _QUICK:
                join_queue()
            if job.ticket:
                QUEUE.report(job.ticket, fraction)
                if not job.ticket.admitted.is_set():
                    raise _Stopped

        if job.in_worker:
            patience = None if job.ticket else _PATIENCE if job.lazy else _SHOW_AFTER
            with suppress(Unsendable), quick_slot:
                if not job.ticket:
                    self._take_quick_slot(job, quick_slot)
                began, work = time.monotonic(), partial(results_for, "page", job.work)
                yield from POOL.run(work, lambda f: progress(time.monotonic() - began, f), patience)
                return
        began = time.thread_time()

        def yielding_progress(fraction: float) -> None:
            loop = self.session.loop
            if job.in_worker and loop and time.monotonic() - job.resumed > _TIME_SLICE:
                _yield_to_loop(loop)
                job.resumed = time.monotonic()
            progress(time.thread_time() - began, fraction)

        # Work in a thread may never report its progress, and must be seen all the same.
        reminder = threading.Timer(_SILENT, self._show, (job,))
        reminder.daemon = True
        if self.session.has_background:
            reminder.start()
        try:
            yield from job.work(yielding_progress)
        finally:
            reminder.cancel()

    def _take_quick_slot(self, job: Job, held: ExitStack) -> None:
        """Work that is overtaken while it waits gives up, so the waiting cannot pile up."""
        for _ in range(round(_PATIENCE / _SHOW_AFTER) if job.lazy else 1):
            if _quick_slots.acquire(timeout=_SHOW_AFTER):
                held.callback(_quick_slots.release)
                self._progress(job, 0.0)
                return
            self._progress(job, 0.0)
        raise Unsendable("Every worker is busy.")

    def _show(self, job: Job) -> None:
        if job.fraction is None:
            job.fraction = 0.0
            self.post(lambda: None)

    def _progress(self, job: Job, fraction: float) -> None:
        if job.cancelled:
            raise _Cancelled
        now = time.monotonic()
        if job.fraction is None:
            due = now - job.reported > (_REPORT if job.lazy and job.in_worker else _SHOW_AFTER)
        else:  # any redraw will show it
            job.fraction, due = fraction, now - max(job.reported, self.redrawn) > _REPORT
        if due:
            job.fraction, job.reported = fraction, now
            self.post(lambda: None)

    def _deliver(self, job: Job, result: Any) -> None:
        if not job.cancelled:
            job.receive(result)

    def _finish(self, name: str, job: Job, failure: InputError | None) -> None:
        del self._running[name]
        job.over = True
        if name in self._waiting:
            self._launch(name, self._waiting.pop(name))
        if failure and not job.cancelled:
            raise failure
