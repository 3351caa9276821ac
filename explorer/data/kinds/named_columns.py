"""The data of a user's own model: whichever columns of numbers it names."""

from dataclasses import replace
from functools import cache
from typing import Any

from explorer.data.files.table import Table
from explorer.data.recognising.headers import split_unit
from explorer.data.recognising.matching import Match
from explorer.data.recognising.roles import Kind, Role, quote_all
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.schema import Schema

_LAST = 2000  # among the suggestions for a file


class NamedColumns(Schema):
    """Each role is the column of the same name, unless another is chosen for it."""

    def match(self, tables: list[Table]) -> Match:
        named = {role.name: (role.name,) for role in self.roles}
        return super().match([replace(one, columns={**named, **one.columns}) for one in tables])

    def __reduce__(self) -> tuple[Any, ...]:
        return named_columns, tuple(role.name for role in self.roles)


@cache  # schemas are compared by identity
def named_columns(*names: str) -> Schema:
    """The schema of a table with these `names` among its headers. Rows with a gap are left out."""
    roles = tuple(Role(name, _label(name), Kind.NUMBER) for name in names)
    description = f"A table with the columns {quote_all(names, len(names))}."
    name = f"columns: {', '.join(names)}"
    return NamedColumns(name, description, roles, _rules, rank=_LAST)


def _label(name: str) -> str:
    words = split_unit(name)[0].replace("_", " ")
    return words if len(words) < 3 else words[0].upper() + words[1:]


def _rules(draft: Draft) -> None:
    draft.require(*draft.values)
    draft.refuse_overflow()
