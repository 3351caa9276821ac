"""Work and its results as bytes. Load only what one of our own processes has dumped."""

import io
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import cloudpickle


class Unsendable(Exception):
    """This work cannot be done in a worker, though it may be done where it is."""


class _Pickler(cloudpickle.Pickler):
    local: Callable[[Any], bool] | None

    def reducer_override(self, thing: Any) -> Any:
        if self.local and self.local(thing):
            raise TypeError(f"{type(thing).__name__} must stay in its process.")
        return super().reducer_override(thing)


def dumps(thing: Any, local: Callable[[Any], bool] | None = None) -> bytes:
    """The bytes of `thing`, which may be a closure but may hold no object that is `local`."""
    pickler = _Pickler(file := io.BytesIO())
    pickler.local = local
    with _or_unsendable():
        pickler.dump(thing)
    return file.getvalue()


def loads(content: bytes) -> Any:
    """The thing whose bytes are `content`."""
    with _or_unsendable():
        return pickle.loads(content)


@contextmanager
def _or_unsendable() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        raise Unsendable(repr(error)) from error
