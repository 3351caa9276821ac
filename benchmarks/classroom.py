"""A slider's reply while thirty learners report and a teacher watches, against with nobody.

    python -m benchmarks.classroom [--rounds N] [--seconds S] [--processes N]

Each learner has done the whole course, so the records are as large as they get. Each is heard from
every five seconds, as a browser is, and has a new answer every third time. The teacher's table and
the projector are both open. Rounds with and without them take turns.
"""

import argparse
import asyncio
import json
import random
import secrets
import sys
import tempfile
import time
from typing import IO, Any

import numpy as np
from tornado.httpclient import AsyncHTTPClient

from benchmarks.load import ROOM, Learner, at_rest, summarise
from benchmarks.moves import Server, free_port, serving
from benchmarks.targets import report
from benchmarks.visitor import PATIENCE
from explorer.teaching.course import Notebook, lessons
from explorer.teaching.progress import FORMAT, VERSION

TARGET = 1.2
LESSON = "04-surplus-production"
_HEARTBEAT, _LOOK = 5, 2  # seconds, as in join.js and teacher.js


async def fetch(server: Server, path: str, **options: Any) -> Any:
    client = AsyncHTTPClient(max_clients=64)
    return await client.fetch(f"{server.url}/{path}", request_timeout=PATIENCE, **options)


class Joined:
    """A learner's browser, as far as reporting goes."""

    def __init__(self, server: Server, number: int, course: list[Notebook]) -> None:
        self._server, self._chance = server, random.Random(number)
        self._headers = {"Class-Key": secrets.token_hex(16)}
        work = {
            one.progress_name: {"step": 3, "answers": {k: self._record() for k in one.exercises}}
            for one in course
        }
        here = next(one.progress_name for one in course if one.name == LESSON)
        self._events = next(iter(work[here]["answers"].values()))["events"]
        self._report = {"format": FORMAT, "version": VERSION, "lessons": work}
        self._report |= {"name": f"Learner {number}", "notebook": LESSON}

    def _event(self, kind: str) -> dict[str, Any]:
        at = 1_800_000_000_000 + self._chance.randrange(10**8)
        return {"type": kind, "at": at, "answer": str(self._chance.randrange(5000))}

    def _record(self) -> dict[str, Any]:
        return {"kind": "number", "events": [self._event("wrong"), self._event("right")]}

    async def send(self, method: str) -> Any:
        body = {"PUT": json.dumps(self._report), "POST": ""}[method] if method != "DELETE" else None
        options = {"method": method, "body": body, "headers": self._headers}
        return json.loads((await fetch(self._server, "class/report", **options)).body)

    async def answer(self) -> None:
        self._events.append(self._event("wrong"))
        self._headers["Class-Tag"] = (await self.send("PUT"))["tag"]

    async def work(self) -> None:
        await asyncio.sleep(self._chance.uniform(0, _HEARTBEAT))
        while True:
            if self._chance.random() < 1 / 3:
                await self.answer()
            else:
                await self.send("POST")
            await asyncio.sleep(_HEARTBEAT * self._chance.uniform(0.8, 1.2))


async def look(server: Server, view: str, cookie: str) -> Any:
    reply = await fetch(server, f"teacher/{view}.json", headers={"Cookie": cookie})
    return json.loads(reply.body)


async def watch(server: Server, view: str, cookie: str) -> None:
    while True:
        await look(server, view, cookie)
        await asyncio.sleep(_LOOK)


async def moves(learner: Learner, seconds: float) -> list[float]:
    replies, end, chance = [], time.perf_counter() + seconds, random.Random(0)
    while time.perf_counter() < end:
        await asyncio.sleep(chance.uniform(0.03, 0.09))
        replies.append(await learner.move())
    return replies


async def compare(server: Server, output: IO[str], rounds: int, seconds: float) -> bool:
    course = lessons()
    steps = next(one for one in course if one.name == LESSON).steps
    step = next(n for n, one in enumerate(steps, 1) if "by eye" in one.title.lower())
    learner = await Learner.arriving(server, f"lesson?name={LESSON}&step={step}", "K")
    output.seek(0)
    secret = output.read().partition("/teacher#")[2].split()[0]
    signed = await fetch(server, "teacher/sign-in", method="POST", body=secret)
    cookie = signed.headers["Set-Cookie"].partition(";")[0]
    nobody: list[float] = []
    thirty: list[float] = []
    for _ in range(rounds):
        await at_rest(server)
        nobody += await moves(learner, seconds)
        room = [Joined(server, number, course) for number in range(ROOM)]
        await asyncio.gather(*(one.answer() for one in room))
        while (table := await look(server, "table", cookie))["waiting"]:
            await asyncio.sleep(0.5)
        if f"{ROOM} of {ROOM} have begun" not in table["body"]:
            raise RuntimeError("The teacher does not see the whole class.")
        await at_rest(server)
        watching = (watch(server, view, cookie) for view in ("table", "projector"))
        busy = [asyncio.create_task(task) for task in (*watching, *(one.work() for one in room))]
        thirty += await moves(learner, seconds)
        for task in busy:
            if not task.cancel():
                task.result()  # it has failed
        await asyncio.gather(*(one.send("DELETE") for one in room))
    learner.tab.close()
    summarise("With nobody joined", nobody)
    summarise(f"With {ROOM} joined", thirty)
    met = [
        report(f"A slider's {name} reply with {ROOM} joined", of(thirty) / of(nobody), most=TARGET)
        for name, of in {"median": np.median, "mean": np.mean}.items()
    ]
    return all(met)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--seconds", type=float, default=10, help="of moving, in each half")
    parser.add_argument("--processes", default="1")
    options, port = parser.parse_args(), free_port()
    command = [sys.executable, "-m", "explorer", "serve", "--no-browser", "--port", str(port)]
    command += ["--processes", options.processes]
    with (
        tempfile.TemporaryFile("a+", errors="replace") as output,
        serving(command, port, output) as server,
    ):
        met = asyncio.run(compare(server, output, options.rounds, options.seconds))
    sys.exit(not met)


if __name__ == "__main__":
    main()
