"""Background work: its progress, and being cancelled or overtaken."""

import asyncio
import threading
from unittest.mock import Mock

from bokeh.document import Document
from panel.io.state import set_curdoc

from explorer.views.jobs import MOST_LONG_JOBS, Jobs


def on_a_loop(scenario):
    async def run():
        jobs = Jobs(lambda change: change())
        jobs.use_running_loop()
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
        await until(lambda: jobs.slow)
        assert (jobs.slow.label, jobs.slow.fraction) == ("Fitting", 0.5)
        jobs.cancel()
        assert jobs.slow is None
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


def test_a_thread_never_touches_a_served_pages_events():
    """If it did so during a drag, its result could be lost and the surface stay blank."""
    document, context, threads = Document(), Mock(), []
    document._session_context = lambda: context
    document.callbacks.on_change(lambda _: threads.append(threading.current_thread()))

    async def scenario(_):
        with set_curdoc(document):
            jobs = Jobs(lambda change: change())
        await asyncio.to_thread(jobs.post, print)
        await until(lambda: threads)

    on_a_loop(scenario)
    assert threads == [threading.current_thread()]
