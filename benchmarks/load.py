"""A room of thirty on one server, on loopback.

    python -m benchmarks.load [together] [cost] [room] [studies] [short] [capacity] [memory]

With no part named it runs all but `cost` and `memory`, in about four minutes. `memory` takes three
more. `cost` is the lone user only: each page's reply and its CPU. The server has its default
settings, unless --processes is given.
"""

import argparse
import asyncio
import random
import sys
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from benchmarks import release
from benchmarks.moves import Server, free_port, serving
from benchmarks.targets import report
from benchmarks.visitor import PATIENCE, Visitor

ROOM, TABS = 30, 300
MEGABYTES_A_TAB = 10
BEARABLE = 200  # milliseconds, at the 95th percentile
_LARGEST_ROOM, _TRIAL_SECONDS = 240, 8
_FREED_SECONDS = 20  # by when a closed tab must have been let go
_STUDY_SECONDS = 300

# Two learners are on each. A slider that is not an axis of the surface also starts a new surface
# and a new best fit in the background.
PAGES = (
    ("explore?model=schaefer", "r"),
    ("explore?model=fox", "initial_depletion"),
    ("explore?model=pella-tomlinson", "K"),
    ("explore?model=von-bertalanffy", "k"),
    ("explore?model=age-structured-production", "recruitment"),
    ("explore?model=beverton-holt", "a"),
    ("explore?model=per-recruit", "fishing_mortality"),
    ("explore?model=vpa", "terminal_f"),
    ("lesson?name=01-growth&step=6", "l_inf"),
    ("lesson?name=02-maturity-and-selectivity&step=2", "x50"),
    ("lesson?name=03-following-a-cohort&step=7", "z"),
    ("lesson?name=04-surplus-production&step=5", "K"),
    ("lesson?name=06-per-recruit&step=4", "fishing_mortality"),
    ("lesson?name=07-stock-and-recruitment&step=4", "steepness"),
    ("lesson?name=11-vpa-and-tuning&step=6", "f_shrinkage_se"),
)
# Run from the first five pages. Each is made to last, so that work is under way throughout.
STUDIES = (
    ("Bootstrap", {"replicates": "20000"}),
    ("Bootstrap", {"replicates": "20000"}),
    ("Posterior", {"method": "mcmc"}),
    ("Posterior", {"method": "mcmc"}),
    ("Bootstrap", {}),
)
LESSON = "lesson?name=04-surplus-production&step=5"
LONG_STUDY = "explore?model=white-marlin", "Bootstrap", {"replicates": "20000"}

# Run in each tree, since a visitor speaks only to the pages of its own. Both open "Fit it by eye".
_TOGETHER = """
import asyncio, json, sys, time
from benchmarks import load, moves

async def together(server):
    await load.at_rest(server, 1)
    start, before = time.perf_counter(), load.cpu(server)

    async def arrive():
        learner = await load.Learner.arriving(server, load.LESSON, "K")
        await learner.move()
        return time.perf_counter() - start

    waits = await asyncio.gather(*(arrive() for _ in range(load.ROOM)))
    print(json.dumps([waits, load.cpu(server) - before]))

port = moves.free_port()
with moves.serving([sys.executable, *{arguments!r}, str(port)], port) as server:
    asyncio.run(together(server))
"""


@dataclass
class Learner:
    page: str
    name: str
    tab: Visitor
    start: float
    step: float
    moves: int = 0

    @classmethod
    async def arriving(cls, server: Server, page: str, name: str) -> "Learner":
        tab = await Visitor(f"{server.url}/{page}").open()
        value, low, high = tab.slider(name)
        step = min((high - low) / 200, abs(value) / 100 or np.inf)
        return cls(page, name, tab, value, step if value < (low + high) / 2 else -step)

    async def move(self, due: float | None = None) -> float:
        """Milliseconds from when the move was due, so that falling behind counts against us."""
        due = due or time.perf_counter()
        self.moves += 1
        value = self.start + self.step * (1 + self.moves % 7)
        return 1000 * (await self.tab.move(self.name, value) - due)


@asynccontextmanager
async def seated(server: Server, count: int) -> AsyncIterator[list[Learner]]:
    """Learners who have each opened a page and made a first move."""
    room = [await Learner.arriving(server, *PAGES[n % len(PAGES)]) for n in range(count)]
    try:
        for learner in room:
            await learner.move()
        yield room
    finally:
        for learner in room:
            learner.tab.close()


async def at_rest(server: Server, seconds: float = 0.3) -> None:
    for _ in range(int(PATIENCE / seconds)):
        before = cpu(server)
        await asyncio.sleep(seconds)
        if cpu(server) - before < 0.015:
            return
    raise RuntimeError("The server never came to rest.")


def family(server: Server) -> list[psutil.Process]:
    return [server.process, *server.process.children(recursive=True)]


def cpu(server: Server) -> float:
    total = 0.0
    for process in family(server):
        with suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:4])
    return total


def megabytes(server: Server) -> float:
    """Of all its processes. Pages that they share are counted once, where the system tells."""
    sizes = (process.memory_full_info() for process in family(server))
    each = [getattr(size, "pss", size.rss) / 1e6 for size in sizes]
    print(" + ".join(f"{size:.0f}" for size in each), "MB in the server and its workers")
    return sum(each)


async def alone(server: Server, room: Sequence[Learner], rounds: int = 4) -> float:
    """The 95th percentile reply over all the pages, when each move finds the server at rest."""
    replies, costs = np.empty((2, rounds, len(PAGES)))
    await at_rest(server, 1)
    for turn, place in np.ndindex(replies.shape):
        before = cpu(server)
        replies[turn, place] = await room[place].move()
        await at_rest(server)
        costs[turn, place] = 1000 * (cpu(server) - before)
    print(f"{'Alone':<52}{'reply, ms':>10}{'CPU with what follows, ms':>28}")
    for (page, _), reply, cost in zip(PAGES, np.median(replies, 0), costs.mean(0), strict=True):
        print(f"{page:<52}{reply:>10.1f}{cost:>28.0f}")
    return summarise("A lone user", replies.ravel())


def summarise(who: str, replies: Sequence[float]) -> float:
    median, p95, most = np.percentile(replies, (50, 95, 100))
    print(f"{who}: {len(replies)} moves, median {median:.1f} ms, p95 {p95:.1f}, worst {most:.0f}")
    return float(p95)


async def crowd(server: Server, room: Sequence[Learner], seconds: float) -> float:
    """Everyone moves once a second on average. Gaps vary, so no phase is lucky for long."""
    start, before, own = time.perf_counter(), cpu(server), time.process_time()
    replies: list[float] = []

    async def work(learner: Learner, chance: random.Random) -> None:
        due = start + chance.random()
        while due < start + seconds:
            await asyncio.sleep(due - time.perf_counter())
            replies.append(await learner.move(min(due, time.perf_counter())))
            due += chance.uniform(0.5, 1.5)

    moving = (work(learner, random.Random(seed)) for seed, learner in enumerate(room))
    await asyncio.wait_for(asyncio.gather(*moving), seconds + PATIENCE)
    took = time.perf_counter() - start
    print(
        f"Cores in use: the server {(cpu(server) - before) / took:.2f}, "
        f"these clients {(time.process_time() - own) / took:.2f}"
    )
    return summarise(f"{len(room)} users", replies)


async def choose_study(tab: Visitor, method: str, settings: dict[str, str]) -> str:
    tab.send(tab.piece('data-action="tab" data-name="Uncertainty"'), "tab", name="Uncertainty")
    await tab.until(lambda: tab.piece('data-action="run"'))
    form = tab.piece('data-action="run"')
    tab.send(form, "method", value=method)
    await tab.until(lambda: f'value="{method}" selected' in tab.html(form))
    for name, value in settings.items():
        tab.send(form, "set", name=name, value=value)
    return form


async def run_study(tab: Visitor, form: str) -> None:
    tab.send(form, "run")
    await tab.until(lambda: 'data-action="cancel"' in tab.html(form))
    await tab.until(lambda: 'data-action="run"' in tab.html(form), _STUDY_SECONDS)
    said = tab.html(tab.piece('class="said"'))
    if 'class="answer"' not in said or 'role="alert"' in said:
        raise RuntimeError(f"A study on {tab.url} gave no answer: {said}")


async def crowd_with_studies(server: Server, room: Sequence[Learner], seconds: float) -> float:
    """Those who run studies go on moving their sliders too, and their replies count."""
    tabs = [learner.tab for learner in room[: len(STUDIES)]]
    forms = [await choose_study(tab, *study) for tab, study in zip(tabs, STUDIES, strict=True)]
    finished = [0] * len(tabs)

    async def repeat(place: int) -> None:
        while True:
            await run_study(tabs[place], forms[place])
            finished[place] += 1

    studies = [asyncio.create_task(repeat(place)) for place in range(len(tabs))]
    try:
        p95 = await crowd(server, room, seconds)
        print(f"Studies finished meanwhile, by each of the five: {finished}")
        for study in studies:
            if study.done():
                study.result()
        if not sum(finished):
            print("With none finished, those replies do not count.")
        return p95 if sum(finished) else np.inf
    finally:
        for study, tab, form in zip(studies, tabs, forms, strict=True):
            study.cancel()
            tab.send(form, "cancel")


async def short_beside_long(server: Server) -> bool:
    """A default bootstrap, alone and then while four other learners run very long ones."""

    async def timed() -> float:
        start = time.perf_counter()
        await run_study(tab, form)
        return time.perf_counter() - start

    tab = await Visitor(f"{server.url}/{PAGES[0][0]}").open()
    form = await choose_study(tab, "Bootstrap", {})
    await timed()  # which may start a worker
    lone = await timed()
    others = [await Visitor(f"{server.url}/{LONG_STUDY[0]}").open() for _ in range(4)]
    forms = {other: await choose_study(other, *LONG_STUDY[1:]) for other in others}
    try:
        for other, its in forms.items():
            other.send(its, "run")
        await asyncio.sleep(1)
        early, later = await timed(), await timed()
        print(f"A bootstrap: {lone:.1f} s alone, {early:.1f} s behind four, then {later:.1f} s")
        if any('data-action="cancel"' not in other.html(its) for other, its in forms.items()):
            raise RuntimeError("A long study ended first, so it was not long enough to tell.")
        return report("A short study, started after four long", early, most=PATIENCE, unit="s")
    finally:
        for other, its in forms.items():
            other.send(its, "cancel")
        await at_rest(server)
        for one in (tab, *others):
            one.close()


async def capacity(server: Server, room: list[Learner]) -> bool:
    """Add a room at a time until replies are too slow, and then halve the gap twice."""

    async def holds(count: int) -> bool:
        while len(room) < count:
            room.append(await Learner.arriving(server, *PAGES[len(room) % len(PAGES)]))
            await room[-1].move()
        await at_rest(server)
        return await crowd(server, room[:count], _TRIAL_SECONDS) <= BEARABLE

    held, step = 0, ROOM
    while held < _LARGEST_ROOM and await holds(held + step):
        held += step
    while held < _LARGEST_ROOM and (step := step // 2) >= ROOM // 4:
        held += step if await holds(held + step) else 0
    print(f"Learners held at a p95 of {BEARABLE} ms: {held}")
    return report(f"Learners held at {BEARABLE} ms, over a room of {ROOM}", held / ROOM, 1)


async def replies(server: Server, parts: Sequence[str], seconds: float) -> list[bool]:
    met = []
    async with seated(server, ROOM if {"room", "studies"} & {*parts} else len(PAGES)) as room:
        lone = await alone(server, room) if {"cost", "room", "studies"} & {*parts} else np.nan
        if "room" in parts:
            p95 = await crowd(server, room, seconds)
            met.append(report("The room's p95 over a lone user's", p95 / lone, most=3))
        if "studies" in parts:
            p95 = await crowd_with_studies(server, room, seconds)
            met.append(report("The same, beside five studies", p95 / lone, most=3))
        if "short" in parts:
            met.append(await short_beside_long(server))
        if "capacity" in parts:
            met.append(await capacity(server, room))
    return met


def together(arguments: list[str]) -> list[bool]:
    """On a server at rest that nobody has visited. Each tab must then answer a move."""

    def waits_in(tree: Path, name: str) -> tuple[float, float, float]:
        waits, seconds = release.run(tree, _TOGETHER.format(arguments=arguments))
        first, half, last = np.percentile(waits, (0, 50, 100))
        print(
            f"{ROOM} open a lesson together, {name}: the first in {first:.1f} s, half in "
            f"{half:.1f}, the last in {last:.1f}. CPU for each: {seconds / ROOM:.2f} s"
        )
        return first, half, last

    with release.released() as tree:
        _, before, _ = waits_in(tree, release.RELEASE)
    first, half, last = waits_in(release.CHECKOUT, "now")
    return [
        report("Wait until the first has an answer", first, most=2, unit="s"),
        report(f"Wait until half have, over {release.RELEASE}'s", half / before, most=0.5),
        report("Wait until the last has", last, most=PATIENCE, unit="s"),
    ]


async def memory(server: Server) -> list[bool]:
    """The base is a server that has shown every page, and has no tab open."""

    async def visit(count: int = ROOM) -> None:
        async with seated(server, count):
            await at_rest(server)

    async def empty_then_full() -> tuple[float, float]:
        """Spare workers are given time to end, since how many there are is a matter of chance."""
        await asyncio.sleep(_FREED_SECONDS)
        empty = megabytes(server)
        async with seated(server, ROOM):
            await at_rest(server, 1)
            await asyncio.sleep(_FREED_SECONDS)
            full = megabytes(server)
        print(f"{empty:.0f} MB with no tab, {full:.0f} with {ROOM}")
        return empty, full

    little = partial(report, most=MEGABYTES_A_TAB, unit="MB")
    await visit(len(PAGES))
    base, first = await empty_then_full()
    small = little("Memory for a tab", (first - base) / ROOM)
    await visit()
    before = await empty_then_full()
    for _ in range(TABS // ROOM):
        await visit()
    later = await empty_then_full()
    gains = zip(("with no tab", "with a full room"), np.subtract(later, before), strict=True)
    return [small, *(little(f"Gained over {TABS} tabs, {state}", gain) for state, gain in gains)]


def main() -> None:
    known = ("together", "cost", "room", "studies", "short", "capacity", "memory")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(known))
    parser.add_argument("--processes", type=int)
    parser.add_argument("--seconds", type=float, default=20, help="of moving, in each part")
    parser.add_argument("--port", type=int)
    options = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    parts = options.parts or ["together", "room", "studies", "short", "capacity"]
    if unknown := set(parts) - set(known):
        parser.error(f"There is no part called {unknown.pop()}.")
    arguments = ["-m", "explorer", "serve", "--no-browser"]
    arguments += ["--processes", str(options.processes)] if options.processes else []
    port = options.port or free_port()
    command = [sys.executable, *arguments, "--port", str(port)]
    met = together([*arguments, "--port"]) if "together" in parts else []
    if set(parts) - {"together", "memory"}:
        with serving(command, port) as server:
            met += asyncio.run(replies(server, parts, options.seconds))
    if "memory" in parts:
        with serving(command, port) as server:
            met += asyncio.run(memory(server))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
