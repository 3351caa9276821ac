"""A TCP relay on loopback that stands for a bad network between the browser and one server."""

import asyncio
import threading
from contextlib import contextmanager, suppress


class Relay:
    """Bytes wait while their direction is stopped. No socket is closed unless it is told to."""

    def __init__(self, port):
        self._port, self._links = port, []
        self._stopped, self._refusing = set(), False
        self.cut_after = None  # bytes of a request. All is cut as the one after it arrives.
        self.loop = asyncio.new_event_loop()
        self.listener = self.loop.run_until_complete(
            asyncio.start_server(self._link, "127.0.0.1", 0)
        )
        self.url = f"http://localhost:{self.listener.sockets[0].getsockname()[1]}"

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
                self.loop.call_soon_threadsafe(writer.transport.abort)

    async def _link(self, reader, writer):
        if self._refusing:
            return writer.transport.abort()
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
                if direction == "up" and self.cut_after is True:
                    self.cut_after = self.cut()
                elif direction == "up" and self.cut_after and self.cut_after in data:
                    self.cut_after = True
                while direction in self._stopped and not link["dead"]:
                    await asyncio.sleep(0.02)
                if not link["dead"]:
                    writer.write(data)
        if not link["dead"]:
            writer.close()


@contextmanager
def relayed(server):
    relay = Relay(server.port)
    thread = threading.Thread(target=relay.loop.run_forever, daemon=True)
    thread.start()
    try:
        yield relay
    finally:
        relay.cut()
        relay.loop.call_soon_threadsafe(relay.listener.close)
        relay.loop.call_soon_threadsafe(relay.loop.call_later, 0.1, relay.loop.stop)
        thread.join()
        relay.loop.close()
