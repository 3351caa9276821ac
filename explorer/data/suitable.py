"""Which kinds of data some tables could be, going by their headers."""

from explorer.data.errors import InputError
from explorer.data.files.table import Table
from explorer.data.kinds.catch_and_index import CATCH_AND_INDEX
from explorer.data.kinds.stock_at_age import STOCK_AT_AGE
from explorer.data.schemas.composite import Composite
from explorer.data.schemas.members import by_elimination, short_name
from explorer.data.schemas.schema import Schema
from explorer.registry import Registry

SCHEMAS: Registry[str, Schema] = Registry()  # by name, in the order of the catalogue


def suitable(*tables: Table) -> list[Schema]:
    """The schemas whose required roles the headers name, those that use most columns first.

    Data of several tables need two of them, or one with more than a year and a catch, which may be
    for anything. Between equals the file's name decides, and then the order of `SCHEMAS`.
    """
    tops, used = [table.top() for table in tables], {}
    for schema in SCHEMAS.values():
        try:
            found = _shared(schema, tops) if isinstance(schema, Composite) else _used(schema, tops)
        except InputError:
            continue
        if found:
            used[schema] = found
    if CATCH_AND_INDEX in used:  # a case study's variant of it never comes before it
        for variant in [one for one in used if one.name in ("fleet-series", "shark-catches")]:
            used[variant] = min(used[variant], used[CATCH_AND_INDEX])
    named = _named(tables[0]) if len(tables) == 1 else []
    return sorted(used, key=lambda schema: (-used[schema], schema not in named))


def _named(table: Table) -> list[Schema]:
    """A catch and a survey at age look alike, but the file's name may tell them apart."""
    survey = STOCK_AT_AGE.member("index")
    return (
        [SCHEMAS["surveys-at-age"], survey.schema] if survey.is_named_in(short_name(table)) else []
    )


def _used(schema: Schema, tables: list[Table]) -> int:
    roles = {role.name for role in schema.roles}
    if any(table.columns.keys() - roles for table in tables):  # its layout has said what it holds
        return 0
    if schema.combine and len(tables) > 1:
        tables = [schema.combine(tables)]
    match = schema.match(tables)
    return sum(map(bool, match.columns.values())) if match.is_named else 0


def _shared(schema: Composite, tables: list[Table]) -> int:
    used = {
        entry.role: _used(schema.member(entry.role).schema, [entry.table])
        for entry in by_elimination(schema.members, schema.sort(tables))
        if entry.role and isinstance(entry.table, Table)
    }
    if not all(member.name in used for member in schema.members if member.required):
        return 0
    # Tables that one model joins on the year have that column once between them.
    columns = sum(used.values()) - len(used) + 1
    telling = columns > 2 or schema.name == "stock-at-length"  # one sample of lengths can be aged
    return columns if len(used) > 1 or telling else 0
