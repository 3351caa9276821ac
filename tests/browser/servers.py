"""Servers in their own processes, on free loopback ports."""

import os
import re
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

PATIENCE = 90  # seconds; a passing test never waits it out


@dataclass
class Server:
    port: int
    process: subprocess.Popen
    log: Path
    seen: int = 0

    @property
    def url(self):
        return f"http://localhost:{self.port}"

    @property
    def teachers_link(self):
        """As it was printed, but at `url` whatever the server's public address."""
        found = until(lambda: re.search(rb"/teacher#\w+", self.log.read_bytes()), "the link")
        return self.url + found[0].decode()

    def get(self, path):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://127.0.0.1:{self.port}{path}", timeout=PATIENCE) as response:
            return response.read().decode()

    @contextmanager
    def paused(self):
        """The server answers nothing until the block ends."""
        process = psutil.Process(self.process.pid)
        process.suspend()
        try:
            yield
        finally:
            process.resume()

    def news(self):
        """What the server has written since the last call."""
        text = self.log.read_text(encoding="utf-8", errors="replace")
        news, self.seen = text[self.seen :], len(text)
        return news

    def assert_no_fault(self):
        news = self.news()
        assert "Traceback" not in news, news


def until(condition, what):
    """Poll until the condition gives something true, and return that."""
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return found


@contextmanager
def running(arguments, folder, python=sys.executable, port=0, **environment):
    """Run `python ARGUMENTS --port N` in a folder, from when it listens until the block ends."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = port or probe.getsockname()[1]
    log = folder / f"server-{port}.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [python, *arguments, "--port", str(port)],
            cwd=folder,
            env=os.environ | {"PYTHONUNBUFFERED": "1"} | environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    server = Server(port, process, log)

    def listening():
        assert process.poll() is None, f"the server stopped:\n{server.news()}"
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", port)) == 0

    try:
        until(listening, "the server to listen")
        yield server
    finally:
        with suppress(psutil.NoSuchProcess):
            for child in psutil.Process(process.pid).children(recursive=True):
                with suppress(psutil.NoSuchProcess):
                    child.kill()
        process.kill()
        process.wait()
