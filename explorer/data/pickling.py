"""Schemas are compared by identity, so ours are pickled by name and come back as themselves."""

import copyreg
from typing import Any

from explorer.data.schemas.composite import Composite
from explorer.data.schemas.schema import Schema
from explorer.data.suitable import SCHEMAS

_BY_NAME = {
    f"{whole.name}/{member.name}": member.schema
    for whole in SCHEMAS
    if isinstance(whole, Composite)
    for member in whole.members
} | {schema.name: schema for schema in SCHEMAS}
_NAMES = {id(schema): name for name, schema in _BY_NAME.items()}


def _named(name: str) -> Schema:
    return _BY_NAME[name]


def _reduce(schema: Schema) -> Any:
    if id(schema) in _NAMES:
        return _named, (_NAMES[id(schema)],)
    return schema.__reduce_ex__(2)


copyreg.pickle(Schema, _reduce)
copyreg.pickle(Composite, _reduce)
