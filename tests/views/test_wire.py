import asyncio
import socket

import pytest
from tornado.iostream import IOStream, StreamClosedError

from explorer.views.wire import gathered


class Counted(IOStream):
    calls = 0

    def write_to_fd(self, data):
        self.calls += 1
        return super().write_to_fd(data)


def on_a_pair(check):
    async def run():
        near, far = map(Counted, socket.socketpair())
        try:
            await asyncio.wait_for(check(near, far), 10)
        finally:
            near.close()
            far.close()

    asyncio.run(run())


def test_frames_leave_in_order_and_in_one_write_even_from_a_nested_change():
    async def check(near, far):
        with gathered(near):
            written = [near.write(b"head")]
            with gathered(near):
                written.append(near.write(b"body"))
            written.append(near.write(b"tail"))
            assert near.calls == 0
        assert near.calls == 1
        await asyncio.gather(*written)
        await near.write(b"next")
        assert await far.read_bytes(16) == b"headbodytailnext"

    on_a_pair(check)


def test_what_was_written_before_a_fault_still_leaves():
    def change(stream):
        with gathered(stream):
            stream.write(b"kept")
            raise KeyError

    async def check(near, far):
        with pytest.raises(KeyError):
            change(near)
        assert await far.read_bytes(4) == b"kept"

    on_a_pair(check)


def test_a_tab_that_closes_meanwhile_fails_its_writes_and_not_the_change():
    async def check(near, far):
        with gathered(near):
            written = near.write(b"late")
            near.close()
        with pytest.raises(StreamClosedError):
            await written

    on_a_pair(check)
