"""A TCP relay on loopback that stands for a bad network between the browser and one server."""

import asyncio
import socket
import threading
from contextlib import suppress


class Relay:
    """Bytes wait while their direction is stopped. No socket is closed unless it is told to."""

    def __init__(self, port):
        self._port, self._links = port, []
        self._stopped, self._refusing = set(), False
        self._socket = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._socket.getsockname()[1]}"
        self._loop = asyncio.new_event_loop()
        self._ended = asyncio.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self):
        async def serve():
            async with await asyncio.start_server(self._link, sock=self._socket):
                await self._ended.wait()

        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(serve())

    def close(self):
        self.cut()
        self._loop.call_soon_threadsafe(self._ended.set)
        self._thread.join()

    def stop(self, *directions):
        """Let nothing go "up" to the server, or "down" from it, or by default either way."""
        self._stopped = set(directions or ("up", "down"))

    def resume(self):
        self._stopped, self._refusing = set(), False

    def forget(self):
        """As a router that has restarted: the connections so far carry nothing, and stay open."""
        for link in list(self._links):
            link["dead"] = True

    def cut(self):
        """Reset every connection, and each new one until `resume`. What was on its way is lost."""
        self._refusing = True
        self.forget()
        for link in list(self._links):
            for writer in link["writers"]:
                self._loop.call_soon_threadsafe(writer.transport.abort)

    async def _link(self, reader, writer):
        if self._refusing:
            writer.transport.abort()
            return
        link = {"dead": False, "writers": [writer]}
        self._links.append(link)
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._port)
        link["writers"].append(far_writer)
        await asyncio.gather(
            self._carry(link, "up", reader, far_writer),
            self._carry(link, "down", far_reader, writer),
        )

    async def _carry(self, link, direction, reader, writer):
        with suppress(OSError):
            while data := await reader.read(2**16):
                while direction in self._stopped and not link["dead"]:
                    await asyncio.sleep(0.02)
                if not link["dead"]:
                    writer.write(data)
        if not link["dead"]:
            writer.close()
