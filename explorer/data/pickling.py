"""Schemas are compared by identity, so ours are pickled by name and come back as themselves."""

import copyreg
from typing import Any

from explorer.data.schemas.composite import Composite
from explorer.data.schemas.schema import Schema
from explorer.data.suitable import SCHEMAS


def _by_name() -> dict[str, Schema]:
    members = {
        f"{whole.name}/{member.name}": member.schema
        for whole in SCHEMAS.values()
        if isinstance(whole, Composite)
        for member in whole.members
    }
    return members | dict(SCHEMAS)


def _named(name: str) -> Schema:
    return _by_name()[name]


def _reduce(schema: Schema) -> Any:
    names = [name for name, known in _by_name().items() if known is schema]
    return (_named, (names[-1],)) if names else schema.__reduce_ex__(2)


copyreg.pickle(Schema, _reduce)
copyreg.pickle(Composite, _reduce)
