"""Background work: its progress, and being cancelled or overtaken."""

import asyncio
import threading
from unittest.mock import Mock

import panel as pn
import pytest
from bokeh.document import Document
from panel.io.state import set_curdoc

from explorer.app.page import jobs as module
from explorer.app.page.jobs import Job, Jobs
from explorer.workers.fair_queue import LANES, FairQueue, Wait
from explorer.workers.serialize import Unsendable


@pytest.fixture
def clock(monkeypatch):
    """That of a queue of its own. It stands still until `return_value` is set."""
    clock = Mock(return_value=0.0)
    monkeypatch.setattr(module, "QUEUE", FairQueue(8, clock=clock))
    return clock


def on_a_loop(scenario):
    async def run():
        jobs = Jobs(lambda change: change())
        jobs.session.use_running_loop()
        return await asyncio.wait_for(scenario(jobs), 30)

    return asyncio.run(run())


async def until(condition):
    while not condition():
        await asyncio.sleep(0.01)


def endless(stopped):
    def work(progress):
        try:
            while not stopped.wait(0.01):
                progress(0.5)
        finally:
            stopped.set()
        yield "endless"

    return work


def test_slow_work_shows_progress_and_can_be_cancelled():
    stopped, results = threading.Event(), []

    async def scenario(jobs):
        jobs.start("fit", "Fitting", endless(stopped), results.append)
        await until(lambda: jobs.in_progress)
        assert (jobs.in_progress.label, jobs.in_progress.fraction) == ("Fitting", 0.5)
        jobs.cancel()
        assert jobs.in_progress is None
        await until(stopped.is_set)

    on_a_loop(scenario)
    assert results == []


def test_the_newest_job_of_a_name_wins():
    results = []

    async def scenario(jobs):
        jobs.start("surface", "", endless(threading.Event()), results.append)
        jobs.start("surface", "", lambda _: ["second"], results.append)
        jobs.start("surface", "", lambda _: ["third"], results.append)
        await until(lambda: results)

    on_a_loop(scenario)
    assert results == ["third"]


def test_long_jobs_beyond_the_limit_wait_their_turn_and_short_ones_do_not(clock):
    stops, results = [threading.Event() for _ in range(LANES[0].places)], []

    async def scenario(jobs):
        first = [
            jobs.start(str(n), "", endless(stop), results.append, long=True)
            for n, stop in enumerate(stops)
        ]
        await until(lambda: all(job.fraction == 0.5 for job in first))
        late = jobs.start("late", "", lambda _: ["late"], results.append, long=True)
        jobs.start("fit", "", lambda _: ["fit"], results.append)
        await until(lambda: late.wait and results)
        assert late.wait.place == 1
        assert results == ["fit"]
        jobs.cancel("0")
        await until(lambda: late.over)
        jobs.cancel()
        await until(lambda: all(job.over for job in first))

    on_a_loop(scenario)
    assert results == ["fit", "late"]


def test_a_study_that_loses_its_place_starts_again_and_gives_its_result(clock):
    starts, finish, results = [], threading.Event(), []

    def second(progress):
        starts.append(len(starts))
        while not finish.wait(0.01):
            progress(0.5)
        yield f"from start {len(starts)}"

    async def scenario(jobs):
        other, stop = Jobs(lambda change: change()), threading.Event()
        other.session.use_running_loop()
        jobs.session.learner, other.session.learner = "Ana", "Ben"
        first = jobs.start("first", "", endless(threading.Event()), results.append, long=True)
        await until(lambda: first.fraction == 0.5)
        mine = jobs.start("second", "Bootstrap", second, results.append, long=True)
        await until(lambda: starts)
        other.start("only", "", endless(stop), results.append, long=True)
        await until(lambda: mine.wait)
        assert mine.status == "Bootstrap: number 1 in the queue, starting in a few seconds"
        finish.set()
        stop.set()
        await until(lambda: mine.over)
        jobs.cancel()
        await until(lambda: first.over)

    on_a_loop(scenario)
    assert sorted(results) == ["endless", "from start 2"]


def test_a_cancelled_study_leaves_the_queue_without_running(clock):
    ran = []

    async def scenario(jobs):
        with module.QUEUE.ticket("Ana"), module.QUEUE.ticket("Ben"):
            gone = jobs.start("gone", "", lambda _: [ran.append(1)], print, long=True)
            await until(lambda: gone.wait)
            with module.QUEUE.ticket("Cy") as behind:
                assert module.QUEUE.wait(behind).place == 2
                jobs.cancel()
                await until(lambda: gone.over)
                assert module.QUEUE.wait(behind).place == 1

    on_a_loop(scenario)
    assert not ran


@pytest.mark.parametrize("sendable", [True, False])
def test_fits_that_prove_slow_join_the_queue_and_free_the_quick_slots(clock, monkeypatch, sendable):
    def run(work, progress, _patience):
        if not sendable:
            raise Unsendable
        return work(progress)

    monkeypatch.setattr(module, "POOL", Mock(run=run))
    monkeypatch.setattr(module, "_QUICK", 0)
    monkeypatch.setattr(module, "_quick_slots", slots := threading.BoundedSemaphore(1))

    async def scenario(jobs):
        jobs.session.document, jobs.session.call = Mock(), lambda call: call()
        fits = [
            jobs.start(f"fit {n}", "", endless(threading.Event()), print, in_worker=True)
            for n in range(3)
        ]
        await until(lambda: all(fit.ticket for fit in fits) and any(fit.wait for fit in fits))
        assert sum(fit.ticket.admitted.is_set() for fit in fits) == LANES[0].places
        assert slots.acquire(blocking=False)
        jobs.cancel()
        await until(lambda: all(fit.over for fit in fits))

    on_a_loop(scenario)


def test_work_that_reports_nothing_is_shown_and_so_is_what_waits_behind_it(monkeypatch):
    monkeypatch.setattr(module, "_SILENT", 0)
    end, results = threading.Event(), []

    async def scenario(jobs):
        first = jobs.start("read", "Reading a", lambda _: [end.wait()], results.append)
        await until(lambda: jobs.in_progress is first)
        second = jobs.start("read", "Reading b", lambda _: ["b"], results.append)
        assert jobs.in_progress is second
        jobs.cancel()
        assert jobs.in_progress is None
        end.set()
        await until(lambda: first.over)

    on_a_loop(scenario)
    assert results == []


@pytest.mark.parametrize("name", ["keep", "restore"])
def test_cancel_leaves_the_browser_s_storage_alone(name):
    end, results = threading.Event(), []

    async def scenario(jobs):
        job = jobs.start(name, "", lambda _: [end.wait()], results.append)
        jobs.cancel()
        end.set()
        await until(lambda: job.over)

    on_a_loop(scenario)
    assert results == [True]


@pytest.mark.parametrize(
    ("seconds", "words"),
    [
        (0, "a few seconds"),
        (24, "about 20 seconds"),
        (56, "about a minute"),
        (1500, "about 25 minutes"),
        (10_000, "about 3 hours"),
    ],
)
def test_a_wait_is_put_in_round_words(seconds, words):
    job = Job("Bootstrap", list, print, 0, wait=Wait(3, seconds))
    assert job.status == f"Bootstrap: number 3 in the queue, starting in {words}"


def test_a_served_page_is_changed_only_once_drawn_under_its_lock_and_in_order(monkeypatch):
    """Bokeh 3.10 builds the page in a thread. A result that skipped the lock could be lost."""
    document, lock, seen, on_load = Document(), asyncio.Lock(), [], []

    async def with_locked_document(change):
        async with lock:
            await change(document)

    context = Mock(with_locked_document=with_locked_document)
    monkeypatch.setattr(Document, "session_context", context)
    monkeypatch.setattr(type(pn.state), "onload", lambda _, call: on_load.append(call))

    def build():
        with set_curdoc(document):
            return Jobs(lambda change: change())

    def post(jobs, name):
        jobs.post(lambda: seen.append((name, lock.locked(), pn.state.curdoc is document)))

    async def scenario(_):
        jobs = await asyncio.to_thread(build)
        await asyncio.to_thread(post, jobs, "early")
        await asyncio.sleep(0.05)
        assert not seen
        await on_load[-1]()
        for name in range(20):
            await asyncio.to_thread(post, jobs, name)
        await until(lambda: len(seen) == 21)

    on_a_loop(scenario)
    assert seen == [(name, True, True) for name in ("early", *range(20))]
