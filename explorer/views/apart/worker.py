"""A worker's own process. It takes parcels of work on its input, and ends when that closes."""

import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from importlib import import_module
from typing import Any, BinaryIO

_PULSE = 0.1  # seconds between reports, which are also the server's chances to cancel
_NEEDED = ("models.catalogue", "views.landscape", "views.apart.parcel")


class _Cancelled(Exception):
    pass


class _Desk:
    def __init__(self, output: BinaryIO) -> None:
        self._output, self._speaking = output, threading.Lock()
        self._parcels: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._busy, self._cancelled, self._fraction = threading.Event(), False, 0.0

    def serve(self) -> None:
        threading.Thread(target=self._listen, daemon=True).start()
        threading.Thread(target=self._pulse, daemon=True).start()
        self._say("ready")
        while True:
            parcel, self._fraction = self._parcels.get(), 0.0
            self._busy.set()
            ending = self._work(parcel)
            self._busy.clear()
            self._say(*ending)

    def _work(self, parcel: bytes) -> tuple[str, Any]:
        from explorer.data import InputError
        from explorer.views.apart.parcel import Unsendable, pack, unpack

        try:
            work, shared = unpack(parcel)
            for result in work(self._progress):
                self._say("result", pack(result, shared)[0])
        except _Cancelled:
            pass
        except Unsendable as error:
            return "unsendable", str(error)
        except InputError as error:
            return "refused", str(error)
        except Exception:
            return "fault", traceback.format_exc()
        return "done", None

    def _progress(self, fraction: float) -> None:
        self._fraction = float(fraction)
        if self._cancelled:
            raise _Cancelled

    def _listen(self) -> None:
        try:
            while True:
                parcel = pickle.load(sys.stdin.buffer)
                self._cancelled = parcel is None
                if parcel is not None:
                    self._parcels.put(parcel)
        finally:
            os._exit(0)  # the server has gone, however it went

    def _pulse(self) -> None:
        while self._busy.wait():
            time.sleep(_PULSE)
            if self._busy.is_set():
                self._say("progress", self._fraction)

    def _say(self, kind: str, content: Any = None) -> None:
        with self._speaking:
            pickle.dump((kind, content), self._output)
            self._output.flush()


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing printed is taken for a reply
    # Before any thread reads the input: on Windows a library that loads meanwhile can hang.
    for name in _NEEDED:
        import_module(f"explorer.{name}")
    import_module("scipy.special")
    _Desk(output).serve()


if __name__ == "__main__":
    main()
