"""Background work: its progress, and being cancelled or overtaken."""

import asyncio
import threading
from unittest.mock import Mock

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from explorer.app.page.jobs import MOST_LONG_JOBS, Jobs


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


def test_long_jobs_beyond_the_limit_wait_their_turn_and_short_ones_do_not():
    stops, results = [threading.Event() for _ in range(MOST_LONG_JOBS)], []

    async def scenario(jobs):
        first = [
            jobs.start(str(n), "", endless(stop), results.append, long=True)
            for n, stop in enumerate(stops)
        ]
        await until(lambda: all(job.fraction == 0.5 for job in first))
        late = jobs.start("late", "", lambda _: ["late"], results.append, long=True)
        jobs.start("fit", "", lambda _: ["fit"], results.append)
        await until(lambda: late.queued and results)
        assert results == ["fit"]
        jobs.cancel("0")
        await until(lambda: late.over)
        jobs.cancel()
        await until(lambda: all(job.over for job in first))

    on_a_loop(scenario)
    assert results == ["fit", "late"]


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
