"""Work and its results as bytes. Data and schemas are compared by identity, so they keep theirs."""

import dataclasses
import io
import pickle
import sys
from collections.abc import Iterator, Sequence
from functools import cache
from importlib import import_module
from typing import Any

import cloudpickle

from explorer.data import Data, Schema
from explorer.models.settable import Settable
from explorer.models.values import Values


class Unsendable(Exception):
    """This work, or what it makes, cannot leave its process."""


def pack(thing: Any, shared: Sequence[Data] = ()) -> tuple[bytes, list[Data]]:
    """The bytes, and the data that are in them. Those `shared` with the reader are only named."""
    file = io.BytesIO()
    packer = _Packer(file, shared)
    try:
        packer.dump(thing)
        packer.dump(packer.met)  # as references to what has just been written
    except Exception as error:
        raise Unsendable(repr(error)) from error
    return file.getvalue(), packer.met


def unpack(parcel: bytes, shared: Sequence[Data] = ()) -> tuple[Any, list[Data]]:
    """Only for bytes that `pack` made in one of our own processes."""
    unpacker = _Unpacker(io.BytesIO(parcel))
    unpacker.shared = shared
    try:
        return unpacker.load(), unpacker.load()
    except Exception as error:
        raise Unsendable(repr(error)) from error


class _Packer(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, shared: Sequence[Data]) -> None:
        super().__init__(file)
        self._places = {id(data): place for place, data in enumerate(shared)}
        self.met: list[Data] = []

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, Schema):
            return _schema, _address(thing)
        if isinstance(thing, Data):
            if id(thing) in self._places:
                return _shared, (self._places[id(thing)],)
            self.met.append(thing)
            fields = {one.name: getattr(thing, one.name) for one in dataclasses.fields(thing)}
            return _blank, (type(thing),), fields, None, None, _fill
        if isinstance(thing, Values):
            return _blank, (Values,), vars(thing), None, None, _fill
        if isinstance(thing, Settable):
            own = {k: v for k, v in vars(thing).items() if not k.startswith("_param")}
            own["_memo"] = {k: v for k, v in thing._memo.items() if k != "columns"}
            values = {name: getattr(thing, name) for name in thing._stored()}
            return _settable, (type(thing),), (own, values), None, None, _settle
        if isinstance(thing, type) and issubclass(thing, Settable) and not _ours(thing):
            raise Unsendable(f"{thing.__name__} exists only here, as a workbook's class does.")
        return super().reducer_override(thing)


class _Unpacker(pickle.Unpickler):
    shared: Sequence[Data]

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == (__name__, _shared.__name__):
            return self.shared.__getitem__
        return super().find_class(module, name)


def _shared(place: int) -> Data:
    """Stands, in a parcel, for looking up the data that the reader has already."""
    raise Unsendable(f"Data number {place} were not supplied.")


def _ours(kind: type) -> bool:
    module = kind.__module__
    return module.startswith("explorer.") and vars(sys.modules[module]).get(kind.__name__) is kind


def _blank(kind: type[Any]) -> Any:
    return object.__new__(kind)


def _fill(thing: Any, attributes: dict[str, Any]) -> None:
    vars(thing).update(attributes)


def _settable(kind: type[Settable]) -> Settable:
    thing = kind.__new__(kind)
    Settable.__init__(thing)
    return thing


def _settle(thing: Settable, state: tuple[dict[str, Any], dict[str, Any]]) -> None:
    _fill(thing, state[0])
    thing.restore(state[1])


def _schema(module: str, name: str, place: int) -> Schema:
    return list(_within(getattr(import_module(module), name)))[place]


def _within(schema: Schema) -> Iterator[Schema]:
    yield schema
    for member in getattr(schema, "members", ()):
        yield from _within(member.schema)


def _address(schema: Schema) -> tuple[str, str, int]:
    if id(schema) not in _addresses():
        _addresses.cache_clear()  # its module may have been imported since
    return _addresses()[id(schema)]


@cache
def _addresses() -> dict[int, tuple[str, str, int]]:
    return {
        id(schema): (module, name, place)
        for module in list(sys.modules)
        if module.startswith("explorer.")
        for name, value in list(vars(sys.modules[module]).items())
        if isinstance(value, Schema)
        for place, schema in enumerate(_within(value))
    }
